"""What --quick plans and reports, and how its checks are chosen."""

import json
from collections import Counter
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import pytest

from scripts.quick_checks.choice import Candidate, choose
from scripts.quick_checks.measured import Costs, homes
from tests.commands import v4l2probe
from tests.unit import runs
from v4l2probe import STREAMS, BufType, Cap, Memory, Only, Scope, report, shipped
from v4l2probe.check import Device
from v4l2probe.check.declaration import Check
from v4l2probe.check.index import bundled_checks
from v4l2probe.device.info import Identity, NodeInfo, QueueInfo
from v4l2probe.engine import quick
from v4l2probe.engine.context import RunContext
from v4l2probe.engine.job import Job
from v4l2probe.engine.plan import Plan
from v4l2probe.profile.model import ROLES, DeviceEntry, Known, Match
from v4l2probe.report import verdict
from v4l2probe.results import journal, store
from v4l2probe.results.compare import compare
from v4l2probe.results.model import REPETITION, DeviceRecord, Result, Run, Status
from v4l2probe.uapi.constants import BufCap

CHECKS = {name: check for name, (check, _) in bundled_checks().items()}
MODULES = {name: shipped.SUITES / module for name, module in homes().items()}
MEMORIES = Memory.MMAP, Memory.USERPTR, Memory.DMABUF
QUEUE = "querycap format reqbufs qbuf dqbuf streamon streamoff"
SUBJECTS = {
    "video-capture": f"{QUEUE} read control event picture selection race power sensor",
    "video-output": f"{QUEUE} picture selection",
    "m2m": f"{QUEUE} m2m picture request",
    "encoder": f"{QUEUE} encoder encoder-cmd",
    "decoder": f"{QUEUE} decoder decoder-cmd",
    "stateless-decoder": f"{QUEUE} stateless request",
    "vbi-capture": f"{QUEUE} vbi sliced-vbi read",
    "vbi-output": f"{QUEUE} vbi write",
    "sdr-capture": f"{QUEUE} sdr tuner",
    "meta-capture": f"{QUEUE} meta",
    "meta-output": f"{QUEUE} meta",
    "touch": QUEUE,
    "radio-receiver": "querycap tuner frequency",
    "radio-transmitter": "querycap modulator frequency",
    "subdev": "subdev sensor libcamera control routing dv-timings",
    "media": "media",
}


def plan_for(out=Path(), known=(), **options):
    capabilities = Cap.VIDEO_CAPTURE | Cap.STREAMING
    identity = Identity("/dev/video0", "", "acme", "", "", "", "video-capture", capabilities)
    info = NodeInfo(identity, (QueueInfo(BufType.VIDEO_CAPTURE, MEMORIES, BufCap(0), ()),))
    device = Device("cam", info, DeviceEntry("cam", Match()), known=known)
    return Plan(RunContext(Job(**options), out, (device,), frozenset(), out))


def cases_of(plan):
    return [case for name, check in CHECKS.items() for case in plan.add(check, MODULES[name])]


@pytest.mark.parametrize("role", [*ROLES, "unknown"])
def test_the_table_names_only_existing_checks_and_their_modules(role):
    assert quick.checks_for(role) - set(CHECKS) == set()
    assert set(quick.modules_for([role])) == {MODULES[name] for name in quick.checks_for(role)}


@pytest.mark.parametrize("role", SUBJECTS)
def test_each_kind_of_node_keeps_its_main_subjects(role):
    kept = {name.partition(".")[0] for name in quick.checks_for(role)}
    assert set(SUBJECTS[role].split()) - kept == set()


@pytest.mark.parametrize("role", [*ROLES, "unknown"])
def test_a_device_that_gives_no_frames_fails_a_check(role):
    cited = {c for name in quick.checks_for(role) for c in CHECKS[name].clauses}
    assert "streamon.starts" in cited or role.startswith(("radio", "subdev", "media"))
    assert "read.blocks" in cited or not {"read.layout", "read.short", "read.efault"} & cited


