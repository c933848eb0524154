"""What a run was asked to do. It is kept in the journal, so that the run can be resumed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from v4l2probe.engine.selection import Selection
from v4l2probe.errors import SetupError
from v4l2probe.options import DEBUG_KERNEL
from v4l2probe.profile.model import Profile
from v4l2probe.results import journal, store
from v4l2probe.version import __version__

_DEBUG_SLOWNESS = 3


@cache
def load_profile(name_or_path: str) -> Profile:
    """A run reads each profile once. Its checks need none of the libraries that this does."""
    from v4l2probe.profile import loader

    return loader.load(name_or_path)


@dataclass(frozen=True)
class Job:
    devices: tuple[str, ...] = ()
    all: bool = False
    profiles: tuple[str, ...] = ()
    keyword: str = ""
    clauses: tuple[str, ...] = ()
    shard: str = ""
    suites: tuple[str, ...] = ()
    strict: bool = False
    destructive: bool = False
    thorough: bool = False
    quick: bool = False
    inject_faults: bool = False
    repeat: int = 1
    workers: int = 0
    """At most this many pieces of hardware at once. With 0, a few for each processor."""
    load_modules: bool = False
    kernel: str = ""
    """The guest's, if the run is in one."""
    modules: tuple[str, ...] = ()
    coverage: bool = False
    explore: Mapping[str, Any] = field(default_factory=dict)
    """If not empty, the options of a search that takes the place of the suites."""

    def __post_init__(self) -> None:
        if self.quick and self.thorough:
            raise SetupError("--quick leaves checks out, and --thorough adds some. Give only one.")

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Job:
        given = {f.name: data[f.name] for f in fields(cls) if f.name in data}
        values: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in given.items()
        }
        for name, value in values.items():
            if type(value) is not type(getattr(cls(), name)):
                raise SetupError(f"The journal's `{name}` is damaged. Start a new run.")
        return cls(**values)

    @property
    def slowness(self) -> float:
        """That of the kernel, by which each device's own is multiplied."""
        return _DEBUG_SLOWNESS if self.kernel == DEBUG_KERNEL else 1

    @property
    def selection(self) -> Selection:
        return Selection(self.keyword, self.clauses, self.shard)

    def load_profiles(self) -> list[Profile]:
        loaded = map(load_profile, self.profiles)
        return list({profile.source: profile for profile in loaded}.values())

    def begin(self, out: Path, again: tuple[str, ...]) -> None:
        """Makes `out` the folder of a new run of this job."""
        names = [profile.name for profile in self.load_profiles()]
        store.claim(out)
        with journal.JournalWriter(out / journal.NAME, durable=not self.kernel) as writer:
            writer.begin(
                version=__version__,
                started=datetime.now().astimezone().isoformat(timespec="seconds"),
                profiles=names,
                strict=self.strict,
                again=again,
                job=asdict(self),
            )

    def targeting(self) -> tuple[str, ...]:
        """The options of `run` and `vm` that choose devices, allow checks and judge them."""
        valued = {"-d": self.devices, "--profile": self.profiles, "--suite": self.suites}
        flags = {
            "--all": self.all,
            "--destructive": self.destructive,
            "--thorough": self.thorough,
            "--quick": self.quick,
            "--inject-faults": self.inject_faults,
            "--strict": self.strict,
        }
        return (
            *(word for flag, values in valued.items() for v in values for word in (flag, v)),
            *(flag for flag, given in flags.items() if given),
        )
