"""Streaming in every format, size and field order, and on every input and output."""

from collections.abc import Callable
from typing import Any

from v4l2probe import (
    QUEUES, Bench, Failed, Only, Queue, Refused, Stalled, Untested, checks, expect, fourcc, ioctls,
    separately, skip_unless, syscalls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag, Field
from v4l2probe.raw import is_video, picture, size_of

from ..ioctl_rules import OTHER_OUTPUTS
from .configurations import connectors, has_signal, listed_formats, present_format, queue_of
from .layouts import LAYOUTS
from .rectangles import default_of, get, select, settable_targets
from .requests import changed, code_of, in_code, planes, reshaped
from .sizes import LONGEST_INTERVAL, listed_sizes
from .starting import EXCUSES, start_fitted

# A decoder's formats depend on its stream, so it has a sweep of its own.
SWEPT = QUEUES.where(
    lambda d, v: "decoder" not in d.info.role and v.queue and v.queue.formats,
    "no formats that can be chosen freely",
)
Likeness = Callable[[Any, Any], bool]
"""Whether a granted format is the requested one, in the part that a sweep varies."""
ROUNDING = 64
FRAMES = 3
USUAL_PIXELS = 1920 * 1080
MOST_PIXELS = 4096 * 2160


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


def same_code(request: Any, granted: Any) -> bool:
    return code_of(request) == code_of(granted)


def same_size(request: Any, granted: Any) -> bool:
    return size_of(request) == size_of(granted)


def near_size(request: Any, granted: Any) -> bool:
    """The end of a range may be rounded to what the format allows."""
    return all(
        abs(a - b) < ROUNDING for a, b in zip(size_of(request), size_of(granted), strict=True)
    )


def same_field(request: Any, granted: Any) -> bool:
    return bool(picture(request).field == picture(granted).field)


def frames_flow(bench: Bench) -> None:
    queue = bench.queue()
    pixels = (
        picture(queue.format).width * picture(queue.format).height if is_video(queue.type) else 0
    )
    queue.patience = 3 * bench.patience * max(1, pixels / USUAL_PIXELS)
    bench.allow(bench.patience + queue.patience)
    start_fitted(bench, queue, FRAMES)
    expect_full_frames(queue)


def _streams(bench: Bench, name: str, request: Any = None, same: Likeness = same_code) -> bool:
    """Streams on a handle of its own. False, with a note, if something excuses the driver.

    S_FMT is given the `request`, if there is one, and has to grant the `same`.
    """
    try:
        with syscalls.aside(), bench.scratch() as scratch:
            if request is not None:
                granted = scratch.node.call(ioctls.S_FMT, changed(request))
                if not same(request, granted):
                    bench.note(f"{name} was not streamed: S_FMT gave another")
                    return False
            if (claimed := scratch.nominal_interval(queue_of(bench).type)) > LONGEST_INTERVAL:
                bench.note(f"{name} was not streamed: its interval is {claimed:.6g} s")
                return False
            frames_flow(scratch)
    except Refused as error:
        excuse = EXCUSES.get(error.answer.errno)
        if excuse is None:
            raise Failed(
                f"in {name}, {syscalls.describe(error.answer)}; expected success"
            ) from None
        bench.note(f"{name} was not streamed: {excuse}")
        return False
    except Untested as obstacle:
        bench.note(f"{name} was not streamed: {obstacle}")
        return False
    except (Failed, Stalled) as error:
        raise Failed(f"in {name}, {error}") from None
    return True


def streams(bench: Bench, name: str, request: Any = None, same: Likeness = same_code) -> bool:
    """As `_streams`, but a failure does not end the sweep."""
    with separately():
        return _streams(bench, name, request, same)
    return False


def account_for(bench: Bench, streamed: dict[str, bool]) -> None:
    """A pass says how much it covers."""
    names = [name for name, done in streamed.items() if done]
    untested_unless(names, "none could be streamed: see the notes")
    bench.note(f"streamed {len(names)} of {len(streamed)}: {', '.join(names)}")


def expect_formats_stream(bench: Bench, requests: dict[str, Any], same: Likeness) -> None:
    bench.warm_up()
    account_for(bench, {name: streams(bench, name, r, same) for name, r in requests.items()})


def obstacle(bench: Bench) -> str:
    """Why nothing is to be expected of the present input or output."""
    kind = queue_of(bench).type
    if not is_video(kind) and bench.node.ask(ioctls.G_FMT, type=kind) is None:
        return "it does not carry this kind of data"
    return "" if has_signal(bench) else "no signal"


@checks("sweep.formats", each=SWEPT, only=Only.THOROUGH)
def test_every_format_streams(bench: Bench) -> None:
    """Catches a format that can be chosen, but that the DMA engine is never set up for."""
    bench.warm_up()
    streamed: dict[str, bool] = {}

    # Each input or output may have a list of its own.
    for connector in connectors(bench, every=True):
        codes = {fourcc.decode(code): code for code in listed_formats(bench)}
        new = [name for name in codes if name not in streamed]
        if new and (excuse := obstacle(bench)):
            bench.note(f"{connector} was not streamed: {excuse}")
        elif new:
            current = present_format(bench)
            streamed |= {name: streams(bench, name, in_code(current, codes[name])) for name in new}

    account_for(bench, streamed)


@checks("sweep.sizes", each=SWEPT.video, only=Only.THOROUGH)
def test_every_size_streams(bench: Bench) -> None:
    """Catches a frame length that stays that of the default size."""
    current = present_format(bench)
    sizes = [s for s in listed_sizes(bench.node, code_of(current)) if s[0] * s[1] <= MOST_PIXELS]
    skip_unless(sizes, "no sizes are listed")

    requests = {f"{w}x{h}": reshaped(current, width=w, height=h) for w, h in sizes}

    discrete = listed_sizes(bench.node, code_of(current), ranges=False)
    expect_formats_stream(bench, requests, same_size if discrete else near_size)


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

    expect_formats_stream(bench, requests, same_field)


@checks("sweep.rectangles", each=SWEPT.video.not_m2m, only=Only.THOROUGH)
def test_every_rectangle_streams(bench: Bench) -> None:
    """Catches a scaler that is programmed for the whole picture, whatever was selected."""
    bench.warm_up()
    targets = settable_targets(bench)
    untested_unless(has_signal(bench), "the input has no signal: connect a source")
    streamed = {}

    for target in targets:
        whole = get(bench, default_of(target))
        for rect in (whole.halved(), whole):
            select(bench, target, rect).required()
            if (name := f"{target.name} {get(bench, target)}") not in streamed:
                streamed[name] = streams(bench, name)

    untested_unless(len(streamed) > len(targets), "no rectangle but the whole was granted")
    account_for(bench, streamed)


@checks("sweep.connectors", each=QUEUES.not_m2m, only=Only.THOROUGH)
def test_every_connector_streams(bench: Bench) -> None:
    """Catches an input or output that can be selected, but whose stream never starts."""
    offered = bench.info.outputs if queue_of(bench).is_output else bench.info.inputs
    skip_unless(len(offered) > 1, "no choice of inputs or outputs")
    untested_unless(not queue_of(bench).is_output or bench.device.may_switch_outputs, OTHER_OUTPUTS)
    bench.warm_up()
    streamed = {}

    for name in connectors(bench, every=True):
        if excuse := obstacle(bench):
            bench.note(f"{name} was not streamed: {excuse}")
        streamed[name] = not excuse and streams(bench, name)

    account_for(bench, streamed)
