"""Syncing, locking, several writers, and reads that fail."""

import errno
import fcntl
import itertools
import os
import subprocess
import sys

import pytest

from tests.unit import runs
from tests.unit.journal.sample import A, B, append, result, statuses
from v4l2probe import report
from v4l2probe.errors import SetupError
from v4l2probe.results import store, tail
from v4l2probe.results.journal import NAME, JournalReader, JournalWriter
from v4l2probe.results.model import Status


def test_a_start_is_synced_and_an_end_is_not(path, writer, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", synced.append)
    writer.start(A, deadline=1)
    with JournalWriter(path, durable=True) as durable:
        durable.end(result(A, Status.PASS))
        assert not synced
        durable.start(B, deadline=1)
        assert len(synced) == 1


@pytest.mark.parametrize("call", ["open", "fstat", "write"])
def test_the_lock_is_held_for_just_as_long_as_the_file_is_touched(path, writer, monkeypatch, call):
    lock, real, held = path.with_name("lock"), getattr(os, call), []

    def is_held():
        with lock.open() as other:
            try:
                fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
        return False

    with monkeypatch.context() as spying:
        spying.setattr(os, call, lambda *given: held.append(is_held()) or real(*given))
        with JournalWriter(path, durable=False, lock=lock) as locking:
            locking.end(result(A, Status.PASS))
            assert (held, is_held()) == ([True], False)


def test_processes_can_append_at_once(path, writer):
    program = """
import sys
from v4l2probe.results.journal import JournalWriter
from v4l2probe.results.model import Result, Status
writer = JournalWriter(sys.argv[1], durable=False)
for n in range(300):
    writer.end(Result(str(n), sys.argv[2], Status.PASS, message="x" * 9000))
"""
    children = [subprocess.Popen([sys.executable, "-c", program, path, name]) for name in "xyz"]
    assert [child.wait() for child in children] == [0, 0, 0]
    assert statuses(path).count("pass") == 900


def failing(number):
    def read(_):
        raise OSError(number, os.strerror(number))

    return read


FLAWS = {
    "ENODATA": failing(errno.ENODATA),
    "ESTALE": failing(errno.ESTALE),
    "EIO": failing(errno.EIO),
    "short": lambda data: data[:7],
    "padded": lambda data: data[:9].ljust(len(data), b"\0"),
    "holed": lambda data: data[:9] + bytes(len(data[9:20])) + data[20:],
}


@pytest.fixture
def spoil_reads(monkeypatch):
    """Passes what reads give through `flaws`, one for each read, until there are no more."""
    real = os.pread
    monkeypatch.setattr(tail.time, "sleep", lambda _: None)

    def spoil(flaws):
        waiting = iter(flaws)
        monkeypatch.setattr(os, "pread", lambda *given: next(waiting, bytes)(real(*given)))

    return spoil


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_read_that_fails_in_passing_loses_nothing(tmp_path, spoil_reads, flaw):
    folder = runs.record(runs.ordinary(), tmp_path / "out")
    (tmp_path / "results.json").write_text(report.render(runs.ordinary(), "json"))
    whole = (folder / NAME).read_bytes()
    spoil_reads(itertools.cycle([FLAWS[flaw], FLAWS[flaw], bytes]))
    assert store.load(folder) == store.load(tmp_path / "results.json") == runs.ordinary()
    assert tail.read(folder / NAME, 5) == whole[5:]
    store.claim(folder)
    assert not (folder / NAME).exists()


def test_padding_that_lasts_is_left_for_the_next_look(path, writer, spoil_reads):
    reader = JournalReader(path)
    reader.poll()
    writer.end(result(A, Status.PASS))
    writer.end(result(B, Status.PASS))
    spoil_reads([lambda data: data[:9] + bytes(9)] * 4)
    assert reader.poll() == []
    assert [ended.key for ended in reader.poll()] == [A, B]


@pytest.mark.parametrize("flaw", ["ENODATA", "EIO"])
def test_a_read_error_that_lasts_is_named(path, writer, spoil_reads, flaw):
    spoil_reads(itertools.repeat(FLAWS[flaw]))
    for read in (JournalReader(path).poll, lambda: store.load(path.parent)):
        with pytest.raises(SetupError, match=f"Cannot read .*{os.strerror(getattr(errno, flaw))}"):
            read()


@pytest.mark.parametrize("torn", [b"", b'{"record":"end","res'])
@pytest.mark.parametrize("flaw", [FLAWS["ENODATA"], lambda _: b"", lambda _: b"\0"])
def test_a_writer_that_cannot_see_the_last_byte_goes_on(path, writer, spoil_reads, flaw, torn):
    writer.end(result(A, Status.PASS))
    append(path, torn)
    spoil_reads([flaw])
    writer.end(result(B, Status.FAIL))
    assert statuses(path) == ["pass", "fail"]
