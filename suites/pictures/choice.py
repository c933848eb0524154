"""Which formats to look at, where each stream that is started takes time."""

from collections.abc import Callable, Iterable

from v4l2probe import Device, Variant
from v4l2probe.constants import Cap, Colorspace
from v4l2probe.raw import picture

from ..formats.layouts import LAYOUTS, Layout
from .pixels import Picture

FEW = 4


def starts_quickly(device: Device, variant: Variant) -> bool:
    """A camera takes half a second, a loop has two streams, and a pipeline has to be set up."""
    captures = variant.queue is not None and not variant.queue.is_output
    return device.info.is_m2m or (
        device.entry.virtual and captures and not device.info.can(Cap.IO_MC)
    )


def arrangement(layout: Layout) -> object:
    """Equal for formats whose lines and planes are found in the same way."""
    return layout.chroma_planes, layout.across, layout.down, layout.separate, bool(layout.mosaic)


def _kind(layout: Layout) -> object:
    return layout.model, layout.chroma_planes, layout.separate, layout.mosaic


def one_of_each(codes: Iterable[int], key: Callable[[Layout], object]) -> list[int]:
    firsts: dict[object, int] = {}
    for code in codes:
        firsts.setdefault(key(LAYOUTS[code]), code)
    return list(firsts.values())


def representatives(codes: list[int]) -> list[int]:
    """The first, and a few that differ from it. A pipeline seldom gives both Bayer and others."""
    like = [code for code in codes if bool(LAYOUTS[code].mosaic) == bool(LAYOUTS[codes[0]].mosaic)]
    return list(dict.fromkeys([*one_of_each(like, _kind), *like]))[:FEW]


def is_faithful(layout: Layout) -> bool:
    """Whether it keeps enough of a picture for other formats to be compared with it."""
    return layout.model in ("rgb", "yuv") and layout.depth >= 8 and layout.across <= 2


def faithful_first(codes: Iterable[int]) -> list[int]:
    return sorted(codes, key=lambda code: not is_faithful(LAYOUTS[code]))


def is_raw(seen: Picture) -> bool:
    """On hardware, such a format is taken from before the processing that others have had."""
    return bool(seen.layout.mosaic) or picture(seen.format).colorspace == Colorspace.RAW


def family(seen: Picture, *, virtual: bool) -> tuple[object, ...]:
    """Equal for frames that must show a test pattern alike. Another size may have another view."""
    space = picture(seen.format).colorspace
    space = Colorspace.SRGB if space == Colorspace.JPEG else space
    return (seen.rect,) if virtual else (seen.rect, is_raw(seen), space)
