"""Puts the kernel's names for the numbers in the text of calls.

`describe` writes numbers, and the journal keeps them, because a profile's `seen` may quote any
part of such a call. Names are put in when results are read.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from enum import Enum, IntFlag
from functools import cache, lru_cache

from v4l2probe.uapi import fourcc
from v4l2probe.uapi.buscodes import BUS_CODES
from v4l2probe.uapi.colorimetry import Colorspace, Quantization, XferFunc, YcbcrEnc
from v4l2probe.uapi.connectors import TunerType
from v4l2probe.uapi.constants import (
    Cid,
    CtrlFlag,
    CtrlWhich,
    DecCmd,
    EncCmd,
    EventType,
    Field,
    LinkFlag,
    Memory,
    ParmCap,
    Priority,
    SelFlag,
    SelTarget,
    SubdevWhich,
)
from v4l2probe.uapi.controls import CtrlClass, SubscriptionFlag
from v4l2probe.uapi.describe import type_name
from v4l2probe.uapi.graph import SubdevClientCap
from v4l2probe.uapi.vbi import SlicedService

_Namer = Callable[[int], str]
"""Gives nothing for a number that has no name."""

_CALL = re.compile(r"\b([A-Z][A-Z_]+)\(([^()]*)\)")
_ARGUMENT = re.compile(r"(\w+)=(0x[0-9a-f]{1,16}|0|[1-9][0-9]{0,19})")
_ALL_ONES = 0xFFFFFFFF
_CUT = "…"
_NEXT = (CtrlFlag.NEXT_CTRL, CtrlFlag.NEXT_COMPOUND)


def _member(*kinds: type[Enum]) -> _Namer:
    names = {member.value: member.name for kind in kinds for member in kind}
    return lambda number: names.get(number, "")


def _flags(kind: type[IntFlag]) -> _Namer:
    # Before Python 3.11, the members include the masks.
    bits = [flag for flag in kind if flag.bit_count() == 1]

    def name(number: int) -> str:
        found = [flag for flag in bits if flag & number]
        return "|".join(str(flag.name) for flag in found) if sum(found) == number else ""

    return name


def _buffer_type(number: int) -> str:
    return "" if (name := type_name(number)).isdigit() else name


def _fourcc(number: int) -> str:
    name = fourcc.decode(number) if number < _ALL_ONES else ""
    return name if name.isalnum() and name[0].isalpha() else ""


_cid = _member(Cid)


def _control(number: int) -> str:
    flags = [flag for flag in _NEXT if flag & number]
    rest = number - sum(flags)
    own = [_cid(rest) or hex(rest)] if rest else []
    return "" if number == _ALL_ONES else "|".join([*own, *(str(flag.name) for flag in flags)])


_CODES = {code: name for name, code in BUS_CODES.items()}
_ALONE, _KEYED = "{name}", "{member}={name}"
# Calls whose name has this pattern, a member, its names, and how it is shown. The first fit counts.
_RULES: tuple[tuple[str, str, _Namer, str], ...] = (
    ("EVENT", "type", _member(EventType), _ALONE),
    ("EVENT", "flags", _flags(SubscriptionFlag), _ALONE),
    ("TUNER|MODULATOR|FREQ", "type", _member(TunerType), _ALONE),
    ("SELECTION|CROP|BUF|VBI", "type", _buffer_type, _ALONE),
    ("BUF", "memory", lambda number: _member(Memory)(number).lower(), _ALONE),
    ("SELECTION", "target", _member(SelTarget), _ALONE),
    ("SELECTION", "flags", _flags(SelFlag), _ALONE),
    ("SUBDEV", "which", _member(SubdevWhich), _ALONE),
    ("SUBDEV", "code", lambda number: _CODES.get(number, ""), _ALONE),
    ("ENUM_FMT", "mbus_code", lambda number: _CODES.get(number, ""), _ALONE),
    ("CTRL|MENU|EVENT", "id", _control, _KEYED),
    ("CTRLS", "ctrl_class", _member(CtrlWhich, CtrlClass), "which={name}"),
    ("DECODER", "cmd", _member(DecCmd), _ALONE),
    ("ENCODER", "cmd", _member(EncCmd), _ALONE),
    ("PRIORITY", "value", _member(Priority), _ALONE),
    ("PARM", "capability", _flags(ParmCap), _ALONE),
    ("SETUP_LINK", "flags", _flags(LinkFlag), _ALONE),
    ("CLIENT_CAP", "capabilities", _flags(SubdevClientCap), _ALONE),
    ("FMT|BUFS", "sample_format", _fourcc, _KEYED),
    ("FMT|BUFS", "service_set", _flags(SlicedService), _KEYED),
    ("", "field", _member(Field), _KEYED),
    ("", "colorspace", _member(Colorspace), _KEYED),
    ("", "xfer_func", _member(XferFunc), _KEYED),
    ("", "ycbcr_enc", _member(YcbcrEnc), _KEYED),
    ("", "quantization", _member(Quantization), _KEYED),
)
# A member that is zero is left out of a call's text, but these zeros mean something. Each goes
# after the members that precede it in its structure.
_ZEROS = (
    ("^SUBDEV_._(FMT|CROP|SELECTION|ROUTING)$", "which", ()),
    ("_SELECTION$", "target", ("which", "pad", "type")),
    ("CODER_CMD$", "cmd", ()),
)


@cache
def _rule(call: str, member: str) -> tuple[_Namer, str] | None:
    fitting = (rule[2:] for rule in _RULES if rule[1] == member and re.search(rule[0], call))
    return next(fitting, None)


def _argument(call: str, text: str) -> str:
    if not (found := _ARGUMENT.fullmatch(text)):
        return text
    member, number = found[1], int(found[2], 0)
    if (rule := _rule(call, member)) and (name := rule[0](number)):
        return rule[1].format(member=member, name=name)
    is_address = member == "edid" or member.startswith("ptr_")
    return f"{member}={number:#x}" if number == _ALL_ONES or (is_address and number) else text


def _call(found: re.Match[str]) -> str:
    call, arguments = found[1], found[2].split(", ") if found[2] else []
    members = [argument.partition("=")[0] for argument in arguments]
    # An argument with no `=` has been named already.
    if "fill" not in members and all("=" in text or text == _CUT for text in arguments):
        for calls, member, earlier in reversed(_ZEROS):
            if member not in members and re.search(calls, call):
                arguments.insert(sum(name in earlier for name in members), f"{member}=0")
    return f"{call}({', '.join(_argument(call, argument) for argument in arguments)})"


@lru_cache(maxsize=4096)
def named(text: str) -> str:
    """`G_SELECTION(type=9, target=256)` becomes `G_SELECTION(capture-mplane, COMPOSE)`."""
    return _CALL.sub(_call, text)
