"""A decoder that finds the frames in a stream by itself."""

from dataclasses import replace
from itertools import accumulate, pairwise

from v4l2probe import Bench, checks, expect, skip_unless, untested_unless
from v4l2probe.constants import FmtFlag
from v4l2probe.m2m import Clip, side

from ..formats.requests import code_of
from ..pictures.pixels import Picture, is_readable
from .contexts import DECODERS, decoder, start, usual_clip, warm_up


def cut_anywhere(clip: Clip) -> Clip:
    """The first frame stays whole. Of the others, two are cut in the header, and two are joined."""
    whole, starts = b"".join(clip.chunks), list(accumulate(map(len, clip.chunks)))
    cuts = [0, starts[0] + 2, (starts[0] + starts[1]) // 2, starts[1] + 13, len(whole)]
    chunks = tuple(whole[a:b] for a, b in pairwise(sorted(set(cuts))))
    return replace(clip, chunks=tuple(filter(None, chunks)))


def pictures(bench: Bench, clip: Clip) -> list[object]:
    """Some pixels of each, since padding may hold anything."""
    with bench.scratch() as scratch:
        context, _ = decoder(scratch, clip)
        context.keeps_data = True
        start(context, clip)
        untested_unless(len(context.sent) <= len(clip.chunks), "the stream is too short to parse")
        context.send(len(clip.chunks) - len(context.sent))
        context.drain()
        frames = [product.frame for product in context.products if not product.frame.is_error]
        if not is_readable(code_of(context.capture.format)):
            return [None] * len(frames)
        spots = [(clip.width * n // 16, clip.height * (5 * n % 16) // 16) for n in range(16)]
        return [Picture(context.capture.format, f.planes).components_at(spots) for f in frames]


@checks("decoder.bytestream", each=DECODERS)
def test_stream_may_be_cut_anywhere(bench: Bench) -> None:
    """Catches a parser that loses a header which spans two buffers, or a buffer's second frame."""
    formats = side(bench.info, output=True).formats
    parsed = [entry.fourcc for entry in formats if entry.flags & FmtFlag.CONTINUOUS_BYTESTREAM]
    skip_unless(parsed, "no format is flagged CONTINUOUS_BYTESTREAM")
    warm_up(bench)
    clip = usual_clip(bench)
    untested_unless(clip.pixelformat in parsed, f"the stream is not in {' or '.join(parsed)}")
    untested_unless(len(clip.chunks) > 2, "the stream has too few frames")
    clip = replace(clip, chunks=clip.chunks[:4])

    wanted, seen = pictures(bench, clip), pictures(bench, cut_anywhere(clip))

    untested_unless(wanted, "the first frames of the stream give no picture")
    counts = f"cut between frames the stream gives {len(wanted)} pictures, and cut elsewhere"
    expect(len(seen) == len(wanted), f"{counts} {len(seen)}")
    expect(seen == wanted, "cut elsewhere than between its frames, the stream gives other pictures")
