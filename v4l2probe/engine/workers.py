"""Checks several pieces of hardware at once, in processes forked after collection.

An xdist worker imports pytest and collects every suite again. On a small board or under emulation
that takes longer than most devices' checks, and a fork pays nothing.
"""

from __future__ import annotations

import os
import signal
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NoReturn, TypeVar

from v4l2probe.uapi.process import on_parent_death

T = TypeVar("T")
_GLANCE = 0.2


def deal(groups: Sequence[Sequence[T]], most: int) -> list[list[T]]:
    """Shares whole groups out among lanes, about evenly."""
    lanes: list[list[T]] = [[] for _ in range(min(most, len(groups)))]
    for group in sorted(groups, key=len, reverse=True):
        min(lanes, key=len).extend(group)
    return lanes


def _be_lane(work: Callable[[list[T]], None], lane: list[T]) -> NoReturn:
    try:
        on_parent_death(signal.SIGINT)
        work(lane)
    except Exception:
        # What it leaves undone is `notrun`.
        traceback.print_exc()
    finally:
        os._exit(0)


def run(lanes: list[list[T]], work: Callable[[list[T]], None], idle: Callable[[], None]) -> None:
    """Ctrl-C reaches the lanes by itself, as they are in our process group."""
    running = [os.fork() or _be_lane(work, lane) for lane in lanes]
    try:
        while running := [pid for pid in running if not os.waitpid(pid, os.WNOHANG)[0]]:
            idle()
            time.sleep(_GLANCE)
    finally:
        for pid in running:
            with suppress(ChildProcessError):
                os.waitpid(pid, 0)
