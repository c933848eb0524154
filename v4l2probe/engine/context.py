"""A job together with the devices found for it: what every process of a run shares."""

from __future__ import annotations

import math
import os
import socket
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from v4l2probe import spec
from v4l2probe.check.device import Device
from v4l2probe.check.feeder import feeder_format
from v4l2probe.engine import detectors, sandbox
from v4l2probe.engine.attribution import Attribution, Driver, drivers_of
from v4l2probe.engine.discovery import Discovery, discover
from v4l2probe.engine.job import Job
from v4l2probe.engine.kernel_log import KernelLog, KernelReport
from v4l2probe.errors import SetupError
from v4l2probe.results import journal
from v4l2probe.results.model import Clause, DeviceRecord, Key


@dataclass(frozen=True)
class RunContext:
    job: Job
    out: Path
    devices: tuple[Device, ...]
    done: frozenset[tuple[Key, int]]
    """Checks and rounds that an earlier boot finished."""
    scratch: Path
    """Holds the locks that workers share."""
    drivers: Mapping[str, Driver] = field(default_factory=dict)
    """By piece of hardware. They are looked up first, because a device may vanish."""
    writer_type: type[journal.JournalWriter] = journal.JournalWriter
    catalogue: Mapping[str, Clause] = field(default_factory=spec.catalogue)
    planned: frozenset[Key] = frozenset()
    """What an earlier boot, perhaps of an earlier release, set out to run."""

    def journal(self) -> journal.JournalWriter:
        # What a guest writes is in the host's hands at once.
        return self.writer_type(
            self.out / journal.NAME, durable=not self.job.kernel, lock=self.scratch / "journal"
        )

    @property
    def reboot_request(self) -> Path:
        """A worker makes this file when it leaves the rest of its checks to another boot."""
        return self.scratch / "reboot"

    @property
    def hardware(self) -> list[str]:
        return list(dict.fromkeys(device.hardware for device in self.devices))


class LogCopy:
    """Keeps the run's kernel.log, from the moment that it is made."""

    def __init__(self, out: Path) -> None:
        self.source = KernelLog()
        self.drivers: Mapping[str, Driver] = {}
        self._out = out
        self._path = out / "kernel.log"
        self._path.touch()
        self._spent = dict.fromkeys(detectors.spent(self.source.earlier()), "Before")
        self._reports: list[KernelReport] = []

    def update(self, writer: journal.JournalWriter | None = None) -> None:
        """With a journal, the reports so far go there too, in case no check accounts for them."""
        text, found = self.source.reports()
        self._reports += found
        if text:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(text)
        if writer or found or detectors.mentioned(text):
            for phrase in detectors.spent(text):
                self._spent.setdefault(phrase, "During")
        if not writer:
            return
        for phrase, when in self._spent.items():
            writer.notice(f"{when} this run, {phrase}. A kernel bug may have gone unreported.")
        if self._reports:
            job = Job.from_json(journal.JournalReader(self._out / journal.NAME).job)
            Attribution(job, self.drivers).file(writer, self._reports)
            self._reports.clear()


def boot_id() -> str:
    return Path("/proc/sys/kernel/random/boot_id").read_text().strip()


def _record(device: Device) -> DeviceRecord:
    identity, feeder = device.info.identity, device.entry.feeder
    fed: dict[str, object] = {}
    if feeder:
        fed = {"command": feeder.command} if feeder.command else asdict(feeder_format(feeder))
    names = ("path", "driver", "card", "bus_info", "version", "role")
    return DeviceRecord(
        device.name,
        **{name: getattr(identity, name) for name in names},
        profile=device.profile,
        capabilities=device.info.as_json(),
        feeder=fed,
    )


def _reserve(device: Device) -> socket.socket:
    """An abstract socket's name is a lock that needs no file, and ends with its process."""
    identity = device.info.identity
    name = sha256((identity.bus_info or identity.path).encode()).hexdigest()
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0v4l2probe-{name}")
    except OSError:
        lock.close()
        raise SetupError(
            f"{device.path} is in use by another v4l2probe run. Wait until that has ended."
        ) from None
    return lock


def _look(job: Job, _: sandbox.Allow) -> tuple[Discovery, Mapping[str, Clause]]:
    sandbox.interruptible(True)
    return discover(job, job.load_profiles()), spec.catalogue(job.suites)


@contextmanager
def open_run(
    out: Path,
    log: LogCopy,
    serial: bool = False,
    writer_type: type[journal.JournalWriter] = journal.JournalWriter,
    meanwhile: Callable[[], object] = lambda: None,
) -> Iterator[RunContext]:
    """Finds the devices of the run that has begun in `out`, and reserves them.

    Another process does the looking, so that this one can spend the time on `meanwhile`.
    """
    reader = journal.JournalReader(out / journal.NAME)
    job = Job.from_json(reader.job)
    job = replace(job, workers=1) if serial else job
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="v4l2probe-")))
        with sandbox.Sandbox(_look) as process:
            found, catalogue = process.ask(job, math.inf, meanwhile=meanwhile)
        # After a reboot, a node's number may belong to a device that nobody asked for.
        earlier = {device.name for device in reader.run().devices}
        devices = tuple(d for d in found.devices if not earlier or d.name in earlier)
        for device in {d.info.identity.bus_info or d.path: d for d in devices}.values():
            stack.enter_context(_reserve(device))
        log.drivers = drivers_of(devices)
        context = RunContext(
            job, out, devices, frozenset(reader.done), scratch, log.drivers, writer_type, catalogue
        )
        context = replace(context, planned=reader.planned_keys)
        writer = stack.enter_context(context.journal())
        system = os.uname()
        writer.target(
            kernel=system.release,
            machine=system.machine,
            boot=boot_id(),
            devices=[*map(_record, devices)],
        )
        for notice in filter(None, [*found.notices, log.source.obstacle]):
            writer.notice(notice)
        for failure in found.probe_failures:
            writer.end(failure)
        log.update(writer)
        yield context
