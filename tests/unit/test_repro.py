"""Reproducers of made-up failures, compiled and run on files that every machine has."""

import os
import re
import subprocess
from dataclasses import replace

import pytest

from tests.unit.runs import HOSTILE
from v4l2probe import cli, report
from v4l2probe.check.commands import run as run_command
from v4l2probe.device.buffer import new_descriptor
from v4l2probe.device.handle import argument_for
from v4l2probe.device.node import Node
from v4l2probe.engine.evidence import gather
from v4l2probe.errors import SetupError
from v4l2probe.report.reproducer import reproducer
from v4l2probe.results.model import Call, Clause, DeviceRecord, Result, Run, Status, Wanted
from v4l2probe.uapi import ioctls, structs, trace
from v4l2probe.uapi.constants import BufType, Memory

OPEN = Call("open", "", result=3, given={"path": "/dev/null", "flags": os.O_RDWR})
FEEDER = {"width": 320, "height": 180, "pixelformat": "YUYV", "fps": 60.0}


def ioctl(name, /, errno="", got=None, **given):
    return Call(f"VIDIOC_{name}", "", 3, -bool(errno), errno, 0, given, {**given, **(got or {})})


def failure(*calls, device=None, errnos=("",), test=(), **more):
    wanted = Wanted(len(calls) - 1, errnos, *test)
    result = Result("a.b.capture", "cam", Status.FAIL, ("a.c",), "seen", 0, (), calls, wanted)
    device = DeviceRecord(**{"name": "cam", "path": "/dev/null", **(device or {})})
    return Run(devices=(device,), results=(replace(result, **more),))


def source(run):
    return reproducer(run, run.results[0])


def flat(run):
    return " ".join(source(run).partition("void replay")[2].split())


def build(text, folder, *flags):
    program = folder / "repro"
    command = ["cc", "-Wall", "-Werror", *flags, "-x", "c", "-", "-o", program]
    built = subprocess.run(command, input=text, text=True, capture_output=True)
    assert built.returncode == 0, built.stderr
    return program


def status(program, *arguments):
    return subprocess.run([program, *arguments], capture_output=True, timeout=60).returncode


def recorded(action):
    trace.start()
    with Node("/dev/null") as node:
        action(node)
    return gather(trace.answers(), trace.last().thread)


def test_the_exit_code_tells_bug_fix_and_broken_replay_apart(tmp_path):
    read = Call("read", "", 3, 0, given={"count": 10})
    program = build(source(failure(OPEN, read, test=("result", -1, ">=", 1))), tmp_path, "-O2")
    assert status(program) == 1
    assert status(program, "/dev/zero") == 0
    assert status(program, tmp_path / "missing") == 2


@pytest.mark.parametrize(("errnos", "code"), [(("EINVAL", ""), 1), (("ENOTTY",), 0), (("*",), 0)])
def test_errors_are_compared(tmp_path, errnos, code):
    run = failure(OPEN, ioctl("STREAMON", value=1), errnos=errnos)
    assert status(build(source(run), tmp_path)) == code


@pytest.mark.parametrize(("result", "code"), [(None, 1), (3, 2)])
def test_a_hang_is_the_bug_only_in_the_call_that_hung(tmp_path, result, code):
    os.mkfifo(tmp_path / "fifo")
    opening = replace(OPEN, result=result, given={"path": "/dev/null", "flags": os.O_RDONLY})
    text = source(failure(opening, ioctl("STREAMON", value=1), errnos=("ENOTTY",)))
    program = build(re.sub(r"DEADLINE \d+", "DEADLINE 1", text), tmp_path)
    assert status(program) == 0
    assert status(program, tmp_path / "fifo") == code


def test_values_that_differ_between_drivers_are_taken_at_run_time(tmp_path):
    buffer = {"type": 1, "memory": 1}
    waiting = Call("poll", "", 3, 0, given={"events": 1, "timeout": 250})
    mapping = {"length": 7777, "offset": 28672, "prot": 3, "flags": 1}
    run = failure(
        OPEN,
        ioctl("REQBUFS", count=4, **buffer),
        ioctl("QUERYBUF", got={"length": 7777, "m.offset": 28672}, **buffer),
        Call("mmap", "", 3, 0x7F0000001000, given=mapping),
        *[ioctl("DQBUF", "EAGAIN", **buffer), waiting] * 3,
        ioctl("DQBUF", got={"index": 2, "sequence": 91}, **buffer),
        ioctl("QBUF", index=2, length=7777, **buffer),
        ioctl("QUERYBUF", "EINVAL", index=4, **buffer),
        Call("munmap", "", 3, given={"address": 0x7F0000001000, "length": 7777}),
        ioctl("DQBUF", got={"sequence": 5}, **buffer),
        test=("sequence", -1, ">=", 91),
        device={"feeder": FEEDER},
    )
    text = flat(run)
    assert not re.search("7777|28672|91|poll", text)
    assert text.count("patiently(ioctl(fd1, VIDIOC_DQBUF") == text.count("fd1, VIDIOC_DQBUF") == 2
    for expected in (".index = dqbuf1.index", ".index = reqbufs1.count", "munmap(map1", "produce("):
        assert expected in text
    assert "dqbuf2.sequence >= dqbuf1.sequence" in text
    build(source(run), tmp_path)


def test_the_output_side_of_a_loopback_gets_no_producer():
    run = failure(OPEN, ioctl("STREAMON", value=2), device={"feeder": FEEDER}, id="a.b.output-mmap")
    assert "produce" not in source(run)


