"""What an encoder is given comes out of the decoder that belongs with it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from v4l2probe import (
    NODES, Bench, Failed, Only, checks, expect, fourcc, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Cid, SelTarget
from v4l2probe.m2m import Context, RequestQueue, clip_for, coded_formats, load_stateless
from v4l2probe.raw import find_control

from ..codecs.contexts import of_video, sides, start, warm_up
from ..formats.layouts import LAYOUTS, Layout
from ..formats.rectangles import Rect
from ..formats.requests import code_of
from .choice import faithful_first, one_of_each, representatives
from .coding import QUALITIES, bands, decode, encode, expect_decoded, find_decoder, set_quality
from .pixels import Picture
from .sources import Source
from .trials import Trials

_WORKING = NODES.where(lambda d, _: not d.blank, "the emulated hardware makes no picture")
REAL = of_video(_WORKING, "encoder")
_NO_INPUT = "no input format can be written"


class RoundTrips(Trials):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        output, capture = sides(bench)
        self.coded, self.virtual = code_of(capture.format), bench.device.entry.virtual
        self.decoder = find_decoder(bench, self.coded)
        skip_unless(self.decoder, "no stateful decoder of its format is on the same device")
        warm_up(bench)
        source = Source(bench, output)
        self.codes, self.crops = source.codes(output), source.rectangle(output, SelTarget.CROP)

    @contextmanager
    def trip(self, name: str) -> Iterator[Bench]:
        """Gives a bench with handles of its own."""
        with self._bench.scratch() as scratch, self.of(name):
            scratch.pictures = self._bench.pictures
            scratch.allow(3 * scratch.patience)
            yield scratch


def _sampling(layout: Layout) -> object:
    """Equal for formats that hold the same samples."""
    return layout.model, layout.bits, layout.across, layout.down


def _next_alike(code: int, codes: list[int]) -> int:
    alike = [each for each in codes if _sampling(LAYOUTS[each]) == _sampling(LAYOUTS[code])]
    return alike[(alike.index(code) + 1) % len(alike)]


@checks("picture.layout", each=REAL)
def test_encoded_picture_decodes_to_itself(bench: Bench) -> None:
    """Catches a codec that has its planes, or the bytes of a pixel, in the wrong order."""
    trips = RoundTrips(bench)

    for code in trips.codes if trips.virtual else representatives(trips.codes)[:2]:
        with trips.trip(fourcc.decode(code)) as scratch:
            # With one format on both sides, two equal mistakes would cancel out.
            wish = _next_alike(code, trips.codes)
            expect_decoded(scratch, trips.decoder, encode(scratch, code), wish)

    trips.account(_NO_INPUT)


@checks("picture.layout", each=REAL, only=Only.THOROUGH)
def test_every_format_survives_coding(bench: Bench) -> None:
    """Catches the same in a rare format, and in the decoder's writing of it."""
    trips = RoundTrips(bench)

    for code in trips.codes:
        with trips.trip(fourcc.decode(code)) as scratch:
            coded = encode(scratch, code)
            if expect_decoded(scratch, trips.decoder, coded) != code:
                expect_decoded(scratch, trips.decoder, coded, code)

    trips.account(_NO_INPUT)


@checks("picture.rectangles", each=REAL)
def test_cropped_frames_survive_coding(bench: Bench) -> None:
    """Catches the visible size taken for the buffer's, in a plane's place or in a reference."""
    trips = RoundTrips(bench)
    skip_unless(trips.crops, "the encoder does not crop")
    codes = one_of_each(trips.codes, lambda layout: layout.shape)

    for code in codes if trips.virtual else codes[:1]:
        with trips.trip(fourcc.decode(code)) as scratch:
            rough = LAYOUTS[code].model
            coded = encode(scratch, code, frames=2, cropped=True, rough=rough, texture=bands)
            expect_decoded(scratch, trips.decoder, coded, code)

    trips.account(_NO_INPUT)


