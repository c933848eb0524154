"""Watches the kernel's log and taint for warnings, oopses and other reports."""

from __future__ import annotations

import errno
import os
import re
import select
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from v4l2probe.engine.report_forms import FORMS, Form, Kind

# These are compiled when the first report comes. CONFIG_PRINTK_CALLER adds the second bracket.
_PREFIX = r"(?:<\d+>)?(?:\[[ 0-9.]+\])?(?:\[ *(?:T(\d+)|C\d+)\])? *"
_WHO = r"^WARNING: CPU: \d+ PID: \d+ |^watchdog: |, CPU#\d+: .*| \[#\d+\].*"
_TASK = r"\bPID: (?P<pid>\d+) Comm: (?P<name>\S+)"
_WARNING_TASK = r", CPU#\d+: (?P<name>.*)/(?P<pid>\d+)|\bPID: (?P<old>\d+)"
_FRAME = r"(\? )?(?<![\w.])([\w.]+)\+0x[0-9a-f]+/0x[0-9a-f]+(?: \[(\w+)[] ])?"
_WORK = r"(?m)^Workqueue: \S+ ()([\w.]+)(?: \[(\w+)\])?"
_INTERRUPTED = (
    r"(?s:</IRQ>.*?(?:</TASK>|\Z))"
    r"|\b(?:el[01]_interrupt|__irq_svc|__irq_usr)\b.*(?:\n.*(?:\+0x|Exception stack|\w{4}: ).*)*"
)
"""The stack of the task that an interrupt happened to arrive in, on x86 and on ARM."""
_ENDS = ("---[ end ", "[ cut ", "FAULT_INJECTION: ", " vmalloc error: ", " allocation failure: ")
"""A failed allocation has a stack of its own, which is no part of the report before it."""
_LONGEST_MESSAGE = 4
"""Lines between "cut here" and the line that starts a report."""
_TAINTED = "/proc/sys/kernel/tainted"
_TAINTS = {5: "a bad page", 7: "an oops", 9: "a warning", 14: "a soft lock-up"}
_LONGEST = 32_000
_PAUSE, _MOST_PAUSES = 0.2, 10


@dataclass(frozen=True)
class KernelReport:
    signature: str
    """Part of `text` that is the same when the same thing happens again."""
    text: str
    headline: str = ""
    """The line that starts the report."""
    kind: Kind | None = None
    """None if there is no report to read, so that it may be about anything."""
    heading: str = ""
    """The headline and the message that goes with it, where a device may be named."""
    pid: int = 0
    """Of the task that it happened in. 0 in an interrupt."""
    task: str = ""
    functions: frozenset[str] = frozenset()
    """On its stacks, apart from the unwinder's guesses."""
    modules: frozenset[str] = frozenset()
    """Those that hold `functions`."""


def _starts(messages: list[str], forms: list[Form]) -> Iterator[tuple[int, Kind, str]]:
    for number, message in enumerate(messages):
        for form in forms:
            if form.key in message and (found := re.match(form.pattern, message)):
                yield number, form.kind, found[found.lastindex or 0].strip()
                break


def _task(headline: str, body: str, caller: str | None) -> tuple[int, str]:
    if found := re.search(_TASK, body):
        return int(found["pid"]), found["name"]
    if found := re.search(_WARNING_TASK, headline):
        return int(found["pid"] or found["old"]), found["name"] or ""
    return int(caller or 0), ""


