"""What a failure shows, less what differs each time that the same thing is shown."""

from __future__ import annotations

import re
import select
import zlib
from collections.abc import Sequence
from enum import IntEnum, IntFlag
from typing import NamedTuple

from v4l2probe.results.model import (
    ALSO,
    LOGGED,
    NEXT_OFFENDER,
    QUIET,
    RETURNS,
    Call,
    Result,
    Severity,
    Wanted,
)
from v4l2probe.results.triage import sites
from v4l2probe.uapi import describe
from v4l2probe.uapi.colorimetry import Colorspace, Quantization, XferFunc, YcbcrEnc
from v4l2probe.uapi.constants import BufFlag, Field, ParmCap

_LONGEST = 150
_READ = 1000
"""Characters of one offender's text that are looked at."""
_WAITS = ("poll", "select", "epoll")
_SIZES = ("sizeimage", "bytesperline", "buffersize", "io_size", "length")
_ENUMS: dict[str, type[IntEnum]] = {
    "field": Field,
    "colorspace": Colorspace,
    "xfer_func": XferFunc,
    "ycbcr_enc": YcbcrEnc,
    "quantization": Quantization,
}
_DESCRIPTIVE = re.compile("|".join(("reserved.*", "priv", *_ENUMS)))
_RELATIONS = {"anything but ": "!=", "at most ": "<=", "at least ": ">=", "": "=="}
_FLAGS: dict[tuple[str, str], type[IntFlag]] = {
    **{(call, "flags"): BufFlag for call in ("QBUF", "DQBUF", "QUERYBUF", "PREPARE_BUF")},
    **{(call, "capability"): ParmCap for call in ("G_PARM", "S_PARM")},
}

_CALL = r"(?P<call>\b\w+\([^()]*\))"
# These are the sentences of `expect_errno` and `expect_member`.
_ERRNO = re.compile(
    rf"{_CALL}[^;:]*? (?:succeeded|(?:gave|=) (?P<errno>E[A-Z0-9]+)); "
    r"expected (?P<wanted>an error|(?:success|E[A-Z0-9]+)(?: or \w+)*)$"
)
_NUMBER = r"-?(?:0x[0-9a-f]{1,16}|0|[1-9]\d{0,19})"
_MEMBER = re.compile(
    rf"{_CALL}[^;:]*: (?P<path>[\w.\[\]]+)(?: & (?P<mask>{_NUMBER}))? is (?P<found>{_NUMBER}); "
    rf"expected (?P<relation>{'|'.join(_RELATIONS)})(?P<value>{_NUMBER})$"
)
_RESERVED = re.compile(
    rf"(?P<name>\w+)(?:\([^()]*\)[^;:]*:| leaves) (?:[\w\[\]]+\.)*reserved[\w\[\]]* (?:is|at) "
    rf"(?P<found>{_NUMBER}); expected 0$"
)
_SUBJECT = re.compile(r"\bid=[\w|]+|\b(?:CROP|COMPOSE|NATIVE)\w*")
_WHERE = re.compile(r"^(?:pad \d+[^:()]*: |\w+ \d+x\d+: )")
"""The pad or the mode that a check had come to."""
_VARYING = re.compile(
    r"(?P<kept>'[^']*'|\(0x[0-9a-f]+\)|\b\d*[A-Z_]\w*|\b[a-z]\w*)"
    r"|/dev/\S+|(?:0x[0-9a-f]+|-?\d+(?:\.\d+)?)(?:(?:x|, )-?\d+)*"
)


class Symptom(NamedTuple):
    text: str
    severity: Severity | None = None
    """None if it depends on the clause."""


def _subject(call: str) -> str:
    """The call's name, with the control or the rectangle that it is about."""
    name, _, arguments = call.partition("(")
    about = _SUBJECT.search(arguments.partition(")")[0])
    return f"{name}({about[0].removeprefix('id=')})" if about else name


def _of_errno(call: str, errno: str, wanted: Sequence[str]) -> Symptom:
    # The first is what the clause asks for, and any others are tolerated.
    due = {"": "success", "*": "an error"}.get(wanted[0], wanted[0])
    answer = f"gives {errno}" if errno else "succeeds"
    another = errno and wanted[0]
    return Symptom(
        f"{_subject(call)} {answer}; expected {due}", Severity.MINOR if another else None
    )


def _bits(call: str, member: str, bits: int) -> str:
    flags = _FLAGS.get((call.partition("(")[0], member), ())
    names = "|".join(str(flag.name) for flag in flags if flag and flag & bits == flag)
    return names or f"{bits:#x} in {member}"


def _value(member: str, number: int) -> str:
    names = (each.name for each in _ENUMS.get(member, ()) if each == number)
    return next(names, hex(number) if number > 0xFFFF else str(number))


def _of_member(call: str, found: int, wanted: Wanted) -> Symptom:
    member = re.sub(r"\[\d+\]", "", wanted.field.rpartition(".")[2])
    relation, severity = wanted.relation, None
    if wanted.mask != -1 and (member == "flags" or member.startswith("capabilit")):
        due = wanted.value if relation == "==" else wanted.mask
        wrong = (("wrongly sets", found & wanted.mask & ~due), ("does not set", due & ~found))
        what = " and ".join(f"{verb} {_bits(call, member, bits)}" for verb, bits in wrong if bits)
    elif _DESCRIPTIVE.fullmatch(member):
        what, severity = f"gives {member} {_value(member, found)}", Severity.MINOR
    elif relation == "!=" and wanted.mask == -1 and not found and member != "index":
        what = f"gives {member} {found}"
    else:
        noun = "count" if member == "result" else member
        amount = {">=": "small", "<=": "large"}.get(relation)
        what = f"gives a {noun} that is too {amount}" if amount else f"gives the wrong {noun}"
        severity = Severity.CRITICAL if relation == ">=" and member in _SIZES else None
    return Symptom(f"{_subject(call)} {what or f'gives the wrong {member}'}", severity)


