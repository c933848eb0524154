"""Uses the commands as a person would, and writes what happened to /run/out/seen.json.

Starting Python takes seconds here, so each command is a fork of this process.
"""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import v4l2probe.cli.probe
import v4l2probe.cli.run
import v4l2probe.targets.pytest_run
from v4l2probe import Node, Queue, cli, ioctls, report, shipped
from v4l2probe.device.settings import NodeSettings
from v4l2probe.results import journal
from v4l2probe.results.model import Run

OUT, TMP = Path("/run/out"), Path("/run/tmp")
CAMERA, TESTCAM = "/dev/video0", "/dev/video1"
QUICK = "streamon.twice_changes_nothing.capture-mmap"
NOBODY = 65534
seen = {}


def start(name, *words, main=cli.main, user=0):
    if pid := os.fork():
        return pid
    log = os.open(OUT / f"{name}.txt", os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    os.dup2(log, 1)
    os.dup2(log, 2)
    os.setsid()
    if user:
        os.setgid(user)
        os.setuid(user)
    code = 99
    try:
        code = int(main([str(word) for word in words]))
    finally:
        sys.stdout.flush()
        os._exit(code)


def finish(name, pid):
    seen[name] = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def command(name, *words, **options):
    finish(name, start(name, *words, **options))


def run(name, *words, **options):
    command(name, "run", *words, "--out", OUT / name, **options)


def state():
    info = v4l2probe.probe(CAMERA)
    with Node(CAMERA) as node:
        return NodeSettings.read(node, info)


def changed():
    """The names of the settings that are not as they were before the first command."""
    now = state()
    pairs = zip(before.settings, now.settings, strict=True)
    return [old.getter for old, new in pairs if old != new] + [
        f"{control.name} = {now.values.get(control.id)!r:.80}"
        for control in before.controls
        if now.values.get(control.id) != before.values[control.id]
    ]


def others():
    """Processes of ours that still run. As a subreaper, we inherit the orphans."""
    end = time.monotonic() + 30
    while time.monotonic() < end:
        try:
            os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:
            return 0
        time.sleep(0.05)
    return 1


def bad_input():
    run("nothing-chosen")
    run("missing", "-d", "/dev/video99")
    run("not-v4l2", "-d", "/dev/null")
    run("forbidden", "-d", CAMERA, user=NOBODY)
    run("no-match", "--profile", "vim2m")
    run("no-check", "-d", CAMERA, "-k", "no-such-check", "--clause", "read.eio")
    run("only-skips", "-d", CAMERA, "--clause", "streamon.epipe")
    command("unwritable", "run", "-d", CAMERA, "--out", "/proc/reports")
    with Node(CAMERA) as node, Queue(node, v4l2probe.BufType.VIDEO_CAPTURE) as queue:
        queue.allocate()
        queue.start()
        run("in-use", "-d", CAMERA)
        seen["stream-unharmed"] = len(queue.cycle(2))


def interrupt(name, number, group):
    """In the middle of a check that has changed the input, the format and a control."""
    words = ["--clause", "read.blocks", "--repeat", 50, "--out", OUT / name]
    pid = start(name, "run", "-d", CAMERA, *words)
    reader = journal.JournalReader(OUT / name / journal.NAME)
    while not reader.poll():
        time.sleep(0.1)
    with Node(CAMERA) as node:
        while node.call(ioctls.G_CTRL, id=0xF0F040).value != 100:
            time.sleep(0.005)
    (os.killpg if group else os.kill)(pid, number)
    finish(name, pid)
    seen[f"{name}-left-behind"] = others()
    seen[f"{name}-changed"] = changed()


for module in (
    "vivid n_devs=1 node_types=0x1",
    "testcam personality=plain,plain fault=none,warn-in-worker",
):
    subprocess.run(["modprobe", *module.split()], check=True)
ctypes.CDLL(None).prctl(36, 1)  # PR_SET_CHILD_SUBREAPER
report.write_all(Run(), TMP)
with Node(CAMERA) as camera:
    camera.call(ioctls.S_INPUT, value=2)
    camera.call(ioctls.S_CTRL, id=0x980900, value=77)
before = state()

command("probe", "probe", CAMERA)
command("probe-json", "probe", "--json")
command("draft", "probe", TESTCAM, "--write-profile", OUT / "drafted.yaml")
run("drafted", "--profile", OUT / "drafted.yaml", "--clause", "profile.*")
bad_input()
core = ("--clause", "streamon.repeat", "--clause", "read.zero-count", "--clause", "read.eio")
run("by-node", "-d", CAMERA, *core)
run("two-workers", "-d", CAMERA, "-d", TESTCAM, *core, "-n", 2)
suites = [shipped.SUITES / "streaming", shipped.SUITES / "reading"]
options = [
    "--device",
    CAMERA,
    *core,
    "--out",
    OUT / "plain",
    "-pno:cacheprovider",
    "--assert=plain",
]
os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
command("plain", *suites, *options, main=pytest.main)
seen["changed"] = changed()
vendor = Path(__file__).parent / "vendor"
run("vendor", "-d", TESTCAM, "--suite", vendor, "--clause", "acme.*", "--repeat", 4)
run("worker-warning", "-d", "/dev/video3", "-k", QUICK)
interrupt("ctrl-c", signal.SIGINT, group=True)
interrupt("sigterm", signal.SIGTERM, group=False)
interrupt("kill", signal.SIGKILL, group=False)

Path("/dev/kmsg").unlink()
run("no-log", "-d", TESTCAM, "-k", QUICK)
(OUT / "seen.json").write_text(json.dumps(seen))