def test_a_call_that_must_find_nothing_is_not_repeated():
    pause = Call("sleep", "", given={"timeout": 30})
    calls = OPEN, ioctl("DQBUF", "EAGAIN", type=1), pause, ioctl("DQBUF", type=1)
    text = flat(failure(*calls, errnos=("EAGAIN",)))
    assert "usleep(30 * 1000)" in text
    assert "patiently" not in text


def test_every_ioctl_compiles_plain_and_filled(tmp_path):
    def all_of_them(node):
        for request in vars(ioctls).values():
            # Older headers lack the others, which are newer than Linux 6.1.
            new = re.search("ROUTING|CLIENT_CAP", getattr(request, "name", ""))
            if isinstance(request, ioctls.Ioctl) and not new:
                node.attempt(request)
                node.attempt(request, argument_for(request, 0xFF))

    calls = recorded(all_of_them).calls[:-1]
    assert len(calls) > 200
    assert status(build(source(failure(*calls, errnos=("ENOTTY",))), tmp_path)) == 0


def test_missing_planes_are_told_from_empty_ones(tmp_path):
    kind = BufType.VIDEO_CAPTURE_MPLANE

    def both(node):
        node.attempt(ioctls.QUERYBUF, new_descriptor(kind, Memory.MMAP, 0, 1))
        node.attempt(ioctls.QUERYBUF, structs.v4l2_buffer(type=kind, length=1))

    run = failure(*recorded(both).calls[:-1])
    empty, missing = re.findall(r"\.m\.planes = (\([^)]*\))", flat(run))
    assert (empty, missing) == ("(struct v4l2_plane[VIDEO_MAX_PLANES])", "(void *)")
    build(source(run), tmp_path)


def test_hostile_text_stays_text(tmp_path):
    text = "".join(HOSTILE) + "*/ int x = ; /* ??/\n#error \\"
    path = f"/dev/@$ {text}".replace("\0", "")
    name = 'a", @$ \\ ??/ \xff\n'
    run = failure(
        replace(OPEN, given={"path": path, "flags": os.O_RDWR}),
        ioctl("S_AUDIO", name=name),
        errnos=("ENOTTY",),
        device={"card": text, "path": path},
        message=text,
    )
    run = replace(run, clauses={"a.c": Clause("a.c", text, text)}, kernel=text)
    assert source(run).isascii()
    assert status(build(source(run), tmp_path, "-trigraphs"), "/dev/null") == 0


@pytest.mark.parametrize(
    ("run", "reason"),
    [
        (failure(OPEN, unreplayable="the check uses threads"), "threads"),
        (failure(OPEN, wanted=None), "not in the answer to one call"),
        (failure(wanted=None), "no calls"),
        (failure(ioctl("STREAMON")), "none of the recorded calls opened"),
        (failure(OPEN, ioctl("DQBUF", "EINTR")), "signals"),
        (failure(OPEN, device={"feeder": {"command": ["x"]}}), "with a command"),
        (failure(OPEN, ioctl("QBUF"), device={"role": "decoder"}), "decoder's input"),
        (failure(OPEN, ioctl("S_EDID", edid=0x7F000000)), "points to was not recorded"),
        (failure(OPEN, ioctl("QBUF); system(0")), "which a reproducer cannot"),
        (failure(OPEN, ioctl("QBUF", **{"index = system(0), .type": 1})), "in place of a member"),
        (failure(OPEN, ioctl("QBUF", nothing=1)), "no member"),
        (failure(OPEN, errnos=("1) system(0",)), "no error number"),
        (failure(OPEN, test=("result", -1, "=", 0)), "no relation"),
        (
            failure(OPEN, Call("read", "", 3, 5), errnos=("EAGAIN",), device={"feeder": FEEDER}),
            "holds the feeder back",
        ),
    ],
)
def test_what_cannot_be_replayed_is_refused(run, reason):
    with pytest.raises(SetupError, match=f"cannot be replayed, because .*{reason}"):
        source(run)


def test_another_process_makes_calls_unreplayable():
    assert "another process" in recorded(lambda _: run_command(["true"], "")).unreplayable
    assert not recorded(lambda _: None).unreplayable


def test_the_command_chooses_one_failure(tmp_path, capsys):
    run = failure(OPEN, ioctl("STREAMON", value=1))
    others = replace(run.results[0], device="two"), Result("a.fine", "cam", Status.PASS)
    run = replace(run, results=(*run.results, *others))
    (tmp_path / "results.json").write_text(report.render(run, "json"))

    def repro(*words):
        return cli.main(["repro", str(tmp_path), *map(str, words)]), "".join(capsys.readouterr())

    assert repro("a.b", "--device", "cam") == (0, source(run))
    assert repro("a.b.capture", "--device", "cam", "-o", tmp_path / "x.c") == (0, "")
    assert (tmp_path / "x.c").read_text() == source(run)
    for words, said in (
        (["a.b"], "a.b.capture --device two"),
        (["a.fine"], "did not fail"),
        (["a.nothing"], "is no check"),
        (["a.b", "--device", "three"], "no device three"),
        (["a.b", "--device", "cam", "-o", tmp_path], "Cannot write"),
    ):
        code, text = repro(*words)
        assert code == 2
        assert said in text


def test_buffer_0_too_is_queued_again_as_whichever_was_dequeued():
    buffer = {"type": 1, "memory": 1}
    run = failure(OPEN, ioctl("QBUF", **buffer), ioctl("DQBUF", **buffer), ioctl("QBUF", **buffer))

    assert re.findall(r"\.index = [\w.]+", flat(run)) == [".index = dqbuf1.index"]
