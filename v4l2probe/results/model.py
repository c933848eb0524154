"""What a run found. Every report is a function of a `Run`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from fnmatch import fnmatchcase
from typing import Any

Key = tuple[str, str]
"""A device's name and a result's id: unique in a run, and stable across runs."""

NEXT_OFFENDER = "; next, "
"""Joins the failures in the message of a check that names several."""
UNFINISHED = "it did not run to its end: "
"""Starts a failure's note about its clean-up, or about another of its rounds."""
ALSO = "; also, "
"""Joins what the check saw and what the supervisor saw."""
LOGGED = "the kernel logged: "
REPETITION = "a repetition with another memory type or mode: needs --thorough"
"""Why a variant is untested, for which another variant of its check stands."""

QUIET = "kernel.quiet"
RETURNS = "kernel.returns"
SUPERVISED = (QUIET, RETURNS)
"""Clauses with no check of their own: every check is held to them."""


class Status(str, Enum):
    """A verdict. The members are in order of concern, worst first."""

    FAIL = "fail"
    ERROR = "error"
    NOTRUN = "notrun"
    KNOWN = "known"
    DIVERGENT = "divergent"
    UNTESTED = "untested"
    PASS = "pass"
    SKIP = "skip"


EXCUSED = (Status.KNOWN, Status.DIVERGENT)
"""These fail only a strict run."""
BROKEN = (Status.FAIL, *EXCUSED)
"""The driver did not do what the clause says."""


class Severity(str, Enum):
    """How bad a failure is, worst first."""

    CRITICAL = "critical"
    """A crash, hang or kernel report, a buffer too small for its picture, leaked kernel data."""
    MAJOR = "major"
    """An ordinary application gets wrong data, or cannot work."""
    MINOR = "minor"
    """Another errno, a flag, an absurd request taken."""

    @property
    def rank(self) -> int:
        return _SEVERITY_RANK[self]


@dataclass(frozen=True)
class Clause:
    """One testable statement of the specification, in our words."""

    id: str
    text: str
    url: str
    page: str = ""
    convention: bool = False
    """Applications rely on it, but no page states it."""
    divergence: str = ""
    """What Linux's own core does instead of what the text says."""
    severity: Severity | None = None
    """That of breaking it, if its page states one."""


@dataclass(frozen=True)
class Call:
    """A system call that a check made.

    `name` is a C name: an ioctl (`VIDIOC_QBUF`), or open, close, dup, read, write, poll, select,
    epoll, mmap, munmap or sleep. `given` and `got` hold an ioctl argument's non-zero fields before
    and after the call, by C member path (`fmt.pix.width`, `m.planes[0].length`; `value` for a
    plain integer; `fill` for a byte that the whole structure was first filled with; `address` for
    a deliberately bad pointer). Other calls have their arguments there: open `path`, `flags`;
    read and write `count`, `address`; poll, select and epoll `events`, `timeout` (ms) and got
    `revents`; mmap and munmap `length`, `offset`, `prot`, `flags`; sleep `timeout`.
    """

    name: str
    text: str
    """For people: `REQBUFS(capture, mmap, 2) = 2`."""
    fd: int = -1
    result: int | None = 0
    """None if the call never returned."""
    errno: str = ""
    time: float = 0.0
    """Seconds since the check began."""
    given: Mapping[str, int | str] = field(default_factory=dict)
    got: Mapping[str, int | str] = field(default_factory=dict)


@dataclass(frozen=True)
class Wanted:
    """What one call should have answered, in a form that a reproducer can test.

    The call must end in one of `errnos` ("" is success, "*" any error). If it succeeds and `field`
    is set (a key of `Call.got`, or `result`), `field & mask` must be in the relation `relation`
    (==, !=, <=, >=) to `value`.
    """

    call: int
    """Index into `Result.calls`."""
    errnos: tuple[str, ...] = ("",)
    field: str = ""
    mask: int = -1
    relation: str = "=="
    value: int = 0


@dataclass(frozen=True)
class Thumbnail:
    """A small copy of a test pattern, as it should have been or as it was."""

    label: str
    width: int
    height: int
    rgb: str
    """Six hexadecimal digits for each pixel, line by line."""


