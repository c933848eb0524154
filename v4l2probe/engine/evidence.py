"""Recorded calls, as results keep them."""

from __future__ import annotations

import os
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from v4l2probe.results.model import Call, Wanted
from v4l2probe.uapi import describe
from v4l2probe.uapi.trace import Answer, errno_name

if TYPE_CHECKING:
    # `probe` has a sandbox too, and needs nothing of the checks.
    from v4l2probe.check.verdicts import Demand

_MOST = 400
_HEAD = 100
_described: dict[object, tuple[str, Any, Any]] = {}
"""Decoding a call takes far longer than making it, and failures have most calls in common."""

# What another process does is in no trace. A command lever forks in this way too.
_forks: deque[float] = deque(maxlen=64)
os.register_at_fork(
    after_in_parent=lambda: _forks.append(time.monotonic()), after_in_child=_forks.clear
)


@dataclass(frozen=True)
class Evidence:
    calls: tuple[Call, ...] = ()
    wanted: Wanted | None = None
    unreplayable: str = ""


def _idle(answer: Answer) -> bool:
    waited = answer.name in ("poll", "sleep") and answer.result is not None
    return waited or errno_name(answer.errno) in ("EAGAIN", "EWOULDBLOCK")


def _without_long_waits(answers: Sequence[Answer]) -> list[Answer]:
    """A wait for a frame can be hundreds of idle calls. Its first and last few tell the story."""
    kept: list[Answer] = []
    run: list[Answer] = []
    for answer in (*answers, None):
        if answer is not None and _idle(answer):
            run.append(answer)
            continue
        kept += run if len(run) <= 8 else run[:4] + run[-4:]
        kept += [answer] if answer else []
        run = []
    return kept


def _call(answer: Answer, since: float) -> Call:
    outcome = answer.fd, answer.result, errno_name(answer.errno)
    key = answer.name, *outcome, answer.before, answer.after, *answer.arguments.items()
    if key not in _described:
        if len(_described) > _MOST:
            _described.clear()
        _described[key] = describe.text(answer), describe.given(answer), describe.got(answer)
    text, given, got = _described[key]
    return Call(answer.name, text, *outcome, round(answer.started - since, 4), given, got)


def gather(answers: Sequence[Answer], thread: int, demand: Demand | None = None) -> Evidence:
    """`thread` is the check's own."""
    kept = _without_long_waits(answers)
    obstacle = ""
    if any(answer.thread != thread for answer in kept):
        obstacle = "the check uses threads or signals"
    if kept and any(kept[0].started < moment < kept[-1].ended for moment in list(_forks)):
        obstacle = "the check starts another process, or pulls a lever that is a command"
    if len(kept) > _MOST:
        kept = kept[:_HEAD] + kept[_HEAD - _MOST :]
        obstacle = f"only {_MOST} of the check's calls were kept"
    calls = tuple(_call(answer, kept[0].started) for answer in kept)
    wanted = None
    if demand and demand.answer in kept:
        test = demand.errnos, demand.field, demand.mask, demand.relation, demand.value
        wanted = Wanted(kept.index(demand.answer), *test)
    return Evidence(calls, wanted, obstacle)
