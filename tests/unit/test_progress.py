"""What a terminal and a log see while checks run."""

import sys
from types import SimpleNamespace

import pytest

from tests.unit import failures, runs
from v4l2probe.cli import _progress
from v4l2probe.results.journal import NAME, JournalReader
from v4l2probe.results.model import Result, Status

CHECKS = [Result(f"a.c{n}", "cam", Status.PASS) for n in range(40)]


@pytest.fixture
def watch(tmp_path, monkeypatch, capsys):
    """Makes a function that lets a minute go by, and returns what was printed."""
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(_progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("NO_COLOR", "1")

    def watch(terminal):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
        reader, progress = JournalReader(tmp_path / NAME), _progress.Progress()

        def tick():
            clock.now += 60
            progress.update(reader, reader.poll())
            return "".join(capsys.readouterr())

        return tick

    return watch


@pytest.fixture
def writer(tmp_path):
    with runs.begin(tmp_path / NAME) as writer:
        yield writer


def begin(writer, tick):
    writer.plan(CHECKS, ())
    writer.start(CHECKS[0].key, deadline=5)
    tick()


def test_a_log_gets_short_lines_and_none_twice(watch, writer):
    tick = watch(terminal=False)
    assert [tick(), tick(), tick()] == ["Starting\n", "", ""]
    begin(writer, tick)
    assert [tick(), tick()] == ["0/40, waiting for a.c0 on cam\n", ""]
    for result in CHECKS[:10]:
        writer.end(result)
    assert tick() == "10/40, 9 min left\n"


def test_a_terminal_gets_a_bar_with_the_time_left(watch, writer):
    tick = watch(terminal=True)
    begin(writer, tick)
    for result in CHECKS[:30]:
        writer.end(result)
    writer.start(CHECKS[30].key, deadline=5)
    assert tick() == "\r[###############.....] 30/40, 25 s left  a.c30 on cam\x1b[K"


def test_a_finding_is_printed_once(watch, writer):
    tick = watch(terminal=False)
    begin(writer, tick)
    for number, message in enumerate([failures.ENOTTY, failures.ENOTTY, failures.OVERFLOW]):
        writer.end(failures.failure(message, id=f"a.c{number}"))
    said = tick()
    assert [line.split()[1] for line in said.splitlines() if line[:4] == "FAIL"] == ["a.c0", "a.c2"]
    assert said.endswith("3/40, 3 failed\n")
