"""The bundled profiles and the test driver give the verdicts that they should."""

import pytest

from tests.commands import PROFILES
from tests.guest.outcomes import TESTCAM, in_vm
from tests.unit.test_catalogue import CORE_CLAUSES
from v4l2probe import spec
from v4l2probe.results.model import Status

pytestmark = pytest.mark.guest

PROFILED = [word for name in ("vivid", "vim2m", "vimc", "vicodec") for word in ("--profile", name)]
DIVERGENT = {
    "streamon.einval-output-empty",
    "streamoff.unlocks-userptr",
    "read.zero-count",
    "read.error-starts-new-frame",
}


def clauses_with(run, *statuses):
    return {clause for r in run.results if r.status in statuses for clause in r.clauses}


def assert_nothing_unexplained(outcome):
    assert outcome.having("fail", "error", "notrun") == []
    outcome.assert_complete()
    assert outcome.code == 0


# The mutants' baselines run the other checks.
CORE = ("--clause", "stream*", "--clause", "read.*", "-k", "not (mplane or vbi or touch or sdr)")


@pytest.mark.parametrize(
    "chosen", [pytest.param(CORE, id="core"), pytest.param((), id="all", marks=pytest.mark.long)]
)
def test_the_kernels_own_drivers_on_6_12(tmp_path, chosen):
    options = ("--kernel", "6.12", "--module", "vimc-must-connect", *PROFILED, *chosen)

    outcome = in_vm(tmp_path, *options)

    assert_nothing_unexplained(outcome)
    assert outcome.run.stale == ()
    assert clauses_with(outcome.run, Status.DIVERGENT) & CORE_CLAUSES == DIVERGENT
    assert clauses_with(outcome.run, Status.PASS, Status.DIVERGENT) >= CORE_CLAUSES


@pytest.mark.long
def test_the_kernels_own_drivers_on_6_1(tmp_path):
    # One node of each driver, to keep the tests short. `make reports KERNEL=6.1` has them all.
    nodes = "vivid-webcam or vim2m or vimc-raw or vicodec-decoder"
    chosen = f"({nodes}) and (stream or read. or reqbufs. or qbuf. or dmabuf. or decoder.)"

    outcome = in_vm(tmp_path, "--kernel", "6.1", *PROFILED, "-k", chosen)

    assert_nothing_unexplained(outcome)
    assert clauses_with(outcome.run, Status.DIVERGENT) & CORE_CLAUSES == DIVERGENT


def test_a_metadata_output_leaves_the_cameras_controls_as_they_were(tmp_path):
    # vivid takes brightness and contrast from these buffers, and a black picture does not move.
    chosen = "every_buffer_is_used.meta-output-mmap or picture_is_new and vivid-webcam"

    outcome = in_vm(tmp_path, "--profile", "vivid", "-k", chosen, "--repeat", 2)

    assert [result.rounds for result in outcome.run.results] == [{"pass": 2}] * 2


@pytest.mark.long
def test_unusual_but_conforming_drivers_never_fail(tmp_path):
    # The mutants' baselines and the drivers above cover what does not depend on frames.
    frames = "stream or read. or qbuf. or buffer. or poll. or close."
    chosen = f"({frames}) and not (slow and not (read. or mmap and stream))"
    chosen += " or six-buffers and (bufs. or io. or open. or prepare-buf.)"
    chosen += " or testcam-subdev or testcam-media or jpeg. or enc-index. or overlay."
    profile = PROFILES / "testcam.yaml"

    outcome = in_vm(tmp_path, "--module", TESTCAM, "--profile", profile, "-k", chosen)

    assert_nothing_unexplained(outcome)
    assert clauses_with(outcome.run, Status.DIVERGENT) & CORE_CLAUSES == set()
    assert clauses_with(outcome.run, Status.PASS) >= DIVERGENT
    only_here = ("jpeg.", "enc-index.", "overlay.", "subdev.", "libcamera.")
    wanted = {clause for clause in spec.catalogue() if clause.startswith(only_here)}
    # None of the test driver's rectangles can be set.
    assert clauses_with(outcome.run, Status.PASS) >= wanted - {"subdev.selection-adjusted"}
    assert outcome.result("testcam-subdev-receiver", "edid.write").status is Status.PASS
    notes = {(r.device, note) for r in outcome.run.results for note in r.notes}
    assert [note for _, note in notes if "put back" in note] == []
    assert ("many-readers", "several readers are served") in notes
    assert ("testcam", "a second reader gets EBUSY") in notes
    assert (
        outcome.result("read-buffers", "read.buffer_count_is_kept.capture-three").status
        is Status.PASS
    )
