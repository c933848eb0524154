"""Where in the kernel a report or a hang happened."""

from __future__ import annotations

import re

_FRAME = r"(?<![\w.])(?<!\? )([\w.]+\+0x[0-9a-f]+)/0x[0-9a-f]+(?: \[(\w+)[^]\n]*\])?"
_PROGRAM_COUNTER = rf"(?:RIP: \w+:|\bpc : |PC is at |\bepc : ){_FRAME}"
_REPORT_END = r"\n.*(?:\[ cut here \]|---\[ end )"
# What differs when a report comes again: its address, error code, processor, task and duration.
_CIRCUMSTANCES = (
    r",? (?:address:|at virtual address|for address|probably for|on CPU#|- CPU#|in process).*"
    r"|: (?:Oops: )?[0-9a-f]{4,}$|\b(?:0x)?[0-9a-f]{8,}\b|:\d+(?= blocked)| for more than.*"
)
_PLACE = r"(?:^|\s)(?:at|in)\b.*|\s\S+:\d+ at\b.*"
_MEDIA_CORE = ("videodev", "mc", "v4l2_mem2mem", "videobuf2_")


def _spell(frame: tuple[str, str]) -> str:
    return f"{frame[0]} [{frame[1]}]" if frame[1] else frame[0]


def _site(own: tuple[str, str] | None, stack: str) -> str:
    """The function itself, and the driver's that called it if it is the kernel's or the core's."""
    frames = [*([own] if own else []), *re.findall(_FRAME, stack)]
    drivers = (frame for frame in frames if frame[1] and not frame[1].startswith(_MEDIA_CORE))
    in_module = next(drivers, None) or next((frame for frame in frames if frame[1]), None)
    return ", from ".join(map(_spell, dict.fromkeys(f for f in (own, in_module) if f)))


def of_report(headline: str, log: str) -> str:
    """`Oops: divide error in acme_set_fmt+0x7f [acme]`. `log` starts with the report."""
    report = re.split(_REPORT_END, log, maxsplit=1)[0]
    own = re.search(_FRAME, headline)
    kind = re.sub(_PLACE, "", headline) if own else re.sub(_CIRCUMSTANCES, "", headline)
    own = own or re.search(_PROGRAM_COUNTER, report)
    site = _site((own[1], own[2] or "") if own else None, report)
    kind = kind.strip(" :,") or "WARNING"
    return f"{kind} in {site}" if site else kind


def of_hang(stack: str) -> str:
    return _site(None, stack)
