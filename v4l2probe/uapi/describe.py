"""Turns recorded calls into fields and into text."""

from __future__ import annotations

import ctypes
import os
import select
from collections.abc import Mapping
from enum import IntEnum
from functools import lru_cache
from operator import attrgetter
from typing import Any

from v4l2probe.uapi import fourcc, structs
from v4l2probe.uapi.constants import BufFlag, BufType, Memory
from v4l2probe.uapi.trace import Answer, Snapshot, errno_name

Fields = dict[str, int | str]

_FORMAT_MEMBER = {
    1: "pix", 2: "pix", 3: "win", 4: "vbi", 5: "vbi", 6: "sliced", 7: "sliced", 8: "win",
    9: "pix_mp", 10: "pix_mp", 11: "sdr", 12: "sdr", 13: "meta", 14: "meta",
}  # fmt: skip
_MEMORY_MEMBER: dict[int, str] = {Memory.USERPTR: "userptr", Memory.DMABUF: "fd"}
_EVENTS = ("POLLIN", "POLLPRI", "POLLOUT", "POLLERR", "POLLHUP", "POLLNVAL", "POLLRDNORM")
_BUFFER_FLAGS = ("MAPPED", "QUEUED", "DONE", "ERROR", "IN_REQUEST", "PREPARED", "LAST")
_WAITS = ("poll", "select", "epoll")
_MOST_SHOWN = 5


@lru_cache
def type_name(number: int) -> str:
    """`capture`, `output-mplane`, `vbi-capture`: a buffer type as ids and messages spell it."""
    return _spell(BufType, number).removeprefix("video-")


def event_names(events: int) -> str:
    names = [name for name in (*_EVENTS, "POLLWRNORM") if events & getattr(select, name)]
    return "|".join(names) or "0"


def flag_names(flags: int) -> str:
    return "|".join(name for name in _BUFFER_FLAGS if flags & BufFlag[name]) or "0"


def _spell(kind: type[IntEnum], number: Any) -> str:
    try:
        return kind(number).name.lower().replace("_", "-")
    except ValueError:
        return str(number)


def _member_in_use(union: Any, owner: Any, memory: int) -> str:
    """Which member of a union counts: the one that the API names, or the first to cover it."""
    preferred = ""
    if isinstance(owner, structs.v4l2_format):
        preferred = _FORMAT_MEMBER.get(owner.type, "")
    elif isinstance(owner, structs.v4l2_streamparm):
        preferred = "output" if "output" in type_name(owner.type) else "capture"
    elif isinstance(owner, structs.v4l2_buffer) and _FORMAT_MEMBER.get(owner.type) == "pix_mp":
        preferred = "planes"
    elif isinstance(owner, structs.v4l2_buffer | structs.v4l2_plane):
        preferred = _MEMORY_MEMBER.get(memory, "")
    used = len(bytes(union).rstrip(b"\0"))
    sizes: dict[str, int] = {name: ctypes.sizeof(kind) for name, kind, *_ in union._fields_}
    if preferred in sizes:
        return preferred
    return next((name for name, size in sizes.items() if size >= used), next(iter(sizes)))


@lru_cache(maxsize=4096)
def _paths(kind: Any, path: str) -> dict[str, str]:
    """Of each member of a structure or union that is itself at `path`."""
    anonymous = getattr(kind, "_anonymous_", ())
    names = (entry[0] for entry in kind._fields_)
    return {name: path if name in anonymous else f"{path}.{name}".lstrip(".") for name in names}


def _walk(found: Fields, value: Any, path: str, owner: Any, memory: int) -> Fields:
    if isinstance(value, ctypes.Structure):
        for name, below in _paths(type(value), path).items():
            if type(inner := getattr(value, name)) is int:
                found[below] = inner
            else:
                _walk(found, inner, below, value, memory)
    elif isinstance(value, ctypes.Array):
        if any(bytes(value)):
            for index, element in enumerate(value):
                _walk(found, element, f"{path}[{index}]", owner, memory)
    elif isinstance(value, ctypes.Union):
        name = _member_in_use(value, owner, memory)
        below = _paths(type(value), path)[name]
        _walk(found, getattr(value, name), below, value, memory)
    elif isinstance(value, bytes):
        found[path] = value.decode("latin-1")
    else:
        found[path or "value"] = getattr(value, "value", value) or 0
    return found


def fields(argument: Any) -> Fields:
    """A ctypes object's members by C path, such as `fmt.pix.width`, zero or not."""
    return _walk({}, argument, "", None, getattr(argument, "memory", 0))


