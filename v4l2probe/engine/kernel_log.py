"""Watches the kernel's log and taint for signs that it is in trouble."""

from __future__ import annotations

import errno
import os
import re
from contextlib import suppress
from dataclasses import dataclass

# Drivers print "WARNING:" lines of their own, so these are the kernel's exact forms. A hung-task
# notice is not among them: it comes minutes after the check that hung, which has failed already.
_TROUBLE = re.compile(
    r"^(?:\[[ 0-9.]+\] *)?(?:watchdog: )?("
    r"WARNING: (?:CPU: \d+|\S+ at \S+\+0x|possible |inconsistent lock|suspicious RCU|bad unlock"
    r"|lock held|held lock|[Nn]ested lock|(?:HARD|SOFT)IRQ|.* still has locks)"
    r"|BUG: |kernel BUG at |Oops: |general protection fault|Unable to handle kernel"
    r"|\[ BUG: |BUG \S+ \(.*\): |rcu: INFO: \S+ self-detected stall|[a-z ]+: [0-9a-f]{4} \[#\d+\]"
    r"|Internal error: |UBSAN: |Kernel panic).*",
    re.MULTILINE,
)
_PID = re.compile(r"\bPID: (\d+)")
_WHO = re.compile(r"^WARNING: CPU: \d+ PID: \d+ |, CPU#\d+: .*| \[#\d+\].*")
_TAINTED = "/proc/sys/kernel/tainted"
_TAINTS = {5: "a bad page", 7: "an oops", 9: "a warning", 14: "a soft lock-up"}
_LONGEST = 32_000


@dataclass(frozen=True)
class Trouble:
    signature: str
    """Part of `text` that is the same when the same thing happens again."""
    text: str
    pid: int = 0
    """Of the task that it happened in."""


def find_troubles(log: str) -> list[Trouble]:
    """Each report in a log, with what follows it. Lines of one oops count as several."""
    troubles: dict[str, Trouble] = {}
    for found in _TROUBLE.finditer(log):
        text = log[found.start() : found.start() + _LONGEST]
        signature = _WHO.sub("", found[0][found.start(1) - found.start() :]).strip()
        pid = _PID.search(text)
        troubles.setdefault(signature, Trouble(signature, text, int(pid[1]) if pid else 0))
    return list(troubles.values())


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
        self._taint = self._read_taint()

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
            # Programs can write to the log too, under other facilities.
            if int(priority) < 8:
                lines.append(f"[{int(microseconds) / 1e6:12.6f}] {message.splitlines()[0]}\n")
        return "".join(lines)

    def troubles(self) -> tuple[str, list[Trouble]]:
        """`read`, and the reports in it. A new taint is a report if the log shows none."""
        taint = self._read_taint()
        log = self.read()
        new, self._taint = taint & ~self._taint, taint
        if not log and not new:
            return "", []
        found = find_troubles(log)
        causes = [cause for bit, cause in _TAINTS.items() if new >> bit & 1]
        if causes and not found:
            signature = f"the kernel was tainted by {' and '.join(causes)}"
            log += f"{signature}\n"
            found = [Trouble(signature, log[-_LONGEST:])]
        elif found:
            # A report sets the taint at its end, which may be after we looked.
            self._taint |= sum(1 << bit for bit in _TAINTS)
        return log[-_LONGEST:] if not found else found[0].text, found

    def close(self) -> None:
        for fd in (self._fd, self._taint_fd):
            if fd >= 0:
                os.close(fd)
        self._fd = self._taint_fd = -1
