"""The model, the making and shrinking of sequences, and the command's refusals."""

from errno import EAGAIN, EBUSY, EINVAL

import pytest

from v4l2probe import cli, spec
from v4l2probe.device.buffer import State
from v4l2probe.explore import rules, sequences
from v4l2probe.explore.model import Model, Op, Step
from v4l2probe.uapi.constants import BufCap

ALLOCATE, START, STOP = Step(Op.REQBUFS, 4), Step(Op.STREAMON), Step(Op.STREAMOFF)
DEQUEUE = Step(Op.DQBUF)
FILL = tuple(Step(Op.QBUF, index) for index in range(4))
RUNNING = (ALLOCATE, *FILL, START)
OTHER_SIDE = tuple(step._replace(side=1) for step in RUNNING)
PLAIN, M2M = (False,), (False, True)


def after(outputs, *steps, **answer):
    model = Model(outputs)
    for step in steps:
        model.apply(step, count=step.number, **answer)
    return model


def test_every_rule_cites_a_clause():
    assert {rule.clause for rule in rules.ALL} - set(spec.catalogue()) == set()
    assert len({rule.name for rule in rules.ALL}) == len(rules.ALL)


@pytest.mark.parametrize(
    ("outputs", "before", "step", "rule", "errnos"),
    [
        (PLAIN, (), START, rules.START_RANGE, (EINVAL,)),
        (PLAIN, (ALLOCATE,), START, rules.STARTS, (0,)),
        (PLAIN, (Step(Op.CREATE_BUFS, 1),), START, rules.STARTS, (0, EINVAL)),
        ((True,), (ALLOCATE,), START, rules.STARTS, (0, EINVAL)),
        (PLAIN, (ALLOCATE,), Step(Op.QBUF, 4), rules.QUEUE_RANGE, (EINVAL,)),
        (PLAIN, RUNNING, FILL[0], rules.QUEUE_ONCE, (EINVAL,)),
        (PLAIN, (*RUNNING, STOP), FILL[0], rules.QUEUES, (0,)),
        (PLAIN, (*RUNNING, STOP), DEQUEUE, rules.EMPTIES, (EAGAIN, EINVAL)),
        (PLAIN, (ALLOCATE, START), DEQUEUE, rules.ONLY_QUEUED, (EAGAIN, EINVAL)),
        (PLAIN, (ALLOCATE, FILL[0], START), DEQUEUE, rules.FRAMES, (0, EAGAIN)),
        (PLAIN, RUNNING, DEQUEUE, rules.FRAMES, (0,)),
        (PLAIN, RUNNING, Step(Op.REQBUFS), rules.ALLOCATES, (0, EBUSY)),
        (PLAIN, (ALLOCATE, Step(Op.MAP)), ALLOCATE, rules.KEEPS_MAPPED, (EBUSY,)),
        (PLAIN, (ALLOCATE,), STOP._replace(handle=1), rules.OWNED, (EBUSY,)),
        (PLAIN, (ALLOCATE, Step(Op.CLOSE, 0, 1)), START._replace(handle=1), rules.OWNED, (EBUSY,)),
        (PLAIN, (ALLOCATE, Step(Op.CLOSE)), ALLOCATE._replace(handle=1), rules.ALLOCATES, (0,)),
        (PLAIN, (ALLOCATE, Step(Op.REQBUFS)), ALLOCATE._replace(handle=1), rules.ALLOCATES, (0,)),
        (M2M, RUNNING, ALLOCATE._replace(handle=1), rules.ALLOCATES, (0,)),
        (M2M, RUNNING, DEQUEUE, rules.NEEDS_BOTH, (EAGAIN, EINVAL)),
        (M2M, (*RUNNING, *OTHER_SIDE), DEQUEUE, rules.FRAMES, (0,)),
        (M2M, (*RUNNING, *OTHER_SIDE, STOP, *FILL, START), DEQUEUE, rules.FRAMES, (0, EAGAIN)),
    ],
)
def test_what_is_allowed(outputs, before, step, rule, errnos):
    assert after(outputs, *before).allowed(step)[:2] == (rule, errnos)


def test_a_driver_that_orphans_buffers_may_free_mapped_ones():
    model = after(PLAIN, ALLOCATE, Step(Op.MAP), capabilities=int(BufCap.SUPPORTS_ORPHANED_BUFS))
    assert model.allowed(ALLOCATE).errnos == (0,)


def test_only_a_queued_buffer_may_come_back():
    model = after(PLAIN, ALLOCATE, FILL[2], START)
    assert model.fault(DEQUEUE, 2, 0) is None
    assert model.fault(DEQUEUE, 1, 0).rule is rules.ONLY_QUEUED


@pytest.mark.parametrize(
    ("before", "states"),
    [
        ((ALLOCATE,), {State.DEQUEUED}),
        ((ALLOCATE, *FILL), {State.QUEUED}),
        (RUNNING, {State.QUEUED, State.DONE}),
        ((*RUNNING, STOP), {State.DEQUEUED}),
    ],
)
def test_the_states_that_a_buffer_may_show(before, states):
    model = after(PLAIN, *before)
    assert {s for s in State if not model.fault(Step(Op.QUERYBUF), 0, s.value)} == states


def choices(seed, number):
    made = []
    sequences.generate(seed, lambda each: made.append(each) or len(made) < number)
    return made


def test_a_seed_repeats_its_sequences_and_leaves_no_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert choices(1, 20) == choices(1, 20) != choices(2, 20)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("outputs", "absent"),
    [(PLAIN, {rules.NEEDS_BOTH, rules.OUTPUT_IDLE}), (M2M, {rules.OWNED, rules.OWN_DATA})],
)
def test_a_few_sequences_reach_every_situation(outputs, absent):
    reached = {rules.CREATES, *absent}
    for each in choices(1, 30):
        model = Model(outputs)
        for step in sequences.steps_from(each, model):
            if allowed := model.allowed(step):
                reached.add(allowed.rule)
                if 0 in allowed.errnos:
                    index = min(model.queue(step.handle, step.side).queued, default=0)
                    model.apply(step, count=step.number, index=index)
    assert set(rules.ALL) - reached == set()


def test_shrinking_leaves_only_what_the_fault_needs():
    def failing(steps):
        queued = [step.number for step in steps if step.op is Op.QBUF]
        return steps if ALLOCATE in steps and len(set(queued)) < len(queued) else None

    steps = (STOP, ALLOCATE, *FILL, START, DEQUEUE, Step(Op.WAIT), FILL[3])
    assert sequences.shrink(steps, failing)[-1] == (ALLOCATE, FILL[0], FILL[0])


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "Say what to check"),
        (["-d", "/dev/null", "--time", "0"], "--time 0 is out of range"),
        (["-d", "/dev/null", "--seed", "-1"], "--seed -1 is out of range"),
        (["-d", "/dev/null", "--skip", "nothing.*"], "matches none"),
        (["--kernel", "6.1"], "no device of its own"),
    ],
)
def test_bad_input_is_refused(words, said, capsys):
    assert cli.main(["explore", *words]) == 2
    assert said in capsys.readouterr().err


def test_without_hypothesis_it_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setattr("v4l2probe.cli.explore.find_spec", lambda _: None)
    assert cli.main(["explore", "-d", "/dev/null"]) == 2
    assert "v4l2probe[explore]" in capsys.readouterr().err
