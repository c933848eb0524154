"""Calls from two threads at once: briefly, and at length under --thorough."""

from errno import ENODEV

from v4l2probe import Bench, Only, checks, expect_errno, ioctls, under

from ..controls.choice import ONE_ADJUSTABLE
from .races import (
    calls_on_a_queue, close_against_calls, close_against_events, exchange, meanwhile,
    open_and_close,
)  # fmt: skip
from .removal import Removal, removals
from .sharing import PLAIN, close_abruptly

LONG = 25
"""Rounds, each of which starts a stream."""
# Either queue of a memory-to-memory node starts both, and other data shares the video's code.
BRIEFLY = PLAIN.video.where(
    lambda device, v: not (device.info.is_m2m and v.queue and v.queue.is_output), "no capture queue"
)
SHARED_CONTROLS = ONE_ADJUSTABLE.not_m2m


@checks("race.queue", each=BRIEFLY)
def test_queue_calls(bench: Bench) -> None:
    """Catches a queue with no lock, or a STREAMOFF that drops its lock half-way."""
    calls_on_a_queue(bench, 1)


@checks("race.close", each=BRIEFLY)
def test_close_and_calls(bench: Bench) -> None:
    """Catches a release that frees, with no lock, what other handles can still reach."""
    close_against_calls(bench, 1)


@checks("race.close", each=SHARED_CONTROLS)
def test_close_and_events(bench: Bench) -> None:
    """Catches an event that is queued for a handle which is being freed."""
    close_against_events(bench, 1)


@checks("race.queue", "race.close", each=PLAIN, only=Only.THOROUGH)
def test_queue_at_length(bench: Bench) -> None:
    """Catches the same as the brief races, where the window is narrow."""
    with under("race.queue"):
        calls_on_a_queue(bench, LONG)
    with under("race.close"):
        close_against_calls(bench, LONG)


@checks("race.close", each=SHARED_CONTROLS, only=Only.THOROUGH)
def test_events_at_length(bench: Bench) -> None:
    """Catches the same as the brief race, where the window is narrow."""
    close_against_events(bench, LONG)


@checks("race.removal", each=BRIEFLY.each(removals), only=Only.DESTRUCTIVE, alone=True)
def test_removal_and_calls(bench: Bench, value: Removal) -> None:
    """Catches a remove() that frees what a call which is under way still uses."""
    remove = value(bench)
    bench.warm_up()
    queue = bench.prime(bench.queue())
    queue.start()

    def use() -> None:
        exchange(queue)
        queue.node.attempt(ioctls.G_FMT, type=queue.type)
        open_and_close(bench.device.path)

    with meanwhile(bench, "QBUF, DQBUF and open()", use):
        remove()

    expect_errno(queue.attempt_dequeue(), ENODEV)
    close_abruptly(bench)