def test_a_camera_gets_fewer_checks_and_modules_and_one_memory_type():
    reduced, whole = plan_for(quick=True), plan_for()
    cases = cases_of(reduced)

    assert {case.id for case in cases} < {case.id for case in cases_of(whole)}
    assert set(reduced.modules) < set(whole.modules)
    memories = {(case.check.id, case.variant.memory) for case in cases if case.variant.memory}
    several = [name for name, count in Counter(name for name, _ in memories).items() if count > 1]
    assert [name for name in several if not CHECKS[name].proves_flow] == []
    proven = {case.variant.memory for case in cases if case.check.proves_flow}
    assert {memory for _, memory in memories} <= proven


def test_a_vendors_check_runs_in_full(tmp_path):
    check = Check("acme.frames", ("streamon.starts",), STREAMS)

    cases = plan_for(quick=True).add(check, tmp_path / "test_acme.py")

    assert tuple(case.variant.memory for case in cases) == MEMORIES


@pytest.mark.parametrize(
    ("flag", "only"), [("destructive", Only.DESTRUCTIVE), ("inject_faults", Only.INJECTING)]
)
def test_another_flag_still_adds_all_its_checks(flag, only):
    reduced, whole = plan_for(quick=True, **{flag: True}), plan_for(**{flag: True})

    added, wanted = ([c for c in cases_of(p) if c.check.only is only] for p in (reduced, whole))

    assert [case.id for case in added] == [case.id for case in wanted] != []
    assert {MODULES[case.check.id] for case in added} <= set(reduced.modules)


def test_the_journal_says_that_it_was_quick_and_no_known_failure_goes_stale(tmp_path):
    job = Job(quick=True)
    job.begin(tmp_path, ("v4l2probe", "run", *job.targeting()))
    plan = plan_for(tmp_path, (Known("qbuf.*", "only with DMABUF"),), quick=True)
    plan.close(cases := cases_of(plan))
    with journal.JournalWriter(tmp_path / journal.NAME, durable=False) as writer:
        for case in cases:
            writer.end(replace(case.planned, status=Status.PASS))
        writer.finish()

    reader = journal.JournalReader(tmp_path / journal.NAME)
    report.write_all(run := reader.run(), tmp_path)

    assert Job.from_json(reader.job) == job
    assert (run.stale, run.exit_code, run.again[-1]) == ((), 0, "--quick")
    assert store.load(tmp_path / "results.json").quick
    assert store.merge([runs.run_of(Status.PASS), run]).quick


@pytest.mark.parametrize(("thorough", "stale"), [(False, 0), (True, 1)])
def test_a_known_failure_is_not_stale_while_a_repetition_may_need_it(tmp_path, thorough, stale):
    Job().begin(tmp_path, ())
    plan = plan_for(tmp_path, (Known("qbuf.a", "only with DMABUF"),), thorough=thorough)
    scope = Scope(lambda _, v: [replace(v, repeats=v.memory is not Memory.MMAP)], parent=STREAMS)
    plan.close(cases := plan.add(Check("qbuf.a", ("streamon.starts",), scope)))
    with journal.JournalWriter(tmp_path / journal.NAME, durable=False) as writer:
        for case in cases:
            writer.end(replace(case.planned, status=Status.PASS))

    assert len(store.load(tmp_path).stale) == stale


def test_an_older_journal_is_of_a_whole_run():
    older = json.loads(json.dumps(asdict(Job())))
    del older["quick"]
    assert Job.from_json(older) == Job()


@pytest.mark.parametrize("other", [Status.PASS, Status.DIVERGENT, Status.FAIL, Status.ERROR])
def test_a_quick_run_never_says_that_the_driver_conforms(other):
    statement = verdict.conformance(runs.run_of(Status.PASS, other, quick=True))

    assert statement.holds is not True
    assert "only a selection" in str(statement)


