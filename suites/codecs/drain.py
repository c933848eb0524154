"""The drain sequence, which the encoder's and the decoder's pages describe in the same terms."""

from collections.abc import Callable
from errno import EBUSY, EPIPE

from v4l2probe import Bench, State, expect, expect_errno, expect_states, untested_unless
from v4l2probe.constants import EventType
from v4l2probe.m2m import START, STOP, Context

from .contexts import expect_nothing_lost, running, start_processing, stopped

Resumption = Callable[[Context], None]


def restart_capture(context: Context) -> None:
    context.stop_capture()
    context.start_capture()


def restart_output(context: Context) -> None:
    context.stop_output()
    context.output.stream_on()
    context.last = None
    context.give_back()


RESUMPTIONS: dict[str, Resumption] = {
    "capture-restart": restart_capture,
    "start-command": Context.resume,
    "output-restart": restart_output,
}


def expect_complete_drain(bench: Bench) -> None:
    context = running(bench)
    announces = context.subscribe(EventType.EOS)
    context.send(3)

    context.drain()

    expect_nothing_lost(context, "at the buffer flagged LAST")
    expect_errno(context.capture.attempt_dequeue(), EPIPE)
    if announces:
        context.until(lambda: context.ended, "no end-of-stream event came")


def expect_pause_until(bench: Bench, resume: Resumption) -> None:
    context = running(bench)
    context.flow()
    context.drain()
    waiting = context.free[0]

    context.send()
    bench.idle()

    expect_states(context.output, State.QUEUED, [waiting])
    resume(context)
    context.flow()


def held_in_drain(bench: Bench) -> Context:
    """A drain that cannot end yet: it has more frames to give than there are capture buffers."""
    context = running(bench)
    context.recycles = False
    while len(context.due) <= len(context.capture.buffers):
        has_room = context.within(bench.patience, lambda: context.free)
        untested_unless(has_room, "the codec takes too few frames for a drain to be held up")
        context.send()
    context.command(STOP).required()
    return context


def expect_busy_in_drain(bench: Bench) -> None:
    context = held_in_drain(bench)

    expect_errno(context.command(STOP), EBUSY)
    expect_errno(context.command(START), EBUSY)

    context.give_back()
    context.finish()
    expect_nothing_lost(context, "at the buffer flagged LAST")


def expect_no_drain_before_start(bench: Bench) -> None:
    context = stopped(bench)

    expect_errno(context.command(STOP), 0)

    start_processing(bench, context).flow(2)


def expect_drain_cancelled(bench: Bench) -> None:
    context = held_in_drain(bench)

    context.stop_capture()

    expect_states(context.capture, State.DEQUEUED)
    context.recycles = True
    context.start_capture()
    context.flow()


def expect_empty_last(context: Context) -> None:
    context.until(lambda: context.last, "no capture buffer was flagged LAST")
    assert context.last
    used = sum(context.last.bytesused)
    expect(not used, f"the buffer flagged LAST holds {used} bytes, though no frame was left")
