"""Decoded pictures, in the form of which the built-in streams have checksums."""

from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256

from v4l2probe import BufType, Failed, Refused, fourcc, ioctls, untested_unless
from v4l2probe.constants import SelTarget
from v4l2probe.m2m import Clip, Context, Product
from v4l2probe.raw import picture

from ..formats.layouts import LAYOUTS
from ..formats.requests import planes

_READABLE = ("NV12", "NM12", "YU12", "YM12", "NV21", "NM21", "YV12", "YM21")


def choose_readable_format(context: Context) -> None:
    """Call once the capture format is the stream's, and before it has buffers."""
    node, kind = context.node, context.capture.type
    listed = [fourcc.decode(e.pixelformat) for e in node.enumerate(ioctls.ENUM_FMT, type=kind)]
    name = fourcc.decode(picture(node.get_format(kind)).pixelformat)
    if name not in _READABLE and (other := next((n for n in _READABLE if n in listed), None)):
        with suppress(Refused):
            chosen = node.set_format(pixelformat=other, buffer_type=kind)
            name = fourcc.decode(picture(chosen).pixelformat)
    untested_unless(name in _READABLE, f"pictures are compared only in {', '.join(_READABLE)}")


def _components(context: Context, product: Product) -> Iterator[tuple[bytes, int]]:
    """Y, and the two of chroma in the order of the format, each with its stride."""
    chosen = context.capture.format
    layout, lines = LAYOUTS[picture(chosen).pixelformat], picture(chosen).height
    places = layout.places([plane.bytesperline for plane in planes(chosen)], lines)
    data = [product.frame.planes[memory][start:] for memory, start, _ in places]
    strides = [stride for *_, stride in places]
    yield data[0], strides[0]
    if layout.chroma_planes == 1:
        yield from ((data[1][first::2], strides[1] // 2) for first in (0, 1))
    else:
        yield from zip(data[1:], strides[1:], strict=True)


def checksum(context: Context, product: Product, clip: Clip) -> str:
    chosen = context.capture.format
    code = picture(chosen).pixelformat
    untested_unless(fourcc.decode(code) in _READABLE, "the decoder went to another format")
    if len(product.frame.planes) != LAYOUTS[code].memory_planes:
        raise Failed(f"a buffer of {fourcc.decode(code)} has {len(product.frame.planes)} planes")
    shown = context.node.ask(
        ioctls.G_SELECTION, type=BufType.VIDEO_CAPTURE, target=SelTarget.COMPOSE
    )
    left, top = (shown.r.left, shown.r.top) if shown else (0, 0)
    luma, *chroma = _components(context, product)
    order = 1 if LAYOUTS[code].fields.startswith("y/u") else -1
    digest = sha256()
    for (data, stride), step in zip([luma, *chroma[::order]], (1, 2, 2), strict=True):
        for line in range(top // step, (top + clip.height) // step):
            start = line * stride + left // step
            digest.update(data[start : start + clip.width // step])
    return digest.hexdigest()