@dataclass(frozen=True)
class Result:
    """The verdict of one check on one device."""

    id: str
    device: str
    status: Status
    clauses: tuple[str, ...] = ()
    message: str = ""
    """What was seen, or why there is no verdict."""
    duration: float = 0.0
    notes: tuple[str, ...] = ()
    calls: tuple[Call, ...] = ()
    """Kept for fail, known, divergent and error."""
    wanted: Wanted | None = None
    unreplayable: str = ""
    """Why `calls` cannot be replayed one after another, if so."""
    kernel_log: str = ""
    stack: str = ""
    """The kernel stack of a hung call, or the Python traceback of an error."""
    reason: str = ""
    """The profile's reason for a known failure."""
    link: str = ""
    intervals: tuple[float, ...] = ()
    """Seconds between consecutive frames, where the check measured them."""
    pictures: tuple[Thumbnail, ...] = ()
    """Kept for fail and known."""
    rounds: Mapping[str, int] = field(default_factory=dict)
    """With --repeat, how often each status came out. `status` is the worst of them."""
    severity: Severity | None = None
    """For fail, known and divergent."""
    finding: str = ""
    """The same short text for failures that show the same evidence."""

    def updated(self, **changes: Any) -> Result:
        """As `dataclasses.replace`, which is too slow to be used on every result."""
        made = object.__new__(Result)
        vars(made).update(vars(self), **changes)
        return made

    @property
    def key(self) -> Key:
        return self.device, self.id

    @property
    def varies(self) -> bool:
        return len(self.rounds) > 1

    @property
    def hides_an_error(self) -> bool:
        """Whether it is a failure that outranked an error, or a round that was not run."""
        if self.status is not Status.FAIL:
            return False
        return Status.ERROR.value in self.rounds or any(
            n.startswith(UNFINISHED) for n in self.notes
        )

    def reaches(self, threshold: Severity) -> bool:
        """Whether a failure is this bad or worse."""
        return self.severity is None or self.severity.rank <= threshold.rank


@dataclass(frozen=True)
class DeviceRecord:
    """A device that was tested."""

    name: str
    path: str = ""
    driver: str = ""
    card: str = ""
    bus_info: str = ""
    version: str = ""
    role: str = ""
    profile: str = ""
    capabilities: Mapping[str, Any] = field(default_factory=dict)
    """What probing found, as `probe --json` prints it."""
    feeder: Mapping[str, Any] = field(default_factory=dict)
    """The built-in feeder's `width`, `height`, `pixelformat` and `fps`, or its `command`."""


@dataclass(frozen=True)
class PlannedKnown:
    """A profile's known failure, and the planned results that it covers."""

    check: str
    profile: str
    reason: str
    keys: tuple[Key, ...]


@dataclass(frozen=True)
class Stale:
    """A profile's known failure whose checks ran and passed."""

    check: str
    profile: str
    reason: str = ""


@dataclass(frozen=True)
class Settled:
    """A verdict that needs no call, such as most skips, and the devices that get it."""

    id: str
    status: Status
    clauses: tuple[str, ...]
    message: str
    devices: tuple[str, ...]


@dataclass(frozen=True)
class Run:
    """Everything that is known about a run, finished or not."""

    version: str = ""
    started: str = ""
    """ISO 8601, with an offset."""
    kernel: str = ""
    machine: str = ""
    profiles: tuple[str, ...] = ()
    strict: bool = False
    quick: bool = False
    """Only the selection of --quick was run."""
    again: tuple[str, ...] = ()
    """The start of a command that repeats the run; `-k` and a check can be added to it."""
    devices: tuple[DeviceRecord, ...] = ()
    clauses: Mapping[str, Clause] = field(default_factory=dict)
    results: tuple[Result, ...] = ()
    """In the order of the plan. A planned check with no verdict is `notrun`."""
    notices: tuple[str, ...] = ()
    """Limits of this run that a reader should know, such as an unreadable kernel log."""
    problems: tuple[str, ...] = ()
    """Set-up errors, and why the run was broken off. Any makes the exit code at least 2."""
    stale: tuple[Stale, ...] = ()

    @property
    def counts(self) -> Counter[Status]:
        return count(self.results)

    @property
    def exit_code(self) -> int:
        return self.exit_code_at(Severity.MINOR)

    def exit_code_at(self, threshold: Severity) -> int:
        """Only failures this bad or worse give 1."""
        failing = BROKEN if self.strict else (Status.FAIL,)
        if any(r.status in failing and r.reaches(threshold) for r in self.results):
            return 1
        counts = self.counts
        incomplete = self.problems or counts[Status.ERROR] or counts[Status.NOTRUN]
        incomplete = incomplete or any(r.hides_an_error for r in self.results)
        return 2 if incomplete or not counts[Status.PASS] else 0


def covers(glob: str, result_id: str) -> bool:
    """Whether a known failure's `check` names this id, or one that it is below."""
    return fnmatchcase(result_id, glob) or fnmatchcase(result_id, f"{glob}.*")


def count(results: Iterable[Result]) -> Counter[Status]:
    return Counter(result.status for result in results)


_RANK = {status: rank for rank, status in enumerate(Status)}
_SEVERITY_RANK = {severity: rank for rank, severity in enumerate(Severity)}


def concern(result: Result) -> int:
    """A sort key that puts the worst result first."""
    return _RANK[result.status] * len(Severity) + (result.severity.rank if result.severity else 0)