@pytest.mark.parametrize("name", ["text", "html", "junit", "ktap", "kcidb", "markdown", "cover"])
def test_reports_say_that_it_was_a_selection(name):
    whole, options = runs.ordinary(), runs.OPTIONS.get(name, {})
    assert "quick" not in report.render(whole, name, **options)
    assert "quick" in report.render(replace(whole, quick=True), name, **options)


@pytest.mark.parametrize(
    ("device", "status", "lost"),
    [
        ("cam", Status.PASS, ["a.c.gone"]),
        ("cam", Status.SKIP, ["a.b.mmap", "a.c.gone"]),
        ("x", Status.PASS, None),
    ],
)
def test_against_a_whole_run_only_a_lost_feature_or_device_is_a_loss(device, status, lost):
    names = ["a.b.mmap", "a.c.mmap", "a.c.dmabuf", "a.c.gone", "a.d"]
    whole = Run(results=tuple(Result(name, "cam", Status.PASS) for name in names))
    first = Result("a.b.mmap" if status is Status.PASS else "a.b", device, status)
    repetition = Result("a.c.dmabuf", device, Status.UNTESTED, message=REPETITION)
    results = first, Result("a.c.mmap", device, Status.PASS), repetition

    found = compare(whole, Run(results=results, devices=(DeviceRecord(device),), quick=True))

    assert [change.key[1] for change in found.lost] == (names if lost is None else lost)


@pytest.mark.parametrize("command", ["run", "vm"])
def test_quick_and_thorough_are_refused_together(command, tmp_path):
    done = v4l2probe(command, "--profile", "vivid", "--quick", "--thorough", "--out", tmp_path)

    assert done.returncode == 2
    assert done.stderr.count("\n") == 1
    assert "Give only one" in done.stderr


def test_the_choice_favours_breadth_within_every_budget():
    def candidate(name, shows, required=False, **seconds):
        return Candidate(name, seconds, Counter(shows), required)

    candidates = [
        candidate("a-first", "a", cam=1),
        candidate("a-second", "a", cam=1),
        candidate("b-dearer", "b", cam=2),
        candidate("c-too-dear-elsewhere", "ccc", cam=0.1, slow=9),
        candidate("no-mutant", "", cam=0.1),
        candidate("required", "", required=True, cam=1),
    ]

    chosen = choose(candidates, {"cam": 4.5, "slow": 5}, dict.fromkeys("abc", 1))

    assert [one.id for one in chosen] == ["required", "a-first", "b-dearer"]


def test_a_check_costs_what_its_first_memory_type_does_on_each_queue():
    check, costs = "qbuf.buffer_is_queued_once", Costs()
    variants = {"capture-mmap": 1, "capture-dmabuf": 10, "output-mmap": 2, "output-dmabuf": 20}

    costs.add("scaler", "m2m", ((f"{check}.{name}", time) for name, time in variants.items()))

    (candidate,) = costs.candidates("m2m")
    assert candidate.seconds == {"scaler": 3}
    assert candidate.evidence == {"qbuf.flags": 1, "qbuf.twice": 1, "qbuf": 2, "buffers/": 1}


def test_each_cause_of_a_real_drivers_known_failure_counts_once_for_its_check():
    check, costs = "qbuf.buffer_is_queued_once", Costs()
    known = partial(Result, device="scaler", status=Status.KNOWN, clauses=("qbuf.twice",))
    results = tuple(
        known(f"{check}.{name}", duration=1, reason="It has no guard.")
        for name in ("capture-mmap", "output-mmap")
    )
    device = DeviceRecord(name="scaler", path="/dev/video0", role="m2m")

    costs.add_run(Run(devices=(device,), results=results))

    (candidate,) = costs.candidates("m2m")
    assert candidate.evidence == {"qbuf.flags": 1, "qbuf.twice": 2, "qbuf": 3, "buffers/": 1}
