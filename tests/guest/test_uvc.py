"""uvcvideo, the driver of nearly every webcam, on the emulated camera."""

import sys
from types import SimpleNamespace

import pytest

from tests.commands import ROOT, v4l2probe
from v4l2probe import shipped, vm
from v4l2probe.results import store
from v4l2probe.results.model import REPETITION, Status
from v4l2probe.targets.guest import environment

pytestmark = pytest.mark.guest

CAMERA = "uvc-emulated"
FAULTS = ("streamon.einval-no-buffers", "streamoff.repeat", "streamoff.einval-type")
BAD = (Status.FAIL, Status.ERROR, Status.NOTRUN)


def in_guest(out, *options):
    done = v4l2probe("vm", "--profile", "uvc", "--out", out, *options)
    assert (out / "results.json").exists(), done.stderr
    return SimpleNamespace(run=store.load(out), code=done.returncode, said=done.stdout, out=out)


def results(run, clause, device=CAMERA):
    found = [r for r in run.results if r.device == device and clause in r.clauses]
    return [r for r in found if r.status is not Status.SKIP and r.message != REPETITION]


def statuses(run, clause, device=CAMERA):
    return {result.status for result in results(run, clause, device)}


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    return in_guest(tmp_path_factory.mktemp("new"), "--kernel", "6.12")


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    # The checks of buffer.format-streaming come first, and must leave the warm-up its stream.
    clauses = (*FAULTS, "buffer.format-streaming", "streamon.starts", "unplug.enodev")
    options = [word for clause in clauses for word in ("--clause", clause)]
    options += ["--destructive", "-k", CAMERA]
    return in_guest(tmp_path_factory.mktemp("old"), "--kernel", "6.1", *options)


@pytest.fixture(params=["new", "old"])
def either(request):
    return request.getfixturevalue(request.param)


def test_nothing_fails_but_what_is_known(either):
    assert [(r.key, r.message) for r in either.run.results if r.status in BAD] == []
    assert (either.code, either.run.problems, either.run.stale) == (0, (), ())


def test_it_streams(either):
    assert statuses(either.run, "streamon.starts") == {Status.PASS}


@pytest.mark.parametrize("clause", FAULTS)
def test_its_faults_are_reported(either, clause):
    assert Status.KNOWN in statuses(either.run, clause)


def test_each_node_is_tested_once(new):
    assert {device.name: device.path for device in new.run.devices} == {
        CAMERA: "/dev/video0",
        "uvc-metadata": "/dev/video1",
        "uvc-media": "/dev/media0",
    }


def test_metadata_comes_while_the_video_node_is_kept_streaming(new):
    assert statuses(new.run, "streamon.starts", "uvc-metadata") == {Status.PASS}


def test_the_levers_and_controls_work(new):
    for clause in ("streamon.failure-keeps-buffers", "control.set", "event.flags-change"):
        assert statuses(new.run, clause) == {Status.PASS}, clause
    assert [r.status for r in new.run.results if "colour_bars" in r.id and r.device == CAMERA] == [
        Status.PASS
    ]
    assert [r.id for r in new.run.results if "had no effect" in r.message] == []


def test_an_unplug_in_mid_stream_ends_in_a_clean_report(old):
    unplugs = results(old.run, "unplug.enodev")
    assert [r for r in unplugs if "disconnect" in r.id]
    assert {(r.status, r.notes) for r in unplugs} == {(Status.PASS, ())}
    assert "USB disconnect" in (old.out / "kernel.log").read_text()
    assert (old.out / "report.html").exists()


@pytest.fixture(scope="module")
def first_use(tmp_path_factory):
    out = tmp_path_factory.mktemp("first_use")
    image = vm.prepare("6.12", ["vhci-hcd", "uvcvideo"], print)
    vm.byte_compile([shipped.SUITES])
    clauses = ("streamon.starts", "streamon.failure-keeps-buffers", FAULTS[0], "control.set")
    command = [sys.executable, str(ROOT / "tests/guest/first_use.py"), "run", "-d", "/dev/video0"]
    command += [word for clause in clauses for word in ("--clause", clause)]
    command += ["-k", "not userptr and not dmabuf"]
    console = out / "console"
    # Now and then a boot fails on a busy host.
    for _ in range(3):
        with vm.Guest(image, command, out=out, console=console, env=environment()) as guest:
            assert guest.wait(300), console.read_text()
        if guest.started:
            break
    said = console.read_text()
    assert (out / "results.json").exists(), said
    return SimpleNamespace(run=store.load(out), code=guest.exit_code, said=said)


def test_a_first_use_gets_verdicts_from_a_slow_camera(first_use):
    run = first_use.run
    assert statuses(run, "streamon.starts", "uvc-camera") == {Status.PASS}
    assert statuses(run, "control.set", "uvc-camera") == {Status.PASS}
    assert max(result.duration for result in run.results) > 2
    assert {r.clauses for r in run.results if r.status in BAD} == {FAULTS[:1]}
    assert (first_use.code, run.problems) == (1, ())


def test_a_first_use_is_told_what_would_add_more(first_use):
    said = " ".join(first_use.said.split())
    assert "The kernel log cannot be read" in said
    assert "Run as root" in said
    assert "lever `fail-next-start`" in said
    assert "--profile uvc" in said
