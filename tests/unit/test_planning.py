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
from v4l2probe.results.model import Status
from v4l2probe.uapi.constants import BufCap


def planned(kind, out=Path(), *, virtual=False, destructive=False, known=()):
    capabilities = Cap[kind.name] | Cap.STREAMING | Cap.READWRITE
    identity = Identity("/dev/swradio0", "", "acme", "", "", "", "sdr", capabilities)
    info = NodeInfo(identity, (QueueInfo(kind, (Memory.MMAP,), BufCap(0), ()),))
    device = Device("radio", info, DeviceEntry("radio", Match(), virtual=virtual), known=known)
    job = Job(destructive=destructive)
    plan = Plan(RunContext(job, out, (device,), frozenset(), out))
    cases = [case for check, _ in bundled_checks().values() for case in plan.add(check, Path())]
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