@lru_cache(maxsize=1024)
def _decode(kind: Any, snapshot: Snapshot) -> Fields:
    own, pointed = snapshot
    argument = kind.from_buffer_copy(own)
    found = fields(argument)
    if pointed:
        buffer = kind is structs.v4l2_buffer
        name, element = (
            ("m.planes", structs.v4l2_plane) if buffer else ("controls", structs.v4l2_ext_control)
        )
        found = {key: value for key, value in found.items() if not key.startswith(("m.", name))}
        array = (element * (len(pointed) // ctypes.sizeof(element))).from_buffer_copy(pointed)
        _walk(found, array, name, None, argument.memory if buffer else 0)
    return found


def given(answer: Answer) -> Fields:
    if answer.before is None:
        return dict(answer.arguments)
    kind: Any = type(answer.argument)
    own = answer.before[0]
    found = _decode(kind, answer.before)
    if len(own) > 8 and own.count(0xFF) > len(own) // 2:
        filled = _decode(kind, (b"\xff" * len(own), b""))
        return {"fill": 0xFF, **{k: v for k, v in found.items() if filled.get(k) != v}}
    # An array of zeros leaves no field either, so a missing array has to be said.
    missing = {} if answer.before[1] else _null_array(kind, found)
    return {**{key: value for key, value in found.items() if value}, **missing}


def _null_array(kind: Any, found: Fields) -> Fields:
    if kind is structs.v4l2_buffer and _FORMAT_MEMBER.get(int(found["type"])) == "pix_mp":
        return {} if found["m.planes"] else {"m.planes": 0}
    empty = kind is structs.v4l2_ext_controls and found["count"] and not found["controls"]
    return {"controls": 0} if empty else {}


def got(answer: Answer) -> Fields:
    if answer.name in _WAITS and answer.ok and answer.result:
        return {"revents": answer.result}
    if answer.after is None:
        return {}
    kind: Any = type(answer.argument)
    return {k: v for k, v in _decode(kind, answer.after).items() if v}


def _show(key: str, value: int | str) -> str:
    leaf = key.rpartition(".")[2]
    if isinstance(value, str):
        return value if leaf == "path" else f"{leaf}={value!r}"
    if leaf in ("pixelformat", "pixel_format", "dataformat"):
        return fourcc.decode(value)
    if leaf == "events":
        return event_names(value)
    if leaf == "timeout":
        return f"{value} ms"
    return f"{leaf}={value:#x}" if leaf in ("id", "address", "fill") else f"{leaf}={value}"


def _arguments(answer: Answer, before: Mapping[str, Any]) -> list[str]:
    kind = type(answer.argument)
    if answer.name in ("VIDIOC_STREAMON", "VIDIOC_STREAMOFF") and answer.before:
        return [type_name(before.get("value", 0))]
    if kind is structs.v4l2_requestbuffers:
        memory = _spell(Memory, before.get("memory", 0))
        return [type_name(before.get("type", 0)), memory, str(before.get("count", 0))]
    if kind is structs.v4l2_buffer:
        index = [] if answer.name == "VIDIOC_DQBUF" else [str(before.get("index", 0))]
        return [type_name(before.get("type", 0)), *index]
    if answer.name == "open":
        access = ("O_RDONLY", "O_WRONLY", "O_RDWR", "3")[before["flags"] & os.O_ACCMODE]
        return [before["path"], access + ("|O_NONBLOCK" if before["flags"] & os.O_NONBLOCK else "")]
    if answer.name in ("close", "dup"):
        return [f"fd {answer.fd}"]
    if answer.name in ("mmap", "munmap"):
        return [_show(key, before[key]) for key in ("length", "offset") if key in before]
    rest = dict(before)
    typed = kind in (structs.v4l2_format, structs.v4l2_streamparm, structs.v4l2_fmtdesc)
    shown = [type_name(rest.pop("type", 0))] if typed else []
    shown += [_show(key, value) for key, value in rest.items()]
    return shown if len(shown) <= _MOST_SHOWN else [*shown[:_MOST_SHOWN], "…"]


def _outcome(answer: Answer) -> str:
    if answer.result is None:
        return " did not return"
    if answer.errno:
        return f" = {errno_name(answer.errno)}"
    if answer.name in _WAITS:
        return f" = {event_names(answer.result)}"
    if answer.name in ("VIDIOC_REQBUFS", "VIDIOC_CREATE_BUFS"):
        return f" = {member(answer, 'count')}"
    if answer.name == "VIDIOC_DQBUF":
        return f" = {member(answer, 'index')}"
    if answer.name == "VIDIOC_QUERYBUF":
        return f" flags={flag_names(member(answer, 'flags'))}"
    if answer.name in ("open", "dup"):
        return f" = fd {answer.result}"
    return f" = {answer.result}" if answer.name in ("read", "write") else ""


def text(answer: Answer) -> str:
    """`REQBUFS(capture, mmap, 2) = 2`."""
    arguments = ", ".join(_arguments(answer, given(answer)))
    return f"{answer.name.removeprefix('VIDIOC_')}({arguments}){_outcome(answer)}"


def member(answer: Answer, path: str) -> Any:
    """One of `got`, which is 0 if it is not there."""
    if "[" not in path and answer.after is not None:
        return attrgetter(path)(type(answer.argument).from_buffer_copy(answer.after[0]))
    return got(answer).get(path, 0)
