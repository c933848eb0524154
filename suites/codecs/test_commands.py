"""ENCODER_CMD, DECODER_CMD, their TRY forms, and G_ENC_INDEX."""

from errno import EINVAL, EPERM

from v4l2probe import (
    NODES, Bench, Ioctl, Node, checks, expect, expect_errno, expect_member, ioctls, skip_unless,
)  # fmt: skip
from v4l2probe.constants import V4L2_ENC_IDX_ENTRIES, BufCap, DecCmd, EncCmd, FmtFlag
from v4l2probe.m2m import START, STOP, side
from v4l2probe.raw import argument_for

from . import drain
from .contexts import DECODERS, ENCODERS, of_video, running

ENCODING = ioctls.ENCODER_CMD, ioctls.TRY_ENCODER_CMD
DECODING = ioctls.DECODER_CMD, ioctls.TRY_DECODER_CMD
COMPRESSING = NODES.where(
    lambda device, _: any(
        entry.flags & FmtFlag.COMPRESSED and not queue.is_output
        for queue in device.info.queues
        for entry in queue.formats
    ),
    "no compressed capture format",
)
DECOMPRESSING = NODES.where(
    lambda device, _: any(
        entry.flags & FmtFlag.COMPRESSED and queue.is_output
        for queue in device.info.queues
        for entry in queue.formats
    ),
    "no compressed output format",
)
# The last two become START and STOP if a driver keeps only their low bits.
NO_COMMANDS = (5, 0xFFFFFFFF, 0x100, 0x10001)
UNDEFINED_FLAGS = 0xFFFFFFF0


def present(node: Node, requests: tuple[Ioctl, Ioctl]) -> list[Ioctl]:
    found = [request for request in requests if node.has(request, cmd=NO_COMMANDS[0])]
    skip_unless(found, f"no {requests[0].name}")
    return found


def expect_start_and_stop(node: Node, requests: tuple[Ioctl, Ioctl]) -> None:
    command, trial = requests
    for request in [trial, command] if node.has(trial) else [command]:
        for number in START, STOP:
            answer = node.attempt(request, cmd=number)
            expect_member(answer, "cmd", "==", number)
            expect_member(answer, "flags", "==", 0)
            answer = node.attempt(request, cmd=number, flags=UNDEFINED_FLAGS)
            if answer.errno != EINVAL:
                expect_member(answer, "flags", "==", 0)


def expect_others_refused(node: Node, requests: tuple[Ioctl, Ioctl]) -> None:
    for request in present(node, requests):
        for number in NO_COMMANDS:
            expect_errno(node.attempt(request, cmd=number), EINVAL)
    for number in EncCmd.PAUSE, EncCmd.RESUME:
        # A driver that cannot pause at all calls the command invalid.
        expect_errno(node.attempt(requests[0], cmd=number), EPERM, EINVAL)


def expect_trial_harmless(bench: Bench, trial: Ioctl) -> None:
    skip_unless(bench.node.has(trial), f"no {trial.name}")
    context = running(bench)
    context.send()

    expect_errno(context.node.attempt(trial, cmd=STOP), 0)

    context.flow()


@checks("encoder-cmd.start-stop", each=ENCODERS)
def test_encoder_takes_start_and_stop(node: Node) -> None:
    """Catches an encoder that lacks a command, or hands back flags that mean nothing."""
    expect_start_and_stop(node, ENCODING)


@checks("encoder-cmd.reserved", each=ENCODERS)
def test_encoder_clears_the_data(node: Node) -> None:
    """Catches a driver that leaves the application's bytes in the reserved array."""
    for request in present(node, ENCODING):
        answer = node.attempt(request, argument_for(request, 0xFF, cmd=START, flags=0))
        expect_errno(answer, 0)
        expect(not any(answer.argument.raw.data), f"{request.name} left `data` as it was given")


@checks("encoder-cmd.refusals", each=COMPRESSING)
def test_encoder_refuses_other_commands(node: Node) -> None:
    """Catches a driver that takes whatever is not STOP for START."""
    expect_others_refused(node, ENCODING)


@checks("encoder-cmd.try", each=ENCODERS)
def test_trying_stops_no_encoder(bench: Bench) -> None:
    """Catches a driver with one handler for both ioctls."""
    expect_trial_harmless(bench, ioctls.TRY_ENCODER_CMD)


@checks("encoder-cmd.ebusy", each=ENCODERS)
def test_draining_encoder_is_busy(bench: Bench) -> None:
    """Catches an encoder that lets START cut a drain short."""
    drain.expect_busy_in_drain(bench)


@checks("encoder-cmd.idle-index", each=COMPRESSING.implementing(ioctls.G_ENC_INDEX))
def test_idle_encoder_has_no_index(node: Node) -> None:
    """Catches a driver that reports success, and leaves the counts as they were given."""
    answer = node.attempt(ioctls.G_ENC_INDEX, entries=V4L2_ENC_IDX_ENTRIES)

    expect_member(answer, "entries", "==", 0)
    expect_member(answer, "entries_cap", "!=", 0)


@checks("decoder-cmd.start-stop", each=DECODERS)
def test_decoder_takes_start_and_stop(node: Node) -> None:
    """Catches a decoder that lacks a command, or hands back flags that mean nothing."""
    expect_start_and_stop(node, DECODING)


@checks("decoder-cmd.refusals", each=DECOMPRESSING)
def test_decoder_refuses_other_commands(node: Node) -> None:
    """Catches a driver that takes whatever is not STOP for START."""
    expect_others_refused(node, DECODING)


@checks("decoder-cmd.flush", each=of_video(NODES, "decoder", "stateless-decoder"))
def test_flush_is_for_decoders_that_hold(bench: Bench, node: Node) -> None:
    """Catches a decoder that can hold a buffer but not release it, or a stateful one that can."""
    holds = side(bench.info, output=True).capabilities & BufCap.SUPPORTS_M2M_HOLD_CAPTURE_BUF
    skip_unless(holds or bench.info.role == "decoder", "it holds no capture buffers")

    answer = node.attempt(ioctls.DECODER_CMD, cmd=DecCmd.FLUSH)

    expect_errno(answer, 0 if holds else EINVAL)


@checks("decoder-cmd.try", each=DECODERS)
def test_trying_stops_no_decoder(bench: Bench) -> None:
    """Catches a driver with one handler for both ioctls."""
    expect_trial_harmless(bench, ioctls.TRY_DECODER_CMD)


@checks("decoder-cmd.ebusy", each=DECODERS)
def test_draining_decoder_is_busy(bench: Bench) -> None:
    """Catches a decoder that lets START cut a drain short."""
    drain.expect_busy_in_drain(bench)
