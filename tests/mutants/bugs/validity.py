"""One wrong member in a format, whichever call returns it."""

from errno import EINVAL

from tests.mutants.mutant import alters, answers
from v4l2probe.uapi import fourcc
from v4l2probe.uapi.constants import Field
from v4l2probe.uapi.ioctls import G_FMT, TRY_FMT

UNLISTED = fourcc.encode("Y04 ")
PRESENT, AWKWARD = "format.present_format_is_valid", "format.awkward_request_is_adjusted"
LISTED = "format.listed_formats_are_granted"
CAPTION = 0x1000

for _name, _clause, _member, _value, _checks in (
    ("code_is_not_listed", "format.listed", "pixelformat", UNLISTED, (PRESENT, AWKWARD, LISTED)),
    ("no_height", "format.image", "height", 0, (PRESENT, AWKWARD, LISTED)),
    ("priv_is_cleared", "format.reserved", "priv", 0, (PRESENT, AWKWARD, LISTED)),
    ("field_is_any", "format.field", "field", Field.ANY, (AWKWARD, LISTED)),
    ("unknown_transfer_function", "colorimetry.defined", "xfer_func", 99, (AWKWARD, LISTED)),
):
    for _check in _checks:
        _call = G_FMT if _check == PRESENT else TRY_FMT
        alters(_check, _name, _call, {f"fmt.pix.{_member}": _value}, breaks=_clause, on="testcam")

answers(
    PRESENT, "none_until_it_is_set", G_FMT, instead_of=0, gives=EINVAL, breaks="format.get",
    on="testcam",
)  # fmt: skip

_RAW = "vbi.lines_suit_each_standard", "vivid-vbi-capture"
_SLICED = "sliced-vbi.services_are_listed", "vivid-vbi-capture"
_SDR = "sdr.samples_have_a_format", "vivid-sdr"
_META = "meta.metadata_has_a_format", "vivid-meta-capture"
_NO_ROOM = {
    "fmt.sliced.service_lines.0.21": CAPTION,
    "fmt.sliced.service_set": lambda services: services | CAPTION,
    "fmt.sliced.io_size": 0,
}
for (_check, _device), _name, _clause, _change in (
    (_RAW, "no_sampling_rate", "vbi.sampling", {"fmt.vbi.sampling_rate": 0}),
    (_RAW, "stale_reserved", "format.reserved", {"fmt.vbi.reserved.1": 1}),
    (_SLICED, "no_room_for_a_line", "sliced-vbi.io-size", _NO_ROOM),
    (_SDR, "code_is_not_listed", "format.listed", {"fmt.sdr.pixelformat": UNLISTED}),
    (_SDR, "stale_reserved", "format.reserved", {"fmt.sdr.reserved.23": 1}),
    (_META, "code_is_not_listed", "format.listed", {"fmt.meta.dataformat": UNLISTED}),
    (_META, "no_size", "meta.format", {"fmt.meta.buffersize": 0}),
):
    alters(_check, _name, G_FMT, _change, breaks=_clause, on=_device)
