"""Stateful and stateless decoders, with the built-in stream of each format that they list."""

from v4l2probe import NODES, Bench, Untested, checks, expect, expect_member
from v4l2probe.constants import BufFlag
from v4l2probe.m2m import (
    Clip, Context, Product, RequestQueue, built_in_clips, follows_stream, load_stateless,
    parse_headers, two_sizes,
)  # fmt: skip

from .contexts import decoder, sides, start, warm_up
from .pictures import checksum, choose_readable_format

EACH_FORMAT = NODES.in_role("decoder", "stateless-decoder").each(
    lambda device, _: built_in_clips(device.info), "no format for which there is a built-in stream"
)
DECODING = EACH_FORMAT.where(
    lambda device, _: not (device.entry.virtual or device.blank),
    "a virtual or emulated decoder, whose pictures are made up",
)
EXACT = DECODING.where(lambda _, v: v.value.checksums, "no format that is decoded exactly")
FOLLOWING = EACH_FORMAT.where(
    lambda device, v: device.info.role == "decoder" and follows_stream(device.info, v.value),
    "no such format claims DYN_RESOLUTION",
)


def decode_stateful(bench: Bench, clip: Clip, *, readable: bool) -> Context:
    context, _ = decoder(bench, clip)
    context.keeps_data = readable
    parse_headers(context, clip)
    if readable:
        choose_readable_format(context)
    context.set_up_capture()
    context.flow(len(clip.chunks))
    return context


def decode_stateless(bench: Bench, clip: Clip, *, readable: bool) -> Context:
    output, capture = sides(bench)
    assert isinstance(output, RequestQueue)
    load_stateless(bench, output, references=True, clip=clip)
    context = Context(bench, output, capture)
    # A reference must not be decoded into, so no capture buffer is queued twice.
    context.keeps_data, context.recycles = readable, False
    if readable:
        choose_readable_format(context)
    capture.allocate(len(clip.chunks))
    output.stream_on()
    context.start_capture()
    context.send(min(len(clip.chunks), len(capture.buffers)))
    context.until(lambda: not context.missing, "not every frame came with its timestamp")
    return context


def decode(bench: Bench, clip: Clip, *, readable: bool = False) -> tuple[Context, list[Product]]:
    """With the pictures of the frames that went in. The stream may have been given repeatedly."""
    warm_up(bench)
    way = decode_stateful if bench.info.role == "decoder" else decode_stateless
    context = way(bench, clip, readable=readable)
    return context, [product for product in context.products if product.stamp in context.sent]


@checks("decoder.every-format", each=EACH_FORMAT)
def test_stream_gives_its_frames(bench: Bench, value: Clip) -> None:
    """Catches a format that is listed for other hardware, or whose references are not found."""
    context, products = decode(bench, value)

    for product in products:
        expect_member(product.frame.answer, "flags", "==", 0, mask=BufFlag.ERROR)
    numbers = [context.sent.index(product.stamp) for product in products]
    expect(numbers == list(range(len(numbers))), f"the frames came in the order {numbers}")


@checks("decoder.exact-pictures", each=EXACT)
def test_pictures_are_exact(bench: Bench, value: Clip) -> None:
    """Catches a wrong stride or plane offset, and a frame predicted from the wrong reference."""
    context, products = decode(bench, value, readable=True)

    good = {context.sent.index(p.stamp): p for p in products if not p.frame.is_error}
    if not good:
        raise Untested("every picture is flagged as an error")
    expected = {number: value.checksums[number % len(value.chunks)] for number in good}
    wrong = [n for n, product in good.items() if checksum(context, product, value) != expected[n]]
    expect(not wrong, f"of {len(good)} pictures, those of frames {wrong} have another checksum")


@checks("decoder.resolution-change", each=FOLLOWING)
def test_stream_may_grow(bench: Bench, value: Clip) -> None:
    """Catches a decoder that looks for a new size only in some of its formats."""
    warm_up(bench)
    small, large = two_sizes(bench, value)
    context, feed = decoder(bench, small)
    start(context, small)
    context.flow()
    changes = len(context.changes)

    feed.play(large)
    context.flow()

    expect(len(context.changes) > changes, "the new frames came with no source change event")
    width, height = context.products[-1].size
    expect(
        width >= large.width and height >= large.height,
        f"the capture format is {width}x{height} for a stream of {large.width}x{large.height}",
    )
