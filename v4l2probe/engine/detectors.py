"""What has happened to the kernel, or to its bug detectors, so that silence proves less."""

from __future__ import annotations

import re
from pathlib import Path

_WARN = "a warning was logged, and each WARN_ONCE fires only once in a boot"
_OOPS = (
    "the kernel oopsed. The call that it ended keeps its file open and its locks held until the "
    "next boot, which can change that device's later results, skips included"
)
_LOCKDEP = "lockdep turned itself off, so it finds no more locking bugs"
_KASAN = "KASAN made its one report (boot with kasan_multi_shot for more)"
_UBSAN = "UBSAN made a report, and it reports each line of source only once in a boot"
_DMA_COUNT = "DMA debugging used up its reports (write 1 to dma-api/all_errors in debugfs for more)"
_DMA_OFF = "DMA debugging turned itself off"
_KMEMLEAK = "kmemleak was turned off"
_HUNG = "the hung-task detector used up its reports (see the sysctl kernel.hung_task_warnings)"

_IN_LOG = {
    "turning off the locking correctness validator": _LOCKDEP,
    "INFO: lockdep is turned off": _LOCKDEP,
    "BUG: KASAN: ": _KASAN,
    "UBSAN: ": _UBSAN,
    "DMA-API: debugging out of memory": _DMA_OFF,
    "dma-debug disabled": _DMA_OFF,
    "Kernel memory leak detector disabled": _KMEMLEAK,
}
_TAINT_BAD_PAGE, _TAINT_DIE, _TAINT_WARN = 1 << 5, 1 << 7, 1 << 9


def mentioned(log: str) -> bool:
    return any(text in log for text in _IN_LOG)


def spent(log: str, root: Path = Path("/")) -> list[str]:
    """A phrase for each, from a piece of the log and from what /proc and /sys show now."""

    def read(path: str) -> str:
        try:
            return (root / path).read_text(errors="replace").strip()
        except OSError:
            return ""

    found = [phrase for text, phrase in _IN_LOG.items() if text in log]
    taint = int(read("proc/sys/kernel/tainted") or 0)
    found += [phrase for bit, phrase in ((_TAINT_DIE, _OOPS), (_TAINT_WARN, _WARN)) if taint & bit]
    # The report may have left the log. KASAN's taint remains.
    if taint & _TAINT_BAD_PAGE and " kasan_report\n" in read("proc/kallsyms"):
        found.append(_KASAN)
    if (stats := read("proc/lockdep_stats")) and re.search(r"debug_locks: +0", stats):
        found.append(_LOCKDEP)
    left, unlimited = (read(f"sys/kernel/debug/dma-api/{n}_errors") for n in ("num", "all"))
    if (left == "0" if left else _dma_error(log)) and unlimited in ("", "0"):
        found.append(_DMA_COUNT)
    if read("proc/sys/kernel/hung_task_warnings") == "0":
        found.append(_HUNG)
    if _KASAN in found and "kasan_multi_shot" in read("proc/cmdline").replace("-", "_").split():
        found = [phrase for phrase in found if phrase != _KASAN]
    return list(dict.fromkeys(found))


def _dma_error(log: str) -> bool:
    return "DMA-API: " in log and re.search(r"DMA-API: \S+ \S+: ", log) is not None
