import pytest

from v4l2probe.engine.verdict import with_known
from v4l2probe.profile.known import applies, find
from v4l2probe.profile.model import Known
from v4l2probe.results.model import ALSO, Result, Status

RELEASE = "6.12.121+deb12-amd64"


@pytest.mark.parametrize(
    ("kernels", "release", "expected"),
    [
        ("", "anything", True),
        ("<6.12", RELEASE, False),
        ("<=6.12", RELEASE, True),
        (">6.12", RELEASE, False),
        (">=6.12", RELEASE, True),
        ("!=6.12", RELEASE, False),
        ("6.1", RELEASE, False),
        ("6.10", "6.1.0-59-amd64", False),
        ("6.10", "6.10.3", True),
        (">=6.1, <6.12", "6.9.0", True),
        (">=6.1, <6.12", "5.15.0", False),
        ("<6.12.122", RELEASE, True),
        ("<6.12.99", RELEASE, False),
        (">=6.13.0", "6.13-rc1", True),
        ("<6.12", "unknown", False),
    ],
)
def test_kernel_bounds(kernels, release, expected):
    assert applies(Known("a", "why", kernels=kernels), "cam", "a", release) is expected


@pytest.mark.parametrize(
    ("check_id", "expected"),
    [("read.poll", True), ("read.poll.capture", True), ("read.polling", False), ("read", False)],
)
def test_a_check_covers_only_itself_and_what_is_below(check_id, expected):
    assert applies(Known("read.poll", "why"), "cam", check_id, RELEASE) is expected


def test_another_failure_or_device_is_not_excused():
    busy = Known("read.*", "why", device="cam*", seen="EBUSY")
    broken = Known("read.*", "why", seen="EIO")

    assert find([busy, broken], "cam-2", "read.poll", "gave EBUSY", RELEASE) is busy
    assert find([busy, broken], "cam-2", "read.poll", "gave EIO", RELEASE) is broken
    assert find([busy, broken], "cam-2", "read.poll", "hung", RELEASE) is None
    assert find([busy, broken], "radio", "read.poll", "gave EBUSY", RELEASE) is None


@pytest.mark.parametrize(
    ("seen", "status"), [("", Status.FAIL), ("gave EIO", Status.FAIL), ("KASAN", Status.KNOWN)]
)
def test_a_kernel_report_is_excused_only_if_it_is_quoted(seen, status):
    message = f"read() gave EIO{ALSO}the kernel logged: BUG: KASAN: use-after-free"
    result = Result("read.a", "camera", Status.FAIL, ("read.eio", "kernel.quiet"), message)
    assert with_known(result, [Known("read.a", "why", seen=seen)], "6.12").status is status
