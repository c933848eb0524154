"""Hardware that a guest emulates for a profile."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from v4l2probe.profile.model import Profile


def modules_for(profiles: Sequence[Profile]) -> list[str]:
    return []


@contextmanager
def emulating(profiles: Sequence[Profile]) -> Iterator[None]:
    yield