def _of_wait(found: int, wanted: Wanted) -> Symptom:
    """poll(), select() and epoll all ask the driver's one poll handler."""
    synonyms = select.POLLRDNORM | select.POLLWRNORM
    missing, extra = wanted.value & ~found, found & wanted.mask & ~wanted.value
    verb, events = ("does not report", missing) if missing else ("wrongly reports", extra)
    return Symptom(f"poll {verb} {describe.event_names(events & ~synonyms or events)}")


def _of_wanted(call: Call, wanted: Wanted) -> Symptom | None:
    if wanted.errnos and call.errno not in wanted.errnos:
        return _of_errno(call.text, call.errno, wanted.errnos)
    found = call.result if wanted.field == "result" else call.got.get(wanted.field, 0)
    if not wanted.field or not isinstance(found, int):
        return None
    if call.name in _WAITS and wanted.relation == "==":
        return _of_wait(found, wanted)
    return _of_member(call.text, found, wanted)


def _is_kernel_data(value: int) -> bool:
    """Checks fill a reserved member with one byte, and a small number may be the driver's own."""
    return value > 0xFFFF and len(set(value.to_bytes(-(-value.bit_length() // 8), "little"))) > 1


def _of_sentence(text: str) -> Symptom | None:
    if (found := _RESERVED.search(text)) and _is_kernel_data(int(found["found"], 0)):
        name = found["name"].removeprefix("VIDIOC_")
        return Symptom(f"{name} gives kernel data in a reserved member", Severity.CRITICAL)
    if found := _ERRNO.search(text):
        names = {"success": "", "an error": "*"}
        wanted = [names.get(name, name) for name in found["wanted"].split(" or ")]
        return _of_errno(found["call"], found["errno"] or "", wanted)
    if (found := _MEMBER.search(text)) and not found["call"].startswith(_WAITS):
        mask, relation = int(found["mask"] or "-1", 0), _RELATIONS[found["relation"]]
        test = Wanted(0, ("",), found["path"], mask, relation, int(found["value"], 0))
        return _of_member(found["call"], int(found["found"], 0), test)
    return None


def _of_words(text: str, result: Result) -> Symptom:
    """Words alone may fit many bugs, so they are told apart by their clause."""
    hung = Severity.CRITICAL if " was still blocked" in text else None
    text = re.sub(r"\b[A-Z_]+\([^()]*\)", lambda call: _subject(call[0]), _WHERE.sub("", text))
    words = " ".join(_VARYING.sub(lambda found: found["kept"] or "N", text).split())
    return Symptom(f"{next(iter(result.clauses), result.id)}: {words}".rstrip(": "), hung)


def _of_kernel(result: Result) -> list[Symptom]:
    """A report explains whatever the check saw, and a crash a call that died or hung with it."""
    parts = [part[:_READ] for part in result.message.split(ALSO)]
    if QUIET not in result.clauses:
        return [_of_hang(result, parts)]
    logged = [part for part in parts if part.startswith(LOGGED)] or parts[:1]
    # A report's first line follows our own words and their colon. The log is that of the first.
    first, *later = (part.partition(": ")[2] or part for part in logged)
    texts = [sites.of_report(first, result.kernel_log), *(sites.of_report(h, "") for h in later)]
    # The last is the one that may be a crash.
    found = [Symptom(text, Severity.CRITICAL) for text in reversed(texts)]
    if RETURNS in result.clauses and all(h.startswith("WARNING") for h in (first, *later)):
        found.insert(0, _of_hang(result, [part for part in parts if part not in logged] or parts))
    return found


def _of_hang(result: Result, parts: Sequence[str]) -> Symptom:
    pending = next((call for call in result.calls if call.result is None), None)
    if pending is None:
        return Symptom(f"{result.id}: {parts[-1]}", Severity.CRITICAL)
    what = "kills its caller" if "killed" in parts[-1] else "hangs"
    site = sites.of_hang(result.stack)
    return Symptom(
        f"{_subject(pending.text)} {what}{f' in {site}' * bool(site)}", Severity.CRITICAL
    )


def symptoms(result: Result) -> list[Symptom]:
    """One for each offender that a failure names."""
    if QUIET in result.clauses or RETURNS in result.clauses:
        return _of_kernel(result)
    offenders = [text[:_READ] for text in result.message.split(NEXT_OFFENDER)]
    found = [_of_sentence(text) for text in offenders]
    wanted = result.wanted
    if found == [None] and wanted and 0 <= wanted.call < len(result.calls):
        found = [_of_wanted(result.calls[wanted.call], wanted)]
    return [known or _of_words(text, result) for known, text in zip(found, offenders, strict=True)]


def finding(found: Sequence[Symptom]) -> str:
    """The worst comes first. What has to be cut leaves a checksum, so that it still tells apart."""
    ordered = sorted(found, key=lambda symptom: symptom.severity is not Severity.CRITICAL)
    first, *others = dict.fromkeys(symptom.text for symptom in ordered)
    whole = "; ".join([first, *others])
    if len(whole) <= _LONGEST:
        return whole
    checksum = zlib.crc32(whole.encode(errors="backslashreplace"))
    more = f", and {len(others)} more" if others else ""
    return f"{first[:_LONGEST]}{'...' * (len(first) > _LONGEST)}{more} [{checksum:08x}]"
