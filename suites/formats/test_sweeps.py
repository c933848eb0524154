"""Streaming in every format, size and field order, and on every input and output."""

from collections.abc import Callable
from errno import ENOLCK, ENOLINK, ENOMEM, ENOSPC, EPIPE
from functools import partial
from typing import Any

from v4l2probe.check import (
    QUEUES,
    Bench,
    Failed,
    Only,
    checks,
    expect,
    skip_unless,
    untested_unless,
)
from v4l2probe.device.formats import is_video, picture
from v4l2probe.device.queue import Queue, Stalled
from v4l2probe.uapi import describe, fourcc, ioctls, trace
from v4l2probe.uapi.constants import BufFlag, Field, InputStatus
from v4l2probe.uapi.trace import Refused

from .layouts import LAYOUTS
from .places import connectors, listed_formats, present_format, queue_of
from .rectangles import default_of, get, select, settable_targets
from .requests import changed, code_of, in_code, planes, reshaped
from .sizes import listed_sizes

# A decoder's formats are those of the stream that it is given.
SWEPT = QUEUES.where(
    lambda d, v: "decoder" not in d.info.role and v.queue and v.queue.formats,
    "no formats that can be chosen freely",
)
FRAMES = 3
MOST_PIXELS = 4096 * 2160
NO_PICTURE = InputStatus.NO_POWER | InputStatus.NO_SIGNAL | InputStatus.NO_SYNC
EXCUSES = {
    ENOMEM: "too little memory",
    ENOSPC: "too little bus bandwidth",
    EPIPE: "the pipeline is set up for another format",
    ENOLINK: "no signal",
    ENOLCK: "no signal",
}


def has_signal(bench: Bench) -> bool:
    index = None if queue_of(bench).is_output else bench.node.ask(ioctls.G_INPUT)
    entry = None if index is None else bench.node.ask(ioctls.ENUMINPUT, index=index.value)
    return entry is None or not entry.status & NO_PICTURE


def expect_full_frames(queue: Queue) -> None:
    frames = queue.cycle(FRAMES)
    good = [frame for frame in frames if not frame.flags & BufFlag.ERROR]
    good = good or [frame for frame in queue.cycle(4 * FRAMES) if not frame.flags & BufFlag.ERROR]
    expect(good, "every buffer is flagged ERROR")
    if queue.is_output:
        return
    least = [1] * len(queue.sizes)
    if is_video(queue.type) and (layout := LAYOUTS.get(code_of(queue.format))):
        strides = [plane.bytesperline for plane in planes(queue.format)]
        least = layout.least_sizes(strides, picture(queue.format).height)
    for frame in good:
        for used, low, region in zip(
            frame.bytesused, least, queue.buffer_of(frame).planes, strict=False
        ):
            seen = f"bytesused is {used}; expected {low} to {region.length}"
            expect(low <= used <= region.length, seen)


def streams(bench: Bench, name: str, choose: Callable[[Bench], Any] = lambda _: None) -> bool:
    """Streams on a handle of its own after `choose`. False if something excuses the driver."""
    bench.allow(4 * bench.patience)
    try:
        with trace.aside(), bench.understudy() as understudy:
            choose(understudy)
            queue = understudy.queue()
            queue.patience = 3 * bench.patience
            understudy.prime(queue, FRAMES).start()
            expect_full_frames(queue)
    except Refused as error:
        excuse = EXCUSES.get(error.answer.errno)
        if excuse is None or (error.errno == EPIPE and not bench.info.graph):
            raise Failed(f"in {name}, {describe.text(error.answer)}; expected success") from None
        bench.note(f"{name} was not streamed: {excuse}")
        return False
    except (Failed, Stalled) as error:
        raise Failed(f"in {name}, {error}") from None
    return True


def expect_formats_stream(bench: Bench, requests: dict[str, Any]) -> None:
    def choose(request: Any, understudy: Bench) -> None:
        understudy.node.call(ioctls.S_FMT, changed(request))

    bench.rehearse()
    done = [streams(bench, name, partial(choose, request)) for name, request in requests.items()]
    untested_unless(any(done), "none could be streamed: see the notes")


@checks("sweep.formats", each=SWEPT, only=Only.THOROUGH)
def test_every_format_streams(bench: Bench) -> None:
    """Catches a format that can be chosen, but that the DMA engine is never set up for."""
    current = present_format(bench)
    codes = listed_formats(bench)

    expect_formats_stream(bench, {fourcc.decode(code): in_code(current, code) for code in codes})


@checks("sweep.sizes", each=SWEPT.video, only=Only.THOROUGH)
def test_every_size_streams(bench: Bench) -> None:
    """Catches a frame length that stays that of the default size."""
    current = present_format(bench)
    sizes = [s for s in listed_sizes(bench.node, code_of(current)) if s[0] * s[1] <= MOST_PIXELS]
    skip_unless(sizes, "no sizes are listed")

    requests = {f"{w}x{h}": reshaped(current, width=w, height=h) for w, h in sizes}

    expect_formats_stream(bench, requests)


@checks("sweep.fields", each=SWEPT.video, only=Only.THOROUGH)
def test_every_field_order_streams(bench: Bench) -> None:
    """Catches a field order that is granted, and under which no buffer is ever finished."""
    for _ in connectors(bench):
        current, requests = present_format(bench), {}
        for field in Field:
            granted = bench.node.ask(ioctls.TRY_FMT, reshaped(current, field=field))
            if granted is not None and picture(granted).field == field and has_signal(bench):
                requests[f"field order {field.name}"] = granted
        if len(requests) > 1:
            break
    skip_unless(len(requests) > 1, "no choice of field orders")

    expect_formats_stream(bench, requests)


@checks("sweep.rectangles", each=SWEPT.video.not_m2m, only=Only.THOROUGH)
def test_every_rectangle_streams(bench: Bench) -> None:
    """Catches a scaler that is programmed for the whole picture, whatever was selected."""
    bench.rehearse()
    targets = settable_targets(bench)
    untested_unless(has_signal(bench), "the input has no signal: connect a source")
    done = []

    for target in targets:
        whole = get(bench, default_of(target))
        for rect in (whole.halved(), whole):
            select(bench, target, rect).required()
            done.append(streams(bench, f"{target.name} {rect}"))

    untested_unless(any(done), "none could be streamed: see the notes")


@checks("sweep.connectors", each=QUEUES.not_m2m, only=Only.THOROUGH)
def test_every_connector_streams(bench: Bench) -> None:
    """Catches an input or output that can be selected, but whose stream never starts."""
    offered = bench.info.outputs if queue_of(bench).is_output else bench.info.inputs
    skip_unless(len(offered) > 1, "no choice of inputs or outputs")
    bench.rehearse()

    for name in connectors(bench, every=True):
        if not has_signal(bench):
            bench.note(f"{name} was not streamed: no signal")
        elif bench.node.ask(ioctls.G_FMT, type=queue_of(bench).type):
            streams(bench, name)
