import errno
import fcntl
import itertools
import json
import os
import random
import subprocess
import sys
from dataclasses import fields, replace

import pytest

from tests.unit import runs
from v4l2probe import report
from v4l2probe.errors import SetupError
from v4l2probe.results import codec, store, tail
from v4l2probe.results.journal import NAME, JournalReader, JournalWriter
from v4l2probe.results.model import DeviceRecord, PlannedKnown, Result, Settled, Stale, Status

A, B = ("cam", "a"), ("cam", "b")


def result(key, status=Status.NOTRUN, **more):
    return Result(key[1], key[0], status, **more)


@pytest.fixture
def path(tmp_path):
    return tmp_path / NAME


@pytest.fixture
def writer(path):
    with runs.begin(path) as writer:
        writer.plan([result(A, clauses=("x",)), result(B)], [])
        yield writer


def statuses(path):
    return [r.status.value for r in JournalReader(path).run().results]


def append(path, data):
    with path.open("ab") as file:
        file.write(data)


def test_a_run_comes_back_whole(tmp_path):
    assert store.load(runs.record(runs.ordinary(), tmp_path)) == runs.ordinary()


def test_hostile_text_comes_back_from_an_ascii_file(tmp_path):
    folder = runs.record(runs.hostile(), tmp_path)
    assert (folder / NAME).read_bytes().isascii()
    assert store.load(folder) == replace(runs.hostile(), stale=())


def test_every_field_of_the_model_is_decoded():
    for kind, decoders in codec._FIELDS.items():
        assert set(decoders) == {field.name for field in fields(kind)}


def test_a_reader_follows_a_growing_journal(path, writer):
    reader = JournalReader(path)
    writer.start(A, deadline=7)
    assert reader.poll() == []
    assert (reader.job, reader.planned, reader.running) == ({"workers": 2}, 2, {(A, 0): 7})

    writer.end(result(A, Status.PASS))
    writer.end(result(B, Status.NOTRUN))
    reader.run()
    assert [(r.key, r.clauses) for r in reader.poll()] == [(A, ("x",)), (B, ())]
    assert (reader.running, reader.done, reader.finished) == ({}, {(A, 0)}, False)

    append(path, b'{"record":"fin')
    assert reader.poll() == []
    assert reader.offset == path.stat().st_size - 14
    append(path, b'ish"}\n')
    reader.poll()
    assert reader.finished


def test_a_broken_off_run_says_what_was_running(path, writer):
    writer.start(A, deadline=1)
    run = JournalReader(path).run()
    assert "was running" in run.results[0].message
    assert "before it started" in run.results[1].message
    assert run.problems
    assert run.exit_code == 2


def test_an_abandoned_check_is_neither_running_nor_done(path, writer):
    writer.start(A, deadline=1)
    writer.abandon(A)
    assert (JournalReader(path).running, JournalReader(path).done) == ({}, set())


def test_later_records_replace_or_extend_earlier_ones(path, writer):
    writer.target(kernel="6.1", machine="x", devices=[DeviceRecord("cam", "/dev/video0")])
    writer.end(result(A, Status.FAIL))
    writer.problem("panic")
    writer.notice("slow")
    writer.resumed()
    writer.target(kernel="6.2", machine="x", devices=[DeviceRecord("cam", "/dev/video5")])
    writer.plan([result(("cam", "c")), result(B)], [])
    writer.notice("slow")
    writer.end(result(A, Status.PASS))
    writer.finish()

    run = JournalReader(path).run()
    assert [r.id for r in run.results] == ["a", "b", "c"]
    assert statuses(path) == ["pass", "notrun", "notrun"]
    assert [device.path for device in run.devices] == ["/dev/video5"]
    assert run.problems == ()
    assert run.notices == ("slow", "The kernel changed from 6.1 to 6.2.")


@pytest.mark.parametrize(
    ("ends", "status", "rounds"),
    [
        ("pass pass pass", "pass", {"pass": 3}),
        ("pass fail pass", "fail", {"pass": 2, "fail": 1}),
        ("pass pass", "notrun", {"pass": 2}),
        ("pass notrun pass", "notrun", {"pass": 2}),
        ("fail", "fail", {"fail": 1}),
    ],
)
def test_rounds_fold_to_the_worst(path, writer, ends, status, rounds):
    writer.plan([result(A)], [], rounds=3)
    for number, end in enumerate(ends.split()):
        writer.end(result(A, Status(end)), round=number)
    folded = JournalReader(path).run().results[0]
    assert (folded.status, folded.rounds) == (status, rounds)
    assert JournalReader(path).planned == 6


@pytest.mark.parametrize("other", Status)
def test_an_entry_is_stale_only_if_nothing_it_covers_might_fail(path, writer, other):
    writer.plan([], [], known=[PlannedKnown("*", "p", "why", (A, B))])
    writer.end(result(A, Status.PASS))
    writer.end(result(B, other))
    stale = other in ("pass", "skip", "untested", "divergent")
    assert JournalReader(path).run().stale == (Stale("*", "p", "why"),) * stale


def test_a_stray_report_fails_the_run_unless_a_check_failed_for_it(path, writer):
    writer.stray("WARNING at f", "first")
    writer.stray("WARNING at g", "second")
    writer.stray("WARNING at g", "again")
    writer.end(result(A, Status.FAIL, kernel_log="[1.0] WARNING at f"))
    writer.end(result(B, Status.PASS, kernel_log="WARNING at g"))
    (stray,) = JournalReader(path).run().results[2:]
    assert stray.key == ("kernel", "kernel.unattributed.1")
    assert (stray.status, stray.clauses, stray.kernel_log) == ("fail", ("kernel.quiet",), "second")