def find_reports(log: str) -> list[KernelReport]:
    """Each report in a log, with what follows it."""
    if not (forms := [form for form in FORMS if form.key in log]):
        return []
    lines = log.splitlines(keepends=True)
    prefixes = [found for found in map(re.compile(_PREFIX).match, lines) if found]
    messages = [found.string[found.end() :].rstrip() for found in prefixes]
    starts = list(_starts(messages, forms))
    reports: dict[object, KernelReport] = {}
    taken = 0
    for index, (start, kind, signature) in enumerate(starts):
        if start < taken:
            continue
        end = start + 1
        if kind is not Kind.LINE:
            end = _extent(messages, starts, index)
        lead = range(max(taken, start - 1 - _LONGEST_MESSAGE), start)
        first = max((n + 1 for n in lead if "[ cut here ]" in messages[n]), default=start)
        # A WARN's message comes before its first line, or in newer kernels just after.
        warning = messages[start].startswith("WARNING: ")
        after = [m for m in messages[start + 1 : end][:warning] if "Modules linked in" not in m]
        heading = "\n".join(messages[first : start + 1] + after)
        body = "\n".join(messages[first:end])
        pid, task = _task(messages[start], body, prefixes[start][1])
        if kind is not Kind.STALL:
            body, interrupts = re.subn(_INTERRUPTED, "", body)
            pid, task = (0, "") if interrupts else (pid, task)
        frames = [frame for frame in re.findall(_FRAME, body) if not frame[0]]
        # A work function that ends in a call has left the stack.
        frames += re.findall(_WORK, body) if pid else []
        functions = frozenset(frame[1] for frame in frames)
        modules = frozenset(frame[2] for frame in frames if frame[2])
        taken = start + 1 if kind is not Kind.CRASH else end
        if (key := (signature, pid, functions)) not in reports:
            text = "".join(lines[first : first + _LONGEST // 16])[:_LONGEST]
            headline = re.sub(_WHO, "", messages[start])
            reports[key] = KernelReport(
                signature, text, headline, kind, heading, pid, task, functions, modules
            )
    return list(reports.values())


def _extent(messages: list[str], starts: list[tuple[int, Kind, str]], index: int) -> int:
    """Where a report ends. An oops has several lines that could each start one."""
    start, kind, _ = starts[index]
    end = len(messages)
    for following in range(index + 1, len(starts)):
        number, other, _ = starts[following]
        if other is Kind.LINE:
            continue
        dumped = any(" Comm: " in message for message in messages[start:number])
        if dumped or not kind is other is Kind.CRASH:
            end = number
            break
    marks = (n for n in range(start, end) if any(mark in messages[n] for mark in _ENDS))
    return next(marks, end)


class KernelLog:
    """Follows /dev/kmsg from the moment that it is made."""

    def __init__(self) -> None:
        self.obstacle = ""
        self._fd = -1
        try:
            self._fd = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
            os.lseek(self._fd, 0, os.SEEK_END)
        except OSError as error:
            self.obstacle = (
                f"The kernel log cannot be read ({error.strerror}), so a kernel warning is noticed "
                "only if it is the first to taint the kernel. Run as root to have them all."
            )
        self._taint_fd = -1
        with suppress(OSError):
            self._taint_fd = os.open(_TAINTED, os.O_RDONLY)
        self.taint = self._read_taint()
        """The flags that are no news."""

    def earlier(self) -> str:
        """What the kernel still has of its log up to now. Call it before any other reading."""
        if self._fd >= 0:
            os.lseek(self._fd, 0, os.SEEK_SET)
        return self.read()

    def _read_taint(self) -> int:
        try:
            return int(os.pread(self._taint_fd, 32, 0))
        except (OSError, ValueError):
            return 0

    def read(self) -> str:
        """What the kernel has logged since the last call."""
        lines = []
        while self._fd >= 0:
            try:
                record = os.read(self._fd, 8192)
            except OSError as error:
                if error.errno != errno.EPIPE:
                    break
                lines.append("(the kernel's log overflowed here)\n")
                continue
            head, _, message = record.decode(errors="replace").partition(";")
            if not message:
                break
            priority, _, microseconds = head.split(",")[:3]
            # As on the console.
            caller = f"[{head.partition('caller=')[2]:>6}]" if "caller=" in head else ""
            # Programs can write to the log too, under other facilities.
            if int(priority) < 8:
                stamp = f"[{int(microseconds) / 1e6:12.6f}]{caller}"
                lines.append(f"{stamp} {message.splitlines()[0]}\n")
        return "".join(lines)

    def is_quiet(self) -> bool:
        """Whether `reports` would have nothing. This reads none of the log, so a child may ask."""
        unread = self._fd >= 0 and select.select([self._fd], [], [], 0)[0]
        return not unread and not self._read_taint() & ~self.taint

    def reports(self) -> tuple[str, list[KernelReport]]:
        """`read`, and the reports in it. A new taint is a report if the log shows none."""
        taint = self._read_taint()
        log = self.read()
        new, self.taint = taint & ~self.taint, taint
        if not log and not new:
            return "", []
        if found := find_reports(log):
            # Another processor may still be printing the stack that shows whose report it is.
            for _ in range(_MOST_PAUSES):
                time.sleep(_PAUSE)
                if not (more := self.read()):
                    break
                log += more
            found = find_reports(log)
        causes = [cause for bit, cause in _TAINTS.items() if new >> bit & 1]
        if causes and not found:
            signature = f"the kernel was tainted by {' and '.join(causes)}"
            log += f"{signature}\n"
            found = [KernelReport(signature, log[-_LONGEST:], signature)]
        elif found:
            # A report sets the taint at its end, which may be after we looked.
            self.taint |= sum(1 << bit for bit in _TAINTS)
        return log, found

    def close(self) -> None:
        for fd in (self._fd, self._taint_fd):
            if fd >= 0:
                os.close(fd)
        self._fd = self._taint_fd = -1
