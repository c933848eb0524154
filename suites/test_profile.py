"""What the profile promises about a node."""

from v4l2probe import EVERY_NODE, Bench, checks, expect, probe

PROMISED = EVERY_NODE.where(lambda device, _: device.entry.expect, "no profile expects anything")


@checks("profile.expected-features", each=PROMISED)
def test_features_are_there(bench: Bench) -> None:
    """Catches a regression that drops a feature, whose checks would otherwise be skipped."""
    # A loopback device was probed with and without its feeder, which is running now.
    info = bench.info if bench.device.entry.feeder else probe(bench.node, sizes=False)

    missing = sorted(set(bench.device.entry.expect) - info.features)

    expect(not missing, f"the node lacks {', '.join(missing)}")