def test_a_large_plan_is_split(path, writer):
    keys = tuple(("cam", f"check.number_{n}") for n in range(12_000))
    writer.plan([result(key) for key in keys], [], known=[PlannedKnown("*", "p", "r", keys)])
    assert max(map(len, path.read_bytes().splitlines())) < 200_000
    assert JournalReader(path).planned == 12_002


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


def test_a_guests_next_boot_mends_the_line_that_a_panic_tore(path, writer):
    append(path, b'{"record":"end","res')
    with JournalWriter(path, durable=False, lock=path.with_name("lock")) as rebooted:
        rebooted.end(result(A, Status.FAIL))
        rebooted.end(result(B, Status.PASS))
    assert statuses(path) == ["fail", "pass"]


def test_a_settled_verdict_goes_to_each_device_that_has_no_other(path, writer):
    writer.plan([], [], settled=[Settled("a", Status.SKIP, ("x",), "no read()", ("cam", "out"))])
    writer.end(result(A, Status.FAIL))
    found = {r.key: r for r in JournalReader(path).run().results}
    assert found[A].status is Status.FAIL
    assert found["out", "a"] == Result("a", "out", Status.SKIP, ("x",), "no read()")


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


TORN = [b'{"record":"end","res', bytes(50), b'\0\0\0ult":{}}\n', b'{"rec\n{"record":"men']


@pytest.mark.parametrize("torn", TORN)
def test_a_torn_line_is_tolerated_at_the_end_and_before_a_later_writer(path, writer, torn):
    writer.end(result(A, Status.PASS))
    append(path, torn)
    assert statuses(path) == ["pass", "notrun"]
    writer.end(result(B, Status.FAIL))
    assert statuses(path) == ["pass", "fail"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"rubbish", "not a complete record"),
        (b"[" * 100_000, "not a complete record"),
        (b'{"record":"end","result":{"id":"a","device":"cam","status":"good"}}', "status"),
        (b'{"record":"end","result":{"id":"a","device":"cam"}}', "status is missing"),
        (b'{"record":"start","key":["a","b"],"deadline":NaN}', "deadline"),
        (b'{"record":"begin","schema":1}', "a second run"),
    ],
    ids=range(6),
)
def test_other_damage_names_its_line(path, writer, line, cause):
    append(path, line + b"\n")
    writer.end(result(A, Status.PASS))
    with pytest.raises(SetupError, match=f"line 3.*{cause}"):
        JournalReader(path).run()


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


def test_a_line_is_read_across_pieces_but_not_without_limit(path, writer, monkeypatch):
    writer.end(result(A, Status.PASS, message="x" * 600_000))
    assert len(JournalReader(path).run().results[0].message) == 600_000
    monkeypatch.setattr("v4l2probe.results.journal.reader._LONGEST_LINE", 500_000)
    with pytest.raises(SetupError, match=r"line 3.*longer than"):
        JournalReader(path).run()


def test_a_newer_schema_is_refused(path):
    path.write_text('{"record":"begin","schema":2}\n')
    with pytest.raises(SetupError, match=r"line 1.*newer v4l2probe"):
        JournalReader(path).run()


def test_unknown_records_and_fields_are_ignored(path, writer):
    append(path, b'{"record":"weather"}\n{"record":"end","x":1,"result":')
    append(path, b'{"id":"a","device":"cam","status":"pass","colour":"red"}}\n')
    assert statuses(path) == ["pass", "notrun"]


def test_every_truncation_keeps_the_finished_verdicts_and_is_not_green(tmp_path):
    folder = runs.record(runs.run_of(Status.PASS, Status.PASS), tmp_path)
    whole = (folder / NAME).read_bytes()
    for size in range(whole.index(b"\n") + 1, len(whole)):
        (folder / NAME).write_bytes(whole[:size])
        run = store.load(folder)
        assert run.counts[Status.PASS] == whole[:size].count(b'"pass"}}\n')
        assert run.exit_code == 2


ODD = [None, True, -1, 0, 2**63, 10**400, 1e308, 1e-320, "", "\ud800<", [], [[]], {}, {"a": {}}]


def with_an_odd_value(data, rng):
    records = [json.loads(line) for line in data.splitlines()]
    parent = rng.choice(records)
    while True:
        name = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        if not (parent[name] and isinstance(parent[name], dict | list)) or rng.random() < 0.1:
            parent[name] = rng.choice(ODD)
            return "".join(json.dumps(record) + "\n" for record in records).encode()
        parent = parent[name]


@pytest.mark.parametrize("damage", [runs.mutate, with_an_odd_value])
def test_any_damage_gives_a_run_that_can_be_reported_or_a_clear_error(tmp_path, damage):
    path = runs.record(runs.ordinary(), tmp_path) / NAME
    whole, rng, loaded = path.read_bytes(), random.Random(1), 0
    for _ in range(500):
        path.write_bytes(damage(whole, rng))
        try:
            run = JournalReader(path).run()
        except SetupError as error:
            assert str(path) in str(error)
            continue
        loaded += 1
        for name in report.FORMATS:
            report.render(run, name, **runs.OPTIONS.get(name, {})).encode()
    assert 20 < loaded < 480
