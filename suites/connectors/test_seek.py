"""Hardware frequency seek."""

from errno import EAGAIN, EINVAL, ENODATA
from typing import Any

from v4l2probe import (
    BLOCKING, Answer, Bench, Cap, Node, checks, expect, expect_errno, ioctls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import TunerCap

from .radios import TUNERS, bands_of, frequency_of, keep_frequency, listed, tune, wrong_types

SEEKERS = TUNERS.claiming(Cap.HW_FREQ_SEEK, "no hardware seek")
_MODES = TunerCap.HWSEEK_BOUNDED, TunerCap.HWSEEK_WRAP
"""By the value of `wrap_around`."""
_LONGEST_SEEK = 60


def _wraps(tuner: Any) -> list[int]:
    return [wrap for wrap, mode in enumerate(_MODES) if tuner.capability & mode]


def _seeker(bench: Bench) -> Any:
    tuners = [tuner for tuner in listed(bench) if _wraps(tuner)]
    untested_unless(tuners, "no tuner says how it seeks")
    keep_frequency(bench, tuners[0])
    return tuners[0]


def _seek(bench: Bench, node: Node, seeker: Any, **members: int) -> Answer:
    bench.allow(_LONGEST_SEEK)
    usual = {"tuner": seeker.index, "type": seeker.type, "wrap_around": _wraps(seeker)[0]}
    return node.attempt(ioctls.S_HW_FREQ_SEEK, **{**usual, **members})


@checks("seek.claimed", each=TUNERS)
def test_claimed(bench: Bench) -> None:
    """Catches seeking that only one of the node and its tuners claims."""
    offered = any(_wraps(tuner) for tuner in listed(bench))
    claimed = bench.info.can(Cap.HW_FREQ_SEEK)
    expect(offered == claimed, f"only the {'tuner' if offered else 'node'} claims to seek")


@checks("seek.searches", each=SEEKERS)
def test_search(bench: Bench) -> None:
    """Catches a seek that goes the wrong way, leaves its band, or fails and does not go back."""
    tuner, node = _seeker(bench), bench.open(BLOCKING)
    band = bands_of(node, tuner)[0]
    low, high = band.rangelow, band.rangehigh
    # From the top, a bounded seek upwards can find nothing.
    for origin, upward in (((low + high) // 2, 1), ((low + high) // 2, 0), (high, 1)):
        start = tune(node, tuner, origin)
        answer = _seek(bench, node, tuner, seek_upward=upward)
        expect_errno(answer, 0, ENODATA)
        end = frequency_of(node, tuner)

        seen = f"a seek {'up' if upward else 'down'} from {start} ended at {end}"
        expect(answer.ok or end == start, f"{seen}, though it failed")
        expect(low <= end <= high, f"{seen}, outside the band {low} to {high}")
        expect(answer.argument.wrap_around or (end >= start if upward else end <= start), seen)
        if answer.ok and end == start:
            bench.note(f"{seen}, and reported success")


@checks("seek.eagain", each=SEEKERS)
def test_non_blocking(bench: Bench, node: Node) -> None:
    """Catches a driver that seeks, and so blocks, on a non-blocking handle."""
    tuner = _seeker(bench)
    start = frequency_of(node, tuner)

    expect_errno(_seek(bench, node, tuner, seek_upward=1), EAGAIN)

    end = frequency_of(node, tuner)
    expect(end == start, f"the frequency went from {start} to {end}")


@checks("seek.einval", each=SEEKERS)
def test_refusal(bench: Bench) -> None:
    """Catches a driver that ignores the index, the range, or a wrap that it cannot do."""
    tuner, node = _seeker(bench), bench.open(BLOCKING)
    wrong: list[dict[str, int]] = [
        {"tuner": len(listed(bench))},
        {"rangelow": tuner.rangehigh + 1000, "rangehigh": tuner.rangehigh + 2000},
        *({"type": kind} for kind in wrong_types(bench)),
        *({"wrap_around": wrap} for wrap in (0, 1) if wrap not in _wraps(tuner)),
    ]
    for members in wrong:
        expect_errno(_seek(bench, node, tuner, **members), EINVAL)
