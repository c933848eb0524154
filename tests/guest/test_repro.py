"""Reproducers of real failures, on the driver that has them and on one that does not."""

import subprocess

import pytest

from tests.commands import v4l2probe
from v4l2probe.vm import Guest, prepare

pytestmark = [pytest.mark.guest, pytest.mark.long]

CHECKS = (
    "streamon.needs_buffers.capture",
    "streamoff.old_frames_do_not_return.capture-mmap",
    "streamoff.both_queues_are_emptied.output-mmap",
    "streamoff.returns_buffers_without_a_start.capture-mmap",
)
TRIAL = """
modprobe vivid n_devs=1 node_types=0x101 vid_cap_nr=10 vid_out_nr=11
modprobe v4l2loopback max_buffers=8 video_nr=20
for check; do
    case $check in *.output*) vivid=11;; *) vivid=10;; esac
    for number in 20 $vivid 99; do
        /run/out/$check /dev/video$number
        echo $? >>/run/out/$check.codes
    done
done
"""


def test_reproducers_fail_on_v4l2loopback_and_pass_on_vivid(tmp_path):
    out, console = tmp_path / "run", tmp_path / "console"
    selection = ("--profile", "v4l2loopback", "-k", " or ".join(CHECKS))
    done = v4l2probe("vm", "--kernel", "6.1", *selection, "--strict", "--out", out)
    assert done.returncode == 1, done.stdout + done.stderr
    for check in CHECKS:
        source = tmp_path / f"{check}.c"
        written = v4l2probe("repro", out, check, "-o", source)
        assert written.returncode == 0, written.stderr
        subprocess.run(["cc", "-Wall", "-Werror", "-o", tmp_path / check, source], check=True)

    image = prepare("6.1", ["v4l2loopback", "vivid"], print)
    with Guest(image, ["sh", "-c", TRIAL, "sh", *CHECKS], out=tmp_path, console=console) as guest:
        assert guest.wait(300)

    codes = {check: (tmp_path / f"{check}.codes").read_text().split() for check in CHECKS}
    assert codes == {check: ["1", "0", "2"] for check in CHECKS}, console.read_text()
