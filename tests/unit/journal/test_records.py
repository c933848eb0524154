"""What the records of a journal mean."""

from dataclasses import fields, replace

import pytest

from tests.unit import runs
from tests.unit.journal.sample import A, B, append, result, statuses
from v4l2probe.errors import SetupError
from v4l2probe.results import codec, store
from v4l2probe.results.journal import NAME, JournalReader
from v4l2probe.results.model import DeviceRecord, PlannedKnown, Result, Settled, Stale, Status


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


def test_a_settled_verdict_goes_to_each_device_that_has_no_other(path, writer):
    writer.plan([], [], settled=[Settled("a", Status.SKIP, ("x",), "no read()", ("cam", "out"))])
    writer.end(result(A, Status.FAIL))
    found = {r.key: r for r in JournalReader(path).run().results}
    assert found[A].status is Status.FAIL
    assert found["out", "a"] == Result("a", "out", Status.SKIP, ("x",), "no read()")


def test_a_newer_schema_is_refused(path):
    path.write_text('{"record":"begin","schema":2}\n')
    with pytest.raises(SetupError, match=r"line 1.*newer v4l2probe"):
        JournalReader(path).run()


def test_unknown_records_and_fields_are_ignored(path, writer):
    append(path, b'{"record":"weather"}\n{"record":"end","x":1,"result":')
    append(path, b'{"id":"a","device":"cam","status":"pass","colour":"red"}}\n')
    assert statuses(path) == ["pass", "notrun"]
