"""`run --host`, with a stand-in for ssh that runs the board's end on this machine."""

import json
import os
import shlex
import socket
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache

import pytest

from tests.pythons import find_python, python_without
from v4l2probe import cli
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.profile import loader, locations
from v4l2probe.results import journal, store
from v4l2probe.results.model import Result, Status
from v4l2probe.targets import bundle
from v4l2probe.targets.ssh import board, journal_ack, upload
from v4l2probe.targets.ssh.connection import Host
from v4l2probe.targets.ssh.wire import MARK, Disconnected, Wire

LOG_IN = 'for command; do :; done; printf "a login script"; exec /bin/sh -c "$command"'
REFUSE = "echo Connection refused >&2; exit 255"
NO_DEVICE = "schema: 1\ndevices: [{name: cam, match: {path: /dev/absent}}]\n"
KEY = ("cam", "streamon.a")
gather = cache(bundle.gather)


@pytest.fixture
def ssh(tmp_path, tmp_path_factory, monkeypatch):
    """Sets what ssh does, in a folder that has a profile and that is all of the PATH."""

    def ssh(script=LOG_IN, python=sys.executable):
        (tmp_path / "ssh").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "ssh").chmod(0o755)
        (tmp_path / "python3").unlink(missing_ok=True)
        if python:
            (tmp_path / "python3").symlink_to(python)
        monkeypatch.setenv("PATH", str(tmp_path))

    (tmp_path / "acme.yaml").write_text(NO_DEVICE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("V4L2PROBE_CACHE", str(tmp_path_factory.getbasetemp() / "board"))
    monkeypatch.setattr(bundle, "gather", gather)
    return ssh


@pytest.fixture
def refused(capsys):
    def refused(*arguments):
        assert cli.main(["run", *arguments]) == 2
        said = capsys.readouterr()
        assert "Traceback" not in said.err
        return said.out + said.err

    return refused


@pytest.mark.parametrize(
    "name", ["", "-oProxyCommand=x", "a@-b", "-a@b", "a b", "a;b", "$(a)", "a\n", "`a`@b", "a@"]
)
def test_a_host_that_could_be_more_than_a_name_is_refused(name):
    with pytest.raises(SetupError, match="is not a host"):
        Host(name)


@pytest.mark.parametrize("option", ["", "-F", "Port", "Port=1\nProxyCommand=x"])
def test_a_malformed_option_is_refused(option):
    with pytest.raises(SetupError, match="Port=2222"):
        Host("board", (option,))


@pytest.mark.parametrize("name", ["board", "root@10.0.0.2", "me@corp@fe80::1%eth0", "::1"])
def test_the_users_options_come_first_and_the_host_is_no_option(ssh, name):
    ssh()
    command = Host(name, ("IdentityFile=a b", "BatchMode=no")).command(1)
    assert command[-3:-1] == ["--", name]
    assert command[command.index("IdentityFile=a b") - 1] == "-o"
    assert command.index("BatchMode=no") < command.index("BatchMode=yes")


@pytest.mark.parametrize(
    ("script", "python", "arguments", "message"),
    [
        (REFUSE, None, ["--all"], "Cannot reach board: Connection refused"),
        (LOG_IN, None, ["--all"], "board has no python3"),
        (LOG_IN, "3.9", ["--all"], "is Python 3.9, which is too old"),
        (LOG_IN, "this", ["-d", "/dev/$(absent)'"], "/dev/$(absent)'"),
        (LOG_IN, "this", [], "--profile NAME. board has"),
    ],
)
def test_an_unfit_board_costs_no_earlier_run(
    ssh, refused, tmp_path, script, python, arguments, message
):
    if python == "3.9":
        python = find_python(python) or pytest.skip("there is no Python 3.9")
    ssh(script, sys.executable if python == "this" else python)
    Job().begin(tmp_path / "out", ())
    before = (tmp_path / "out" / journal.NAME).read_bytes()
    assert message in refused("--host", "board", "--out", "out", *arguments)
    assert (tmp_path / "out" / journal.NAME).read_bytes() == before


def test_a_board_without_a_standard_module_is_told_so_before_the_run(ssh, refused, tmp_path):
    ssh(python=python_without(["xml"], tmp_path))
    [message] = refused("--host", "board", "--all", "--out", "out").splitlines()
    assert "On board: " in message
    assert "lacks these modules of its standard library: xml. Install" in message
    assert not (tmp_path / "out" / journal.NAME).exists()


def test_the_boards_journal_arrives_with_a_command_that_repeats_the_run(ssh, refused, tmp_path):
    ssh()
    target = ["--host", "board", "--ssh-option", "Port=2", "--profile", f"{tmp_path}/acme.yaml"]
    assert "acme matches no node" in refused(*target, "--out", "out")
    reader = journal.JournalReader(tmp_path / "out" / journal.NAME)
    assert reader.finished
    assert (tmp_path / "out/kernel.log").exists()
    assert reader.run().again == ("v4l2probe", "run", *target)
    assert "Give --host board" in refused("--resume", "out")
    assert "Give --host board" in refused("--resume", "out", "--host", "another")
    assert not list(tmp_path.parent.glob("board/*/run-*"))


def broken_off(tmp_path):
    job = Job(profiles=(f"{tmp_path}/acme.yaml",))
    job.begin(tmp_path / "out", ("v4l2probe", "run", "--host", "board"))
    writer = journal.JournalWriter(tmp_path / "out" / journal.NAME, durable=False)
    writer.target(kernel="6.12", machine="arm", devices=[], boot="an earlier boot")
    writer.plan([Result(KEY[1], KEY[0], Status.NOTRUN)], [])
    writer.start(KEY, deadline=1)
    return writer


@pytest.mark.parametrize(("seen_to_go", "status"), [(True, Status.FAIL), (False, Status.NOTRUN)])
def test_a_reboot_is_blamed_on_a_check_only_if_the_board_was_lost(
    ssh, tmp_path, seen_to_go, status
):
    ssh()
    with broken_off(tmp_path) as writer:
        if seen_to_go:
            writer.problem("board did not come back")
    cli.main(["run", "--host", "board", "--resume", "out"])
    assert [result.status for result in store.load(tmp_path / "out").results] == [status]


def test_a_board_that_stays_away_is_given_up(ssh, refused, tmp_path, monkeypatch):
    greeting = (MARK + b"ready 2\n[]" + MARK + b"fit 0\n").decode().replace("\0", r"\000")
    ssh(f"if [ -e gone ]; then {REFUSE}; fi; : >gone; printf {shlex.quote(greeting)}")
    monkeypatch.setattr(board, "_REBOOT_TIMEOUT", 0)
    monkeypatch.setattr(board, "_RETRY", 0)
    said = refused("--host", "board", "--all", "--out", "out")
    assert "board did not come back" in said
    assert "run --host board --resume out" in said


def test_a_check_does_not_begin_until_the_relay_lets_it(tmp_path):
    with (
        journal_ack.AwaitingWriter(tmp_path / journal.NAME, durable=False) as writer,
        ThreadPoolExecutor() as pool,
        socket.socket(socket.AF_UNIX) as relay,
    ):
        relay.settimeout(60)
        relay.bind(journal_ack.address(tmp_path))
        relay.listen()
        start = pool.submit(writer.start, KEY, deadline=1)
        with relay.accept()[0]:
            assert json.loads((tmp_path / journal.NAME).read_bytes())["record"] == "start"
            assert wait([start], 0.1).not_done
        start.result(60)


def test_messages_arrive_whole_and_silence_is_noticed():
    source, sink = os.pipe()
    wire, body = Wire(source, sink), MARK + b"end 0\n\xff"
    received = []
    for byte in b"noise" + MARK + b"kernel.log %d\n%s" % (len(body), body):
        wire.write(bytes([byte]))
        received.append(wire.receive(1))
    assert [message for message in received if message[0]] == [("kernel.log", body)]
    with pytest.raises(Disconnected, match="no answer"):
        wire.receive(0.01, silence=0)
    os.close(sink)
    with pytest.raises(Disconnected, match="closed"):
        wire.receive(1)
    os.close(source)


def sent(job, folder):
    job.begin(folder / "out", ())
    records = (folder / "out" / journal.NAME).read_bytes()
    upload.unpack(upload.pack(job), records, folder / "board")
    return Job.from_json(journal.JournalReader(folder / "board" / journal.NAME).job)


def test_a_profile_travels_with_all_that_it_names(tmp_path, monkeypatch):
    home = tmp_path / "home"
    files = {
        "clip.h264": "a stream",
        "a/base.yaml": "schema: 1\ndevices:\n"
        "- {name: decoder, match: {driver: d}, Bitstream: ~/clip.h264,"
        "   payload: &p {file: ~/clip.h264}, companions: {match: {driver: e}, payload: *p}}",
        "b/base.yaml": "schema: 1\nextends: ../a/base.yaml\n"
        "modules: [{name: m, options: {a: true, b: 'true', c: 6.10}}]",
        "acme.yaml": f"schema: 1\nExtends: [vivid, a/base.yaml, {home}/b/base.yaml]\n",
        "suite/deep/test_a.py": "pass",
        "suite/.git/secret": "",
    }
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    (home / "suite/deep/loop").symlink_to(home / "suite")
    monkeypatch.setenv("HOME", str(home))
    job = Job(profiles=(f"{home}/acme.yaml", "vimc"), suites=(f"{home}/suite",))
    here, moved = job.load_profiles()[0], sent(job, tmp_path)
    home.rename(tmp_path / "gone")

    there = moved.load_profiles()[0]
    assert moved.profiles[1] == "vimc"
    assert there.devices[-1].bitstream.read_text() == "a stream"
    for payload in (there.devices[-1].payload, there.devices[-1].companions[0].payload):
        assert payload.file == there.devices[-1].bitstream
    assert there.devices[:-1] == here.devices[:-1]
    assert replace(there, source=here.source, devices=here.devices) == here
    assert [name for _, _, names in os.walk(moved.suites[0]) for name in names] == ["test_a.py"]


@pytest.mark.parametrize("name", locations.bundled())
def test_a_rewritten_profile_means_the_same(name, tmp_path):
    here = loader.load(name)
    [there] = sent(Job(profiles=(str(here.source),)), tmp_path).load_profiles()
    assert there.source != here.source
    assert replace(there, source=here.source) == here


def test_too_large_an_upload_is_refused_unread(tmp_path):
    with (tmp_path / "video").open("wb") as file:
        file.truncate(1 << 32)
    with pytest.raises(SetupError, match="more than 128 MB"):
        upload.pack(Job(suites=(str(tmp_path),)))
