"""Repeats the checks that need no frames on each input or output but the present one."""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice

from v4l2probe import Bench, NotApplicable, Untested, checks, separately, under, untested_unless

from ..ioctl_rules import OTHER_OUTPUTS
from . import test_enum_fmt as enumeration
from . import test_every_format as every_format
from . import test_geometry as geometry
from . import test_negotiation as negotiation
from . import test_parameters as parameters
from . import test_selection as selection
from . import test_sizes as sizes
from .configurations import VIDEO, connectors, listed_formats, listing_once, queue_of
from .history import remember_geometry
from .rectangles import present_rectangles

Bodies = Mapping[Callable[..., None], str]
"""Checks, each with the clause that it breaks where it names none."""

SEVERAL = VIDEO.not_m2m.where(
    lambda d, v: v.queue and len(d.info.outputs if v.queue.is_output else d.info.inputs) > 1,
    "no choice of inputs or outputs",
)
FORMATS: Bodies = {
    negotiation.test_awkward_request_is_adjusted: "format.adjusts",
    negotiation.test_planar_sizes_are_rounded: "format.subsampling",
    negotiation.test_trying_changes_nothing: "format.try-changes-nothing",
    sizes.test_sizes_are_listed: "framesizes.enumerates",
    sizes.test_listed_sizes_are_granted: "framesizes.granted",
    sizes.test_intervals_are_listed: "frameintervals.enumerates",
    parameters.test_parameters_are_valid: "parm.values",
    parameters.test_listed_intervals_are_granted: "parm.grants-listed",
    every_format.test_earlier_format_leaves_no_trace: "format.repeatable",
    negotiation.test_setting_gives_what_was_tried: "format.set-is-kept",
}
NEW_FORMATS: Bodies = {
    enumeration.test_formats_are_listed: "enum-fmt.enumerates",
    negotiation.test_listed_formats_are_granted: "format.grants-listed",
    every_format.test_each_format_is_set_and_kept: "format.set-is-kept",
}
RECTANGLES: Bodies = {
    selection.test_rectangles_lie_within_bounds: "selection.within-bounds",
    selection.test_awkward_rectangle_is_adjusted: "selection.adjusts",
    geometry.test_earlier_rectangle_leaves_no_trace: "selection.within-bounds",
}


def other_connectors(bench: Bench) -> Iterator[str]:
    untested_unless(not queue_of(bench).is_output or bench.device.may_switch_outputs, OTHER_OUTPUTS)
    return islice(connectors(bench, every=True), 1, None)


def repeat(bench: Bench, connector: str, bodies: Bodies) -> None:
    """Each begins with the format and rectangles that the connector was found with."""
    put_back = remember_geometry(bench)
    for body, clause in bodies.items():
        bench.allow(bench.slowness)
        with separately(f"on {connector}"), under(clause):
            try:
                body(*(bench, bench.node)[: body.__code__.co_argcount])
            except NotApplicable:
                continue
            except Untested as obstacle:
                bench.note(f"on {connector}: {obstacle}")
        put_back()


@checks(
    "format.adjusts", "format.listed", "format.image", "format.sizes", "format.field",
    "format.reserved", "format.subsampling", "format.try-changes-nothing", "format.set-is-kept",
    "format.try-equals-set", "format.repeatable", "format.grants-listed", "colorimetry.defined",
    "enum-fmt.enumerates", "enum-fmt.once", "enum-fmt.entries", "enum-fmt.flags",
    "framesizes.enumerates", "framesizes.values", "framesizes.einval-format", "framesizes.granted",
    "frameintervals.enumerates", "frameintervals.values", "frameintervals.einval", "parm.values",
    "parm.buffers", "parm.grants-listed", "querybuf.describes", each=SEVERAL,
)  # fmt: skip
def test_formats_on_other_connectors(bench: Bench) -> None:
    """Catches a format that is negotiated rightly for the first kind of source alone."""
    tried = [listed_formats(bench)]

    for connector in other_connectors(bench):
        with listing_once(bench) as listed, separately(f"on {connector}"):
            repeat(bench, connector, {**FORMATS, **({} if listed in tried else NEW_FORMATS)})
        tried.append(listed)


@checks(
    "selection.within-bounds", "selection.einval", "selection.argument", "selection.adjusts",
    "selection.read-only", "crop.sets", each=SEVERAL,
)  # fmt: skip
def test_rectangles_on_other_connectors(bench: Bench) -> None:
    """Catches bounds that stay those of the input before."""
    # Without a rectangle here, the checks of rectangles have moved on to the first that has one.
    checked = not present_rectangles(bench)

    for connector in other_connectors(bench):
        with separately(f"on {connector}"):
            bodies = {geometry.test_claims_agree: "selection.adjusts"}
            if present_rectangles(bench):
                bodies |= {} if checked else RECTANGLES
                checked = False
            repeat(bench, connector, bodies)
