"""The `checks` decorator."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

from v4l2probe.check.scopes import NODES, Scope
from v4l2probe.check.shared_stream import Stream

Body = TypeVar("Body", bound=Callable[..., None])
_ATTRIBUTE = "v4l2probe_check"


class Only(Enum):
    """When a check may run. The value is what the report says otherwise."""

    ALWAYS = ""
    THOROUGH = "an exhaustive sweep: needs --thorough"
    DESTRUCTIVE = "disconnects or unbinds the device: needs --destructive"
    VIRTUAL = "on real hardware this has effects outside the machine: needs --destructive"
    INJECTING = "makes the kernel's allocations fail: needs --inject-faults"
    KMEMLEAK = "needs root and CONFIG_DEBUG_KMEMLEAK, as with `vm --kernel debug`"


@dataclass(frozen=True)
class Check:
    id: str
    clauses: tuple[str, ...]
    scope: Scope
    purpose: str = ""
    only: Only = Only.ALWAYS
    alone: bool = False
    proves_flow: bool = False
    device: str = ""
    """If set, no other device gets a result, not even a skip. No bundled check sets it."""
    stream: Stream = Stream.OWN

    def attach(self, body: Body) -> Body:
        setattr(body, _ATTRIBUTE, self)
        return body


def check_of(body: Any) -> Check | None:
    found = getattr(body, _ATTRIBUTE, None)
    return found if isinstance(found, Check) else None


def checks(
    clause: str,
    *more: str,
    each: Scope = NODES,
    only: Only = Only.ALWAYS,
    alone: bool = False,
    proves_flow: bool = False,
    stream: Stream = Stream.OWN,
) -> Callable[[Body], Body]:
    """Makes a test function a check of these clauses, run for each variant of a scope.

    Its id is the first clause's subject, and then its name less `test_`. `alone` keeps every other
    device idle, for a check that reads a system-wide counter. Where no frames come at all, checks
    that need them are `untested`, except one that `proves_flow`: that is the one to fail.
    `stream` lets the check share a running stream with others.
    """

    def declare(body: Body) -> Body:
        name = f"{clause.partition('.')[0]}.{body.__name__.removeprefix('test_')}"
        purpose = " ".join((body.__doc__ or "").split())
        check = Check(name, (clause, *more), each, purpose, only, alone, proves_flow, stream=stream)
        return check.attach(body)

    return declare
