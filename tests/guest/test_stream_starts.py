"""Checks share a stream, and do not wait again for a device that gives nothing."""

import subprocess

import pytest
import yaml

from tests.commands import v4l2probe
from tests.guest.outcomes import TESTCAM, in_vm
from v4l2probe.vm import Guest, prepare

pytestmark = pytest.mark.guest

STARTS = "streamon.every_buffer_is_used.capture"
WARNS = "streamon.twice_changes_nothing.capture-mmap"
STOPS = "reqbufs.zero_stops_the_stream.capture"
READS = "read.short_read_is_no_error.capture"
BETWEEN = "reqbufs.refused_while_streaming.capture"


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sharing")
    devices = [
        {"name": name, "match": {"bus_info": f"platform:testcam-{n}", "role": "video-capture"}}
        for n, name in enumerate(("sound", "warning", "silent"))
    ]
    devices[2] |= {"controls": {"Starve": 1}, "slowness": 0.4}
    options = {"personality": ["plain"] * 3, "fault": ["none", "warn", "none"]}
    profile = {"schema": 1, "modules": [{"name": "testcam", "options": options}]}
    (folder / "p.yaml").write_text(yaml.safe_dump({**profile, "devices": devices}))
    chosen = " or ".join((STARTS, WARNS, STOPS, READS, BETWEEN))
    return in_vm(folder / "out", "--module", TESTCAM, "--profile", folder / "p.yaml", "-k", chosen)


def test_a_warning_on_a_shared_stream_fails_its_own_check_and_shows_the_start(outcome):
    result = outcome.result("warning", WARNS)

    assert [r.id for r in outcome.run.results if r.kernel_log and r.device == "warning"] == [WARNS]
    assert [call.name for call in result.calls].count("VIDIOC_STREAMON") == 2
    assert result.notes == (
        f"{STARTS}-mmap started the stream; the calls of {BETWEEN} on it are not shown",
    )
    assert outcome.having("error", "notrun") == []


def test_a_silent_queue_fails_once(outcome):
    silent = [r for r in outcome.run.results if r.device == "silent"]

    assert [r.id for r in silent if r.status == "fail"] == [f"{STARTS}-mmap"]
    for check in (f"{STARTS}-userptr", READS):
        assert "a plain attempt with MMAP gave none" in outcome.result("silent", check).message


@pytest.mark.long
def test_reproducers_from_a_shared_stream_work(outcome, tmp_path):
    for name, check, device in (("warn", WARNS, "warning"), ("stop", STOPS, "sound")):
        assert "started the stream" in outcome.result(device, check).notes[0]
        source = tmp_path / f"{name}.c"
        written = v4l2probe("repro", outcome.out, check, "--device", device, "-o", source)
        assert written.returncode == 0, written.stderr
        subprocess.run(["cc", "-Wall", "-Werror", "-o", tmp_path / name, source], check=True)
    script = """
        modprobe testcam personality=plain,plain fault=none,warn
        for trial in "warn /dev/video0" "warn /dev/video2" "stop /dev/video0"; do
            /run/out/$trial; echo $? >>/run/out/codes
        done
    """

    image, console = prepare("6.12", [str(TESTCAM)], print), tmp_path / "console"
    with Guest(image, ["sh", "-c", script], out=tmp_path, console=console) as guest:
        assert guest.wait(120)

    assert (tmp_path / "codes").read_text().split() == ["0", "1", "1"], console.read_text()
