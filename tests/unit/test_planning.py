"""What is planned for a device, before any call is made."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.unit import runs
from v4l2probe import BufType, Cap, Memory
from v4l2probe.check import Device
from v4l2probe.check.index import bundled_checks
from v4l2probe.device.info import Identity, NodeInfo, QueueInfo
from v4l2probe.engine.context import RunContext
from v4l2probe.engine.job import Job
from v4l2probe.engine.plan import Plan
from v4l2probe.profile.model import DeviceEntry, Known, Match
from v4l2probe.results import journal
from v4l2probe.results.model import REPETITION, Status
from v4l2probe.uapi.constants import BufCap


def every_case(plan):
    return [case for check, _ in bundled_checks().values() for case in plan.add(check)]


def planned(kind, out=Path(), *, virtual=False, destructive=False, known=()):
    capabilities = Cap[kind.name] | Cap.STREAMING | Cap.READWRITE
    identity = Identity("/dev/swradio0", "", "acme", "", "", "", "sdr", capabilities)
    info = NodeInfo(identity, (QueueInfo(kind, (Memory.MMAP,), BufCap(0), ()),))
    device = Device("radio", info, DeviceEntry("radio", Match(), virtual=virtual), known=known)
    job = Job(destructive=destructive)
    plan = Plan(RunContext(job, out, (device,), frozenset(), out))
    cases = every_case(plan)
    assert cases
    return plan, cases


def planned_queues(kind, **options):
    _, cases = planned(kind, **options)
    return {case.variant.queue.type for case in cases if case.variant.queue}


def test_a_real_transmitter_is_not_started_unasked():
    assert planned_queues(BufType.SDR_OUTPUT) == set()


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (BufType.SDR_OUTPUT, {"destructive": True}),
        (BufType.SDR_OUTPUT, {"virtual": True}),
        (BufType.SDR_CAPTURE, {}),
    ],
)
def test_other_radios_stream(kind, options):
    assert planned_queues(kind, **options) == {kind}


def test_only_a_steady_known_failure_goes_stale_by_passing(tmp_path):
    entries = Known("buffer.*", "a race", intermittent=True), Known("read.*", "mended")
    plan, cases = planned(BufType.SDR_CAPTURE, tmp_path, known=entries)
    with runs.begin(tmp_path / journal.NAME) as writer:
        plan.close(cases)
        for case in cases:
            writer.end(replace(case.planned, status=Status.PASS))

    assert [
        entry.reason for entry in journal.JournalReader(tmp_path / journal.NAME).run().stale
    ] == ["mended"]


STOPPED = "streamoff.stays_stopped"
MEMORIES = Memory.MMAP, Memory.USERPTR, Memory.DMABUF
VIDEOBUF2 = BufCap.SUPPORTS_ORPHANED_BUFS


def camera_plan(out=Path(), *, memories=MEMORIES, capabilities=VIDEOBUF2, earlier=(), **job):
    claims = Cap.VIDEO_CAPTURE | Cap.STREAMING
    identity = Identity("/dev/video0", "", "acme", "", "", "", "video-capture", claims)
    info = NodeInfo(identity, (QueueInfo(BufType.VIDEO_CAPTURE, memories, capabilities, ()),))
    devices = (Device("camera", info, DeviceEntry("camera", Match())),)
    keys = frozenset(("camera", name) for name in earlier)
    return Plan(RunContext(Job(**job), out, devices, frozenset(), out, planned=keys))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "mmap"),
        ({"thorough": True}, "mmap userptr dmabuf"),
        ({"memories": MEMORIES[1:]}, "userptr"),
        ({"capabilities": BufCap(0)}, "mmap userptr dmabuf"),
        ({"keyword": "stays_stopped and camera"}, "mmap"),
        ({"keyword": "not dmabuf"}, "mmap"),
        ({"keyword": f"{STOPPED}.capture-dmabuf and camera"}, "dmabuf"),
        ({"keyword": "userptr or mmap"}, "mmap userptr"),
        ({"keyword": "not mmap"}, "userptr dmabuf"),
        ({"earlier": [f"{STOPPED}.capture-dmabuf"]}, "mmap dmabuf"),
    ],
)
def test_a_repetition_runs_only_if_it_is_asked_for(options, expected):
    cases = camera_plan(**options).add(bundled_checks()[STOPPED][0])
    assert [case.variant.memory.name.lower() for case in cases] == expected.split()


def test_a_repetition_keeps_its_id_and_is_not_claimed(tmp_path):
    plan = camera_plan(tmp_path)
    with runs.begin(tmp_path / journal.NAME):
        plan.close(plan.add(bundled_checks()[STOPPED][0]))

    results = journal.JournalReader(tmp_path / journal.NAME).run().results
    assert [(r.id, r.status) for r in results if r.message == REPETITION] == [
        (f"{STOPPED}.capture-{memory}", Status.UNTESTED) for memory in ("userptr", "dmabuf")
    ]
