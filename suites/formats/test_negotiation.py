"""G_FMT, TRY_FMT and S_FMT."""

from errno import EINVAL, ENOTTY

from v4l2probe import (
    QUEUES, TYPES, Answer, Bench, Failed, Node, Queue, checks, expect_errno, expect_member, fourcc,
    ioctls, separately, skip_unless, syscalls, under,
)  # fmt: skip
from v4l2probe.constants import V4L2_PIX_FMT_PRIV_MAGIC
from v4l2probe.raw import is_multiplanar, member_name, picture

from .configurations import LISTING, VIDEO, connectors, listed_formats, present_format, queue_of
from .layouts import LAYOUTS
from .requests import (
    awkward, changed, code_of, expect_same, extreme, in_code, negotiate, reshaped,
)  # fmt: skip
from .validity import CLAUSES, expect_valid

SINGLE_PLANAR = VIDEO.where(
    lambda _, v: v.queue and not is_multiplanar(v.queue.type), "no single-planar queue"
)


def is_ambiguous(answer: Answer) -> bool:
    """Raw VBI is the one interface whose page lets a driver refuse a request."""
    return answer.errno == EINVAL and member_name(answer.argument.type) == "vbi"


def require_try(bench: Bench) -> None:
    request = present_format(bench)
    skip_unless(bench.node.attempt(ioctls.TRY_FMT, request).errno != ENOTTY, "no TRY_FMT")


@checks("format.get", *CLAUSES, each=VIDEO)
def test_present_format_is_valid(bench: Bench, node: Node) -> None:
    """Catches a format that is filled in only by S_FMT, or only for the first input."""
    if bench.info.is_m2m and not any(vars(bench.device.entry.format).values()):
        # The bench's own handle has had S_FMT.
        node = bench.keep(Node(node.path))
    for _ in connectors(bench):
        with separately():
            answer = node.attempt(ioctls.G_FMT, type=queue_of(bench).type)

            with under("format.get"):
                expect_valid(bench, answer, listed_formats(bench))


@checks("format.adjusts", *CLAUSES, each=TYPES)
def test_awkward_request_is_adjusted(bench: Bench, node: Node) -> None:
    """Catches a driver that refuses what it should adjust, or hands nonsense back."""
    current, listed = present_format(bench), listed_formats(bench)
    can_try = node.attempt(ioctls.TRY_FMT, changed(current)).errno != ENOTTY

    for request in awkward(current) + (extreme(current) if can_try else []):
        answer = negotiate(node, request)

        if not is_ambiguous(answer):
            with under("format.adjusts"):
                expect_valid(bench, answer, listed)


@checks("format.grants-listed", *CLAUSES, each=LISTING)
def test_listed_formats_are_granted(bench: Bench, node: Node) -> None:
    """Catches a format that is listed and never granted, or whose size leaves out a plane."""
    current, listed = present_format(bench), listed_formats(bench)
    skip_unless(listed, "no format is listed")

    for code in listed:
        with separately():
            answer = negotiate(node, in_code(current, code))

            with under("format.grants-listed"):
                expect_valid(bench, answer, listed)
                granted = code_of(answer.argument)
                if bench.info.is_m2m and granted != code:
                    bench.note(
                        "some listed formats are not granted beside the other queue's format"
                    )
                elif granted != code:
                    raise Failed(f"{syscalls.describe(answer)} gives {fourcc.decode(granted)}")


@checks("format.subsampling", each=VIDEO)
def test_planar_sizes_are_rounded(bench: Bench, node: Node) -> None:
    """Catches an odd width or height in a format whose chroma planes are half as large."""
    current = present_format(bench)
    pix, name = picture(current), member_name(current.type)
    planar = [
        code for code in listed_formats(bench) if code in LAYOUTS and LAYOUTS[code].across > 1
    ]
    skip_unless(planar, "no planar format with subsampled chroma")

    for code in planar:
        with separately():
            request = reshaped(
                current, pixelformat=code, width=pix.width | 1, height=pix.height | 1
            )
            answer = negotiate(node, request)

            got = picture(answer.argument)
            layout = LAYOUTS.get(got.pixelformat, LAYOUTS[code])
            for member, factor in (("height", layout.down), ("width", layout.across)):
                seen = (
                    f"{fourcc.decode(code)} is granted at {got.width}x{got.height}; "
                    f"expected a {member} that is a multiple of {factor}"
                )
                expect_member(answer, f"fmt.{name}.{member}", "==", 0, mask=factor - 1, seen=seen)


@checks("format.try-changes-nothing", each=TYPES)
def test_trying_changes_nothing(bench: Bench, node: Node) -> None:
    """Catches a TRY_FMT that shares its code with S_FMT, down to storing the result."""
    before = present_format(bench)
    require_try(bench)

    for request in awkward(before):
        node.attempt(ioctls.TRY_FMT, request)

        expect_same(node.attempt(ioctls.G_FMT, type=before.type), before, "G_FMT before TRY_FMT")


@checks("format.try-never-busy", each=QUEUES)
def test_trying_works_with_buffers(bench: Bench, bare_queue: Queue) -> None:
    """Catches a TRY_FMT that shares S_FMT's test for a busy queue."""
    require_try(bench)
    request = awkward(bare_queue.format)[0]
    free = bare_queue.node.attempt(ioctls.TRY_FMT, changed(request))

    bare_queue.request(2)

    expect_errno(bare_queue.node.attempt(ioctls.TRY_FMT, request), 0, free.errno)


@checks("format.set-is-kept", "format.try-equals-set", each=TYPES)
def test_setting_gives_what_was_tried(bench: Bench, node: Node) -> None:
    """Catches an adjustment that only one of the calls makes, or that is not stored."""
    current = present_format(bench)
    with under("format.set-is-kept"):
        expect_same(node.attempt(ioctls.S_FMT, changed(current)), current, "G_FMT")

    for request in awkward(current):
        tried = node.ask(ioctls.TRY_FMT, changed(request))
        answer = node.attempt(ioctls.S_FMT, request)

        if tried is not None:
            with under("format.try-equals-set"):
                expect_same(answer, tried, "TRY_FMT")
        if answer.ok:
            with under("format.set-is-kept"):
                expect_same(node.attempt(ioctls.G_FMT, type=current.type), request, "S_FMT")


@checks("format.outlasts-handle", each=LISTING.not_m2m)
def test_format_outlasts_its_handle(bench: Bench, node: Node) -> None:
    """Catches a format that is kept for each handle, or reset by open()."""
    current = present_format(bench)
    others = [in_code(current, code) for code in listed_formats(bench) if code != code_of(current)]
    node.attempt(ioctls.S_FMT, (others or awkward(current)[1:])[0])
    chosen = node.get_format(current.type)
    skip_unless(bytes(chosen) != bytes(current), "the format cannot be changed")

    node.close()

    answer = bench.open().attempt(ioctls.G_FMT, type=current.type)
    expect_same(answer, chosen, "the handle that was closed")


@checks("format.extended-fields", each=SINGLE_PLANAR)
def test_extended_fields_need_the_magic(bench: Bench, node: Node) -> None:
    """Catches a driver that reads fields which an old application has left undefined."""
    current = present_format(bench)
    extended = ("flags", "ycbcr_enc", "quantization", "xfer_func")
    zeroed = changed(current, priv=V4L2_PIX_FMT_PRIV_MAGIC, **dict.fromkeys(extended, 0))
    wanted = negotiate(node, zeroed)
    wanted.required()

    answer = negotiate(node, changed(current, priv=0, **dict.fromkeys(extended, 2)))

    expect_same(answer, wanted.argument, "the request with zeros")