@checks("picture.layout", each=REAL)
def test_noise_survives_coding(bench: Bench) -> None:
    """Catches a mistake in the path for a plane that cannot be compressed, or too little room."""
    trips = RoundTrips(bench)

    for code in one_of_each(faithful_first(trips.codes), lambda layout: "a" in layout.fields):
        colours = LAYOUTS[code].model
        for rough in dict.fromkeys((colours[0], colours + "a" * ("a" in LAYOUTS[code].fields))):
            with trips.trip(f"{fourcc.decode(code)} with noise in {rough.upper()}") as scratch:
                # A coarse quantizer may turn noise into blocks of another colour.
                is_set = set_quality(scratch, trips.coded, best=True)
                untested_unless(is_set, "the quality cannot be chosen")
                expect_decoded(scratch, trips.decoder, encode(scratch, code, rough=rough), code)

    trips.account(_NO_INPUT)


@checks("encoder.quality", each=_WORKING.in_role("encoder"))
def test_best_quality_takes_more_bytes(bench: Bench) -> None:
    """Catches a quantizer that is stored and not applied, or is wrong at an end of its range."""
    output, capture = sides(bench)
    coded, codes = code_of(capture.format), faithful_first(Source(bench, output).codes(output))
    skip_unless(codes, _NO_INPUT)
    skip_unless(set_quality(bench, coded, best=True), "the quality cannot be chosen")
    warm_up(bench)
    sizes = []

    for best in (True, False):
        with bench.scratch() as scratch:
            set_quality(scratch, coded, best=best)
            clip = encode(scratch, codes[0], rough=LAYOUTS[codes[0]].model).clip
            sizes.append(len(clip.chunks[0]))

    seen = "a noisy picture takes {} bytes at the best quality, and {} at the worst"
    # Some JPEG encoders have a few levels in place of the recommended range, with the best first.
    quality = find_control(bench.info.controls, Cid.JPEG_COMPRESSION_QUALITY)
    any_order = quality and QUALITIES[fourcc.decode(coded)] == quality.id and quality.maximum != 100
    expect(sizes[0] != sizes[1] if any_order else sizes[0] > sizes[1], seen.format(*sizes))


@checks("decoder.exact-pictures", each=_WORKING.in_role("stateless-decoder"))
def test_both_decoders_agree(bench: Bench) -> None:
    """Catches a stateless decoder that predicts from the wrong buffer, or with the wrong stride."""
    # The built-in streams of other formats come with checksums.
    skip_unless(coded_formats(bench.info) == ["SFWH"], "no format that needs the device's encoder")
    path = find_decoder(bench, fourcc.encode("FWHT"))
    skip_unless(path, "no stateful decoder of its format is on the same device")
    warm_up(bench)
    output, capture = sides(bench)
    assert isinstance(output, RequestQueue)
    load_stateless(bench, output, references=True)
    context = Context(bench, output, capture)
    context.keeps_data, context.recycles = True, False
    start(context)
    clip = clip_for(bench, ["FWHT"])
    clip = replace(clip, chunks=clip.chunks[: min(3, len(capture.buffers))])

    context.send(len(clip.chunks))
    context.until(lambda: not context.missing, "not every frame came with its timestamp")

    seen = Picture(capture.format, context.products[-1].frame.planes)
    area = Rect(0, 0, clip.width, clip.height)
    wanted, _ = decode(bench, path, clip, area, code_of(capture.format))
    untested_unless(wanted.name == seen.name, "the two decoders have no format in common")
    spots = [(clip.width * n // 61, clip.height * (23 * n % 61) // 61) for n in range(61)]
    for spot, own, other in zip(
        spots, *(p.components_at(spots) for p in (seen, wanted)), strict=True
    ):
        if own != other:
            raise Failed(f"pixel {spot} of the last frame is {own}, but {other} from {path}")
