"""A picture whose fields are stored apart, or one to a buffer, is the same picture."""

from collections.abc import Sequence

from v4l2probe import Bench, checks, ioctls, skip_unless, untested_unless
from v4l2probe.constants import Field, SelTarget
from v4l2probe.raw import picture, size_of

from ..formats.configurations import find_connector
from ..formats.layouts import LAYOUTS
from ..formats.rectangles import Rect, default_of
from ..formats.requests import changed, negotiate, planes, reshaped
from ..formats.test_sizes import HALF_HEIGHT
from .choice import faithful_first, starts_quickly
from .comparison import Expected, Stage
from .pixels import Picture
from .sources import PROCESSED, Pattern
from .test_rectangles import place
from .trials import Trials

ORDERS = Field.BOTTOM, Field.ALTERNATE, Field.SEQ_TB, Field.SEQ_BT
_PROGRESSIVE = "no field order that stores the fields apart"


class Fields(Pattern):
    """For a format of one plane."""

    def _picture(self, data: Sequence[bytes]) -> Picture:
        data_format = self.capture.format
        field, stride = picture(data_format).field, planes(data_format)[0].bytesperline
        if field in (Field.SEQ_TB, Field.SEQ_BT):
            half = size_of(data_format)[1] // 2
            starts = (0, half) if field == Field.SEQ_TB else (half, 0)
            lines = (start + line for line in range(half) for start in starts)
            data = [b"".join([data[0][n * stride : (n + 1) * stride] for n in lines])]
        return Picture(changed(data_format, field=Field.NONE), data)

    def show_everything(self) -> None:
        queue = self.capture
        for target in (SelTarget.CROP, SelTarget.COMPOSE):
            if whole := self.rectangle(queue, default_of(target)):
                place(queue, target, whole)
        crop, whole = (self.rectangle(queue, t) for t in (SelTarget.CROP, SelTarget.CROP_DEFAULT))
        fills = self.in_buffer(queue) == Rect(0, 0, *size_of(queue.format))
        untested_unless(crop == whole and fills, "the whole picture is not granted")


def has_fields(bench: Bench, source: Fields) -> bool:
    source.capture.refresh_format()
    answers = (negotiate(bench.node, reshaped(source.capture.format, field=f)) for f in ORDERS)
    return any(answer.ok and picture(answer.argument).field in ORDERS for answer in answers)


@checks("picture.fields", each=PROCESSED.not_m2m.where(starts_quickly, "streams start slowly"))
def test_fields_hold_the_same_picture(bench: Bench) -> None:
    """Catches a field that is half of the frame's lines from the top, or is woven in regardless."""
    source, trials = Fields(bench), Trials(bench)
    skip_unless(find_connector(bench, lambda: has_fields(bench, source)), _PROGRESSIVE)
    queue = source.capture
    codes = [
        code for code in faithful_first(source.codes(queue)) if "/" not in LAYOUTS[code].fields
    ]
    untested_unless(codes, "no format has one plane")
    source.choose(queue, codes[0], field=Field.INTERLACED)
    whole = picture(queue.format).field not in HALF_HEIGHT
    untested_unless(whole, "no whole frame is granted to compare with")
    source.show_everything()
    frame, plain = changed(queue.format), source.shot()
    # An analogue signal has data in its first line.
    accuracy = source.accuracy._replace(borders=False)

    for field in ORDERS:
        height = size_of(frame)[1] // (2 if field in HALF_HEIGHT else 1)
        queue.format = bench.node.call(ioctls.S_FMT, reshaped(frame, field=field, height=height))
        if picture(queue.format).field == field:
            with trials.of(field.name):
                source.show_everything()
                seen = source.shot()
                expected = Expected(plain, [Stage(plain.rect, seen.rect)], accuracy, "the frame")
                expected.judge(bench, seen, f"the picture in {field.name}")

    trials.account(_PROGRESSIVE)
