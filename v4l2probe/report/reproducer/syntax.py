"""Recorded values as C. Whatever a journal holds ends up as a number, a known name or a string."""

from __future__ import annotations

import ctypes
import errno
import os
import re
import select
from collections.abc import Iterable, Mapping
from typing import Any

from v4l2probe.report import escape
from v4l2probe.uapi import ioctls, structs
from v4l2probe.uapi.constants import BufType, Memory

_IOCTLS = {each.name: each for each in vars(ioctls).values() if isinstance(each, ioctls.Ioctl)}
_PATH = re.compile(r"[A-Za-z_]\w*(\[\d{1,5}\])*(\.[A-Za-z_]\w*(\[\d{1,5}\])*)*", re.ASCII)
POINTED = {"m.planes": structs.v4l2_plane, "controls": structs.v4l2_ext_control}
_TYPES = {kind.value: f"V4L2_BUF_TYPE_{kind.name}" for kind in BufType}
_MEMORIES = {kind.value: f"V4L2_MEMORY_{kind.name}" for kind in Memory}
_HEXADECIMAL = ("id", "flags", "capabilities", "priv", "which", "code")
_EVENTS = ("POLLIN", "POLLPRI", "POLLOUT", "POLLERR", "POLLHUP", "POLLRDNORM", "POLLWRNORM")
_OPEN_FLAGS = ("O_WRONLY", "O_RDWR", "O_NONBLOCK", "O_CLOEXEC")
_WIDTH = 92


class Unreplayable(Exception):
    """The message completes "it cannot be replayed, because ..."."""


def string(text: str, encoding: str = "utf-8") -> str:
    """Octal escapes, since a hexadecimal one has no end; and `?`, since it starts trigraphs."""
    data = text.encode(encoding, "backslashreplace")
    plain = (chr(b) if 32 <= b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in data)
    return f'"{"".join(plain)}"'


def comment(text: str) -> str:
    """One line of ASCII that neither ends a comment, starts one nor joins the next line."""
    plain = escape.line(text).encode("ascii", "backslashreplace").decode()
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", plain).rstrip("\\ ")


def number(value: int | str, *, hexadecimal: bool = False) -> str:
    if not isinstance(value, int) or not -(2**63) <= value < 2**64:
        raise Unreplayable(f"its record has {value!r} in place of a number")
    if value == -(2**63):
        return "(-0x7fffffffffffffffLL - 1)"
    return hex(value) if value >= 2**31 or (hexadecimal and value > 9) else str(int(value))


def _bits(value: int | str, names: Iterable[str], source: Any, none: str) -> str:
    rest, found = int(number(value), 0), []
    for name in names:
        if rest & (bit := getattr(source, name)) == bit:
            rest &= ~bit
            found.append(name)
    return " | ".join([*found, number(rest, hexadecimal=True)] if rest else found) or none


def events(value: int | str) -> str:
    return _bits(value, _EVENTS, select, "0")


def open_flags(value: int | str) -> str:
    return _bits(value, _OPEN_FLAGS, os, "O_RDONLY")


def mapping_flags(prot: int | str, flags: int | str) -> str:
    import mmap

    access = _bits(prot, ("PROT_READ", "PROT_WRITE"), mmap, "PROT_NONE")
    return f"{access}, {_bits(flags, ('MAP_SHARED', 'MAP_PRIVATE'), mmap, '0')}"


def error(name: str) -> str:
    if name in errno.errorcode.values():
        return name
    if numbered := re.fullmatch(r"errno ([0-9]{1,4})", name):
        return numbered[1]
    raise Unreplayable(f"{name!r} is no error number")


def fourcc(value: int) -> str:
    letters = (value % 2**32).to_bytes(4, "little").decode("latin-1")
    if value >> 32 or not re.fullmatch(r"[A-Za-z0-9 ]{4}", letters):
        return number(value, hexadecimal=True)
    return f"v4l2_fourcc({', '.join(map(repr, letters))})"


def constant(request: ioctls.Ioctl, path: str, value: int | str) -> str:
    """A member's value, by its name where it has one."""
    if isinstance(value, str):
        return string(value, "latin-1")
    leaf = path.rpartition(".")[2]
    typed = re.search("BUF|_FMT|PARM|STREAMO|SELECTION|CROP", request.name)
    if typed and leaf in ("type", "value") and value in _TYPES:
        return _TYPES[value]
    if leaf == "memory" and value in _MEMORIES:
        return _MEMORIES[value]
    if leaf in ("pixelformat", "pixel_format", "dataformat"):
        return fourcc(value)
    return number(value, hexadecimal=leaf in _HEXADECIMAL)


def request_named(name: str) -> ioctls.Ioctl:
    if name not in _IOCTLS:
        raise Unreplayable(f"it uses {name}, which a reproducer cannot")
    return _IOCTLS[name]


def type_of(argument: Any) -> str:
    if issubclass(argument, ctypes.Structure):
        return f"struct {argument.__name__}"
    return f"__{'s' if argument(-1).value < 0 else 'u'}{8 * ctypes.sizeof(argument)}"


def member_type(argument: Any, path: str) -> Any:
    """The ctypes type at `path`. This is what vouches for a path before it is written as C."""
    if not _PATH.fullmatch(path):
        raise Unreplayable(f"its record has {path!r} in place of a member")
    array, _, rest = path.partition("[")
    if array in POINTED and rest:
        argument, path = POINTED[array], rest.partition(".")[2]
    elif path == "value" and not issubclass(argument, ctypes.Structure):
        return argument
    for part in path.split("."):
        name, *indexes = part.split("[")
        argument = _members(argument).get(name)
        for _ in indexes:
            argument = getattr(argument, "_type_", None)
        if not isinstance(argument, type):
            raise Unreplayable(f"its record names {path}, which is no member")
    return argument


def _members(kind: Any) -> dict[str, Any]:
    found = {entry[0]: entry[1] for entry in getattr(kind, "_fields_", ())}
    for name in getattr(kind, "_anonymous_", ()):
        found.update(_members(found.pop(name)))
    return found


def braces(members: Mapping[str, str]) -> str:
    pairs = (f"{'' if path[0] == '[' else '.'}{path} = {value}" for path, value in members.items())
    return f"{{ {', '.join(pairs) or 0} }}"


def wrapped(statement: str) -> str:
    """Indents a statement, and breaks it between members and arguments, never inside a string."""
    lines = [""]
    for piece in re.findall(r'(?:"[^"]*"|[^"])+?(?:, |\{ |$)', statement):
        if lines[-1] and len(lines[-1]) + len(piece) > _WIDTH - 8 * (len(lines) > 1):
            lines.append("")
        lines[-1] += piece
    return "\t" + "\n\t\t".join(line.rstrip() for line in lines)
