"""Journals that are torn, cut short or corrupt."""

import json
import random

import pytest

from tests.unit import runs
from tests.unit.journal.sample import A, B, append, result, statuses
from v4l2probe import report
from v4l2probe.errors import SetupError
from v4l2probe.results import store
from v4l2probe.results.journal import NAME, JournalReader, JournalWriter
from v4l2probe.results.model import Status


def test_a_guests_next_boot_mends_the_line_that_a_panic_tore(path, writer):
    append(path, b'{"record":"end","res')
    with JournalWriter(path, durable=False, lock=path.with_name("lock")) as rebooted:
        rebooted.end(result(A, Status.FAIL))
        rebooted.end(result(B, Status.PASS))
    assert statuses(path) == ["fail", "pass"]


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


def test_a_line_is_read_across_pieces_but_not_without_limit(path, writer, monkeypatch):
    writer.end(result(A, Status.PASS, message="x" * 600_000))
    assert len(JournalReader(path).run().results[0].message) == 600_000
    monkeypatch.setattr("v4l2probe.results.journal.reader._LONGEST_LINE", 500_000)
    with pytest.raises(SetupError, match=r"line 3.*longer than"):
        JournalReader(path).run()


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
