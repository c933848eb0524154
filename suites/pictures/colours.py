"""What the components of a pixel mean. All are on a scale of 0 to 255, whatever their depth."""

from __future__ import annotations

from colorsys import hsv_to_rgb, rgb_to_hsv
from operator import sub
from typing import Any, NamedTuple

from v4l2probe.constants import Colorspace, HsvEnc, Quantization, YcbcrEnc

from ..formats.layouts import Layout

Colour = tuple[float, ...]
"""R', G' and B' in full range, or a pixel's own components."""

_WEIGHTS = {
    "BT.601": (0.299, 0.114), "Rec. 709": (0.2126, 0.0722), "BT.2020": (0.2627, 0.0593),
    "SMPTE 240M": (0.2122, 0.0865),
}  # fmt: skip
"""Of red and blue in luma."""
_MATRICES: dict[int, str] = {
    YcbcrEnc._601: "BT.601", YcbcrEnc.XV601: "BT.601", YcbcrEnc.SYCC: "BT.601",
    YcbcrEnc._709: "Rec. 709", YcbcrEnc.XV709: "Rec. 709", YcbcrEnc.BT2020: "BT.2020",
    YcbcrEnc.SMPTE240M: "SMPTE 240M",
}  # fmt: skip
_USUAL: dict[int, int] = {
    Colorspace.REC709: YcbcrEnc._709, Colorspace.DCI_P3: YcbcrEnc._709,
    Colorspace.BT2020: YcbcrEnc.BT2020, Colorspace.SMPTE240M: YcbcrEnc.SMPTE240M,
}  # fmt: skip
_TURNS: dict[int, int] = {HsvEnc._180: 180, HsvEnc._256: 256}


def clipped(colour: Colour) -> Colour:
    return tuple(0 if part < 0 else 255 if part > 255 else part for part in colour)


def distance(one: Colour, other: Colour) -> float:
    return float(max(map(abs, map(sub, one, other))))


class Encoding(NamedTuple):
    model: str
    full: bool = True
    matrix: str = "BT.601"
    turn: int = 180
    """The hue of a whole circle."""
    gain: int = 1
    """For samples that leave their upper bits unused."""

    def __str__(self) -> str:
        if self.model == "hsv":
            return f"hues of 0 to {self.turn - 1}"
        span = "full range" if self.full else "limited range"
        return span if self.model == "rgb" else f"{self.matrix} in {span}"

    def encode(self, colour: Colour) -> Colour:
        red, green, blue = colour if self.model == "yuv" else clipped(colour)
        if self.model == "hsv":
            hue, saturation, value = rgb_to_hsv(red, green, blue)
            return hue * self.turn, saturation * 255, value
        black, scale, chroma = (0, 1.0, 1.0) if self.full else (16, 219 / 255, 224 / 255)
        if self.model == "rgb":
            return tuple((black + part * scale) / self.gain for part in (red, green, blue))
        kr, kb = _WEIGHTS[self.matrix]
        luma = kr * red + (1 - kr - kb) * green + kb * blue
        if self.model == "y":
            return ((black + luma * scale) / self.gain,)
        cb, cr = (blue - luma) / (2 - 2 * kb), (red - luma) / (2 - 2 * kr)
        return black + luma * scale, 128 + cb * chroma, 128 + cr * chroma

    def decode(self, parts: Colour) -> Colour:
        if self.model == "hsv":
            return hsv_to_rgb(parts[0] / self.turn % 1, parts[1] / 255, parts[2])
        black, scale, chroma = (0, 1.0, 1.0) if self.full else (16, 219 / 255, 224 / 255)
        if self.model == "rgb":
            return tuple((part * self.gain - black) / scale for part in parts)
        luma = (parts[0] * self.gain - black) / scale
        if self.model == "y":
            return luma, luma, luma
        kr, kb = _WEIGHTS[self.matrix]
        blue = luma + (parts[1] - 128) / chroma * (2 - 2 * kb)
        red = luma + (parts[2] - 128) / chroma * (2 - 2 * kr)
        return red, (luma - kr * red - kb * blue) / (1 - kr - kb), blue

    def error(self, parts: Colour, colour: Colour) -> float:
        """How far a pixel is from that colour."""
        if self.model == "hsv":
            # A grey has any hue, and one step of hue moves R'G'B' by several.
            return distance(self.decode(parts), clipped(colour)) / 2
        return distance(parts, self.encode(colour)) * self.gain


def possible(layout: Layout) -> list[Encoding]:
    """Whatever a format says."""
    model = layout.model
    if model == "hsv":
        return [Encoding(model, turn=turn) for turn in _TURNS.values()]
    matrices = ["BT.601"] if model == "rgb" else list(_WEIGHTS)
    # The pages let a 16-bit grey or Bayer sample have fewer bits, at the low end.
    gains = (1, 4, 16, 64) if layout.fields.lstrip(">") == "y16" else (1,)
    return [
        Encoding(model, full, matrix, gain=gain)
        for gain in gains
        for full in (True, False)
        for matrix in matrices
    ]


def reported(layout: Layout, pix: Any) -> list[Encoding]:
    """Those that a format allows: mostly one, and none for constant luminance."""
    model = layout.model
    if model == "hsv" and pix.hsv_enc in _TURNS:
        return [Encoding(model, turn=_TURNS[pix.hsv_enc])]
    if model in ("hsv", "y"):
        # Grey is as often the output of a monochrome sensor as it is the Y' of Y'CbCr.
        return possible(layout)
    if model == "rgb":
        full = pix.quantization != Quantization.LIM_RANGE
        return [each for each in possible(layout) if each.full == full]
    number = pix.ycbcr_enc or _USUAL.get(pix.colorspace, YcbcrEnc._601)
    full = pix.quantization == Quantization.FULL_RANGE
    full |= not pix.quantization and pix.colorspace == Colorspace.JPEG
    full &= number not in (YcbcrEnc.XV601, YcbcrEnc.XV709)
    return [Encoding(model, full, _MATRICES[number])] if number in _MATRICES else []
