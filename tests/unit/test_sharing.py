"""Which checks share a stream, and the verdict of one that fails there."""

from itertools import pairwise
from types import SimpleNamespace

import pytest

from tests.unit.test_planning import camera_plan, every_case
from v4l2probe import Bench, Failed, Stream, Untested
from v4l2probe.engine import execution, sandbox, sharing
from v4l2probe.results.model import Status
from v4l2probe.uapi.constants import BufCap


def planned(**options):
    plan = camera_plan(**options)
    cases = every_case(plan)
    plan.close(cases, write=False)
    assert sorted(map(id, plan.cases)) == sorted(map(id, cases))
    return plan.cases


def heirs(cases):
    return [second for first, second in pairwise(cases) if sharing.hands_over(first, second)]


def test_every_check_that_can_inherit_a_stream_does():
    cases = planned(repeat=2)

    takers = [case for case in cases if case.check.stream in (Stream.SHARES, Stream.ENDS)]
    assert takers
    assert set(takers) <= set(heirs(cases))


def test_a_stream_is_of_one_round_and_one_memory_type():
    for first, second in pairwise(planned(repeat=2, thorough=True)):
        if sharing.hands_over(first, second):
            assert (first.round, first.variant.memory) == (second.round, second.variant.memory)


def test_a_driver_without_videobuf2_shares_none():
    assert heirs(planned(capabilities=BufCap(0))) == []


@pytest.mark.parametrize(
    ("shared", "alone", "status", "message", "doubted"),
    [
        (Failed("shared"), Failed("alone"), Status.FAIL, "alone", False),
        (Failed("shared"), None, Status.FAIL, "shared", True),
        (Untested("shared"), None, Status.PASS, "", False),
        (None, Failed("alone"), Status.PASS, "", False),
    ],
)
def test_trouble_on_a_shared_stream_is_tried_again_alone(
    monkeypatch, shared, alone, status, message, doubted
):
    case = next(case for case in planned() if case.check.stream is Stream.SHARES)
    inherited = Bench(case.device, case.variant)
    inherited.shared = SimpleNamespace(users=["streamon.earlier"])
    monkeypatch.setattr(execution, "_inherited", lambda _: inherited)
    monkeypatch.setattr(sandbox, "at_exit", {})
    monkeypatch.setattr("sys.breakpointhook", None)

    def runner(_case, _following, outcome):
        outcome.phase_ended("call", shared if outcome.bench is inherited else alone)

    result = execution.execute(runner, case, None, lambda _: None, {}).result

    assert (result.status, result.message) == (status, message)
    assert (execution.ONLY_SHARED in result.notes) == doubted
