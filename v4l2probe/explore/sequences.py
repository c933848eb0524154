"""Where sequences come from, and how one is made shorter."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count

import hypothesis
from hypothesis import configuration, strategies
from hypothesis.internal.conjecture import providers

from v4l2probe.explore.model import ENOUGH, Model, Op, Step

Steps = tuple[Step, ...]

# None stands for what an ordinary application would do next. Without that, few sequences would
# get as far as a frame.
_MIX = (
    *[None] * 8, *[Op.QBUF, Op.DQBUF] * 4, *[Op.QUERYBUF] * 3,
    *[Op.REQBUFS, Op.STREAMON, Op.STREAMOFF] * 2, Op.STREAMON,
    Op.CREATE_BUFS, Op.MAP, Op.UNMAP, Op.WAIT, Op.WAIT, Op.CLOSE,
)  # fmt: skip
_INDEXED = (Op.QUERYBUF, Op.QBUF, Op.MAP)
_NUMBERS = {
    Op.REQBUFS: (1, 0, 2, ENOUGH, 0, 3),
    Op.CREATE_BUFS: (1, 2),
    **dict.fromkeys(_INDEXED, (0, 1, 0, 1, 2, 3, 0, 4)),
}
_CHOICES = 64
_ROUND = 500


class _OutOfTime(BaseException):
    """Hypothesis lets this through, where it would take an Exception for a finding."""


def _onward(model: Model, handle: int, side: int, variety: int) -> Iterator[Step]:
    def step(op: Op, number: int = 0) -> Step:
        return Step(op, number, handle, side)

    queue = model.queue(handle, side)
    if not queue.count:
        yield step(Op.REQBUFS, (ENOUGH, 2, ENOUGH, 1)[variety % 4])
        if variety & 4:
            yield from (step(Op.MAP, index) for index in range(queue.count))
    elif queue.streaming and queue.queued and variety % 4:
        yield step(Op.DQBUF)
    else:
        yield from (step(Op.QBUF, n) for n in range(queue.count) if n not in queue.queued)
        yield step(Op.STREAMON)


def steps_from(choices: bytes, model: Model) -> Iterator[Step]:
    """Two bytes make a choice. It is read only when the model has followed the one before."""
    sides = range(len(model.outputs))
    for what, how in zip(choices[::2], choices[1::2], strict=True):
        # One choice in eight is made on the handle that does not own the queue.
        handle = (model.queue(0, 0).owner or 0) ^ (what >= 224)
        op, variety = _MIX[what % len(_MIX)], how >> 1
        if op is None:
            for side in sides[:: -1 if how & 1 else 1]:
                yield from _onward(model, handle, side, variety)
        else:
            numbers = _NUMBERS.get(op, (0,))
            yield Step(op, numbers[variety % len(numbers)], handle, how % len(sides))


def generate(seed: int, attempt: Callable[[bytes], bool]) -> None:
    """Calls `attempt` with random choices until it returns False. A seed gives the same ones."""
    # It would parse all of our source for constants to try. That takes many seconds in a guest,
    # and would make a seed mean something else after every edit.
    if hasattr(providers, "_local_constants"):
        providers._get_local_constants = lambda: providers._local_constants

    # One draw for a whole sequence: under emulation a draw costs more than a call.
    given = hypothesis.given(strategies.binary(min_size=2 * _CHOICES, max_size=2 * _CHOICES))
    settings = hypothesis.settings(
        max_examples=_ROUND,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        derandomize=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    errors: list[Exception] = []

    def example(choices: bytes) -> None:
        try:
            more = attempt(choices)
        except Exception as error:
            errors.append(error)
            more = False
        if not more:
            raise _OutOfTime

    with tempfile.TemporaryDirectory() as home, suppress(_OutOfTime):
        configuration.set_hypothesis_home_dir(home)
        # In rounds, because Hypothesis remembers every example of one.
        for number in count():
            hypothesis.seed(seed + (number << 32))(settings(given(example)))()
    if errors:
        raise errors[0]


def _simpler(steps: Steps) -> Iterator[Steps]:
    size = len(steps) // 2
    while size:
        for start in range(0, len(steps) - size, size):
            yield steps[:start] + steps[start + size :]
        size //= 2
    if steps[-1].handle:
        yield tuple(step._replace(handle=1 - step.handle) for step in steps)
    for index in sorted({step.number for step in steps if step.op in _INDEXED}):
        yield tuple(
            step._replace(number=0) if step.op in _INDEXED and step.number == index else step
            for step in steps
        )
    for place, step in enumerate(steps):
        least = 1 if step.op in (Op.REQBUFS, Op.CREATE_BUFS) else 0
        for number in range(least, step.number):
            yield (*steps[:place], step._replace(number=number), *steps[place + 1 :])
    for first in range(len(steps) - 2):
        for second in range(first + 1, len(steps) - 1):
            yield steps[:first] + steps[first + 1 : second] + steps[second + 1 :]


def _weight(steps: Sequence[Step]) -> tuple[int, int, int]:
    return len(steps), sum(step.number for step in steps), sum(step.handle for step in steps)


def shrink(steps: Steps, failing: Callable[[Steps], Steps | None]) -> list[Steps]:
    """Ever simpler sequences, down to one from which no step or pair of steps can be taken.

    `failing` gives the steps up to the fault, if it is still there. Hypothesis's shrinker is not
    used: it gives up on answers that depend on timing, and spends hundreds of tries on the bytes.
    """
    found, tried = [steps], {steps}
    while True:
        for candidate in _simpler(found[-1]):
            if candidate not in tried and _weight(candidate) < _weight(found[-1]):
                tried.add(candidate)
                if shorter := failing(candidate):
                    found.append(shorter)
                    break
        else:
            return found
