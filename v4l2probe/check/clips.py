"""A decoder's input: the profile's file, a built-in stream, or what its encoder makes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, groupby
from pathlib import Path
from typing import Any

from v4l2probe.check.bitstream import Clip, split
from v4l2probe.check.built_in import FORMATS, SIZES, built_in_clip
from v4l2probe.check.context import STOP, Context, buffers_for
from v4l2probe.check.resources import Resources
from v4l2probe.check.verdicts import Failed, Untested
from v4l2probe.device.buffer import Buffer, planes_of
from v4l2probe.device.formats import is_output, is_video, set_format, size_of
from v4l2probe.device.graph import node_path
from v4l2probe.device.node import Node
from v4l2probe.device.probing import claimed_types
from v4l2probe.device.queue import Source, Stalled
from v4l2probe.errors import SetupError
from v4l2probe.uapi import fourcc, ioctls, trace
from v4l2probe.uapi.constants import Cap, Memory
from v4l2probe.uapi.trace import Refused

_FRAMES = 4
_SIZE = (640, 480)
_GROWTH = 64
_MOST_BYTES = 32 << 20
_REMEDY = "give a profile whose `bitstream` is an H.264 or HEVC Annex B, IVF or FWHT file"


class Feed:
    """Fills output buffers from a clip, over and over."""

    def __init__(self, clip: Clip) -> None:
        self.play(clip)

    def play(self, clip: Clip, position: int = 0) -> None:
        self.clip, self._next = clip, position
        self.position = -1
        """Of the chunk that was given last."""

    def gave_picture(self) -> bool:
        return self.position in (self.clip.pictures or ())

    def payload(self, chunk: bytes) -> bytes:
        return chunk

    def __call__(self, buffer: Buffer, descriptor: Any) -> None:
        self.position = self._next % len(self.clip.chunks)
        self._next = self.position + 1
        data = self.payload(self.clip.chunks[self.position])
        if len(data) > buffer.planes[0].length:
            raise Untested(f"a coded frame of {len(data)} bytes does not fit the decoder's buffers")
        buffer.planes[0].write(data)
        planes_of(descriptor)[0].bytesused = len(data)


def stripes() -> Source:
    """Raw frames that differ only a little, so that an encoder predicts one from another."""
    numbers = count()

    def paint(buffer: Buffer, _: Any) -> None:
        shade = 64 + 2 * (next(numbers) % 16)
        for plane in buffer.planes:
            plane.write(bytes(range(shade, shade + 128, 16)) * (plane.length // 8))

    return paint


def sibling_nodes(bench: Resources) -> Iterator[str]:
    """The other video nodes of this media device or bus device. No other is opened."""
    graph, nodes = bench.info.graph, Path("/sys/class/video4linux")
    paths = {entity.path for entity in graph.entities if not entity.is_subdev} if graph else set()
    parent = nodes / Path(bench.device.path).name / "device"
    for node in nodes.glob("video*") if parent.exists() else ():
        if (node / "device").resolve() == parent.resolve():
            paths.add(node_path(*map(int, (node / "dev").read_text().split(":"))))
    return (path for path in sorted(paths) if path and path != bench.device.path)


def _encode(
    bench: Resources, node: Node, formats: Sequence[str], size: tuple[int, int]
) -> Clip | None:
    """None if the node is no encoder of any of these formats."""
    claims = Cap(node.call(ioctls.QUERYCAP).device_caps)
    if not claims & (Cap.VIDEO_M2M | Cap.VIDEO_M2M_MPLANE):
        return None
    coded, raw = sorted(filter(is_video, claimed_types(claims)), key=is_output)[:2]
    made = {fourcc.decode(f.pixelformat) for f in node.enumerate(ioctls.ENUM_FMT, type=coded)}
    name = next((name for name in formats if name in made), None)
    if name is None:
        return None
    set_format(node, coded, *size, name)
    size = size_of(set_format(node, raw, *size))
    output, capture = (bench.queue(kind, Memory.MMAP, node) for kind in (raw, coded))
    output.allocate(buffers_for(output))
    output.source = stripes()
    encoder = Context(bench, output, capture)
    encoder.keeps_data = True
    encoder.set_up_capture()
    output.stream_on()
    encoder.send(_FRAMES)
    if node.attempt(ioctls.ENCODER_CMD, cmd=STOP).ok:
        encoder.finish()
    else:
        encoder.until(lambda: not encoder.missing, "not every frame came")
    if not encoder.products or any(product.frame.is_error for product in encoder.products):
        raise Failed("its buffers were empty, or flagged as errors")
    # Headers and slices may each have a buffer. An Annex B stream shows where frames begin.
    whole = split(b"".join(product.data for product in encoder.products))
    frames = groupby(encoder.products, lambda product: product.stamp)
    chunks = whole.chunks if whole else tuple(b"".join(p.data for p in ps) for _, ps in frames)
    return Clip(name, chunks, *size, frozenset(range(len(chunks))))


def _from_encoder(bench: Resources, formats: Sequence[str], size: tuple[int, int]) -> Clip | str:
    obstacle = f"there is no built-in stream, and no encoder, of {' or '.join(formats)}"
    for path in sibling_nodes(bench):
        bench.allow(2 * bench.patience)
        try:
            with bench.scratch() as scratch:
                if clip := _encode(scratch, scratch.open(path=path), formats, size):
                    return clip
        except (Refused, Stalled, Failed) as error:
            obstacle = f"the encoder {path} made no stream ({error})"
    return obstacle


def _from_file(path: Path, formats: Sequence[str]) -> Clip | str:
    try:
        with path.open("rb") as file:
            clip = split(file.read(_MOST_BYTES))
    except OSError as error:
        raise SetupError(f"Cannot read the profile's bitstream {path}: {error.strerror}.") from None
    if clip is None:
        return f"{path.name} cannot be cut into frames"
    if clip.pixelformat not in formats:
        return f"{path.name} is {clip.pixelformat}, and this decoder takes {' or '.join(formats)}"
    return clip


_clips: dict[tuple[object, ...], Clip | str] = {}


def _find(bench: Resources, formats: Sequence[str], size: tuple[int, int] | None) -> Clip | str:
    entry = bench.device.entry
    if entry.bitstream and not size:
        return _from_file(entry.bitstream, formats)
    offered = [name for name in (entry.format.pixelformat, *FORMATS) if name in formats]
    name = next((name for name in offered if name in FORMATS), None)
    if name and size in (None, *SIZES):
        return built_in_clip(name, size or SIZES[0])
    usual = entry.format.width or _SIZE[0], entry.format.height or _SIZE[1]
    with trace.aside():
        return _from_encoder(bench, formats, size or usual)


def clip_for(bench: Resources, formats: Sequence[str], size: tuple[int, int] | None = None) -> Clip:
    """A stream in one of these formats. Only an encoder can give one of any `size`."""
    key = bench.device.name, size, *formats
    if key not in _clips:
        _clips[key] = _find(bench, formats, size)
    found = _clips[key]
    if isinstance(found, Clip):
        return found
    if size:
        raise Untested(f"needs streams of two sizes, and {found}")
    raise Untested(f"needs a coded stream, and {found}: {_REMEDY}")


def two_sizes(bench: Resources, like: Clip) -> tuple[Clip, Clip]:
    """A smaller and a larger stream in the format of this one."""
    width, height = like.width or _SIZE[0], like.height or _SIZE[1]
    encoded = (width, height), (width + _GROWTH, height + _GROWTH)
    sizes = SIZES if like.pixelformat in FORMATS else encoded
    small, large = (clip_for(bench, [like.pixelformat], size) for size in sizes)
    if small.width == large.width:
        raise Untested("the encoder makes streams of only one size")
    return small, large
