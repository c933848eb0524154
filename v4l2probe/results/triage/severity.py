"""How bad a failure is. Evidence that is critical decides, and otherwise the clause does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cache

from v4l2probe.results.model import SUPERVISED, Clause, Result, Severity, Status
from v4l2probe.results.triage.symptoms import Symptom

# For a clause that states no severity. The first glob that fits counts, and with none it is major.
# fmt: off
BY_NAME = {
    Severity.CRITICAL: ("userptr.einval-length", "buffer.format-allocated",
                        "buffer.format-streaming"),
    Severity.MAJOR: ("dmabuf.einval", "libcamera.mandatory-*"),
    Severity.MINOR: (
        # A mistaken request is taken.
        "*.einval*", "*.ebadf", "*.ebadr", "*.efault", "*.enodata", "*.enotty", "*.enolink",
        "*.refusals", "*.read-only", "*.write-only", "*.zero-count", "request.unsupported",
        "request.bad-descriptor", "stateless.needs-*", "stateless.one-buffer",
        "control.out-of-range", "ext-ctrls.adjusts", "subdev.format-adjusted", "parm.adjusts",
        "subdev.interval-adjusted", "subdev.bounds-fixed",
        # A flag, a name or a reserved member is wrong.
        "*.reserved", "*.flags", "*.capabilities", "*.claimed", "*.described", "*-flag", "*-flags",
        "*-flagged", "colorimetry.*", "*.colorimetry", "sensor.raw-colorspace", "format.field",
        "format.extended-fields", "munmap.unmaps", "reqbufs.clears", "querycap.names",
        "querycap.bus-info", "querycap.version", "querycap.one-direction", "media.device-info",
        "media.entities", "ext-ctrls.empty", "ext-ctrls.error-index", "queryctrl.classes",
        "queryctrl.dimensions", "enum-fmt.once", "subdev.lists-distinct", "selection.buffer-bounds",
        # Applications work without it.
        "dbg.chip-info", "dbg.registers",
        "log-status.*", "libcamera.crop-targets", "libcamera.flips", "sensor.mounting",
        "event.every-control", "power.idle", "power.removal", "power.failed-stop",
        "power.ready-when-registered",
    ),
}
# fmt: on


@cache
def by_name(clause: str) -> Severity:
    fitting = (s for s, globs in BY_NAME.items() if any(fnmatchcase(clause, g) for g in globs))
    return next(fitting, Severity.MAJOR)


def severity(result: Result, found: Sequence[Symptom], clauses: Mapping[str, Clause]) -> Severity:
    shown = {symptom.severity for symptom in found}
    if Severity.CRITICAL in shown or set(SUPERVISED).intersection(result.clauses):
        return Severity.CRITICAL
    if result.status is Status.DIVERGENT:
        return Severity.MINOR
    slight = shown == {Severity.MINOR}
    each = [
        (name in clauses and clauses[name].severity)
        or (Severity.MINOR if slight else by_name(name))
        for name in result.clauses or ("",)
    ]
    return min(each, key=lambda one: one.rank)
