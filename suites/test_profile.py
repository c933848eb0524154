"""What the profile promises about a node."""

from v4l2probe.check import EVERY_NODE, Bench, checks, expect

PROMISED = EVERY_NODE.where(lambda device, _: device.entry.expect, "no profile expects anything")


@checks("profile.expected-features", each=PROMISED)
def test_features_are_there(bench: Bench) -> None:
    """Catches a regression that drops a feature, whose checks would otherwise be skipped."""
    missing = sorted(set(bench.device.entry.expect) - bench.info.features)

    expect(not missing, f"the node lacks {', '.join(missing)}")
