"""What the profile promises about a node."""

from v4l2probe.check import EVERY_NODE, Bench, checks, expect
from v4l2probe.device.discovery import identify
from v4l2probe.device.probing import examine

PROMISED = EVERY_NODE.where(lambda device, _: device.entry.expect, "no profile expects anything")


@checks("profile.expected-features", each=PROMISED)
def test_features_are_there(bench: Bench) -> None:
    """Catches a regression that drops a feature, whose checks would otherwise be skipped."""
    now = examine(identify(bench.device.path)).features
    # A loopback device may hide its output side while it is fed.
    unfed = bench.info.features if bench.device.entry.feeder else frozenset()

    missing = sorted(set(bench.device.entry.expect) - now - unfed)

    expect(not missing, f"the node lacks {', '.join(missing)}")
