"""A job together with the devices found for it: what every pytest process of a run shares."""

from __future__ import annotations

import os
import socket
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from v4l2probe.check.feeder import feeder_format
from v4l2probe.check.subject import Device
from v4l2probe.errors import SetupError
from v4l2probe.plugin import detectors
from v4l2probe.plugin.attribution import Attribution, Driver, drivers_of
from v4l2probe.plugin.job import Job
from v4l2probe.plugin.kernel_log import KernelLog, Trouble
from v4l2probe.plugin.survey import survey
from v4l2probe.results import journal
from v4l2probe.results.model import DeviceRecord, Key


@dataclass(frozen=True)
class Campaign:
    job: Job
    out: Path
    devices: tuple[Device, ...]
    done: frozenset[tuple[Key, int]]
    """Checks and rounds that an earlier boot finished."""
    scratch: Path
    """Holds the locks that workers share."""
    plain: bool
    """pytest was started by the user, who expects its reports."""
    drivers: Mapping[str, Driver] = field(default_factory=dict)
    """By piece of hardware. They are looked up first, because a device may vanish."""

    def journal(self) -> journal.Writer:
        # What a guest writes is in the host's hands at once.
        return journal.Writer(
            self.out / journal.NAME, durable=not self.job.kernel, lock=self.scratch / "journal"
        )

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
        self._troubles: list[Trouble] = []

    def update(self, writer: journal.Writer | None = None) -> None:
        """With a journal, the reports so far go there too, in case no check accounts for them."""
        text, found = self.source.troubles()
        self._troubles += found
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
        if self._troubles:
            job = Job.from_json(journal.Reader(self._out / journal.NAME).job)
            Attribution(job, self.drivers).file(writer, self._troubles)
            self._troubles.clear()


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


@contextmanager
def mobilize(
    out: Path, log: LogCopy, *, plain: bool = False, serial: bool = False
) -> Iterator[Campaign]:
    """Surveys the devices of the run that has begun in `out`, and reserves them."""
    reader = journal.Reader(out / journal.NAME)
    job = Job.from_json(reader.job)
    job = replace(job, workers=1) if serial else job
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="v4l2probe-")))
        found = survey(job, job.load_profiles())
        # After a reboot, a node's number may belong to a device that nobody asked for.
        earlier = {device.name for device in reader.run().devices}
        devices = tuple(d for d in found.devices if not earlier or d.name in earlier)
        for device in {d.info.identity.bus_info or d.path: d for d in devices}.values():
            stack.enter_context(_reserve(device))
        log.drivers = drivers_of(devices)
        campaign = Campaign(job, out, devices, frozenset(reader.done), scratch, plain, log.drivers)
        writer = stack.enter_context(campaign.journal())
        system = os.uname()
        writer.target(
            kernel=system.release,
            machine=system.machine,
            boot=boot_id(),
            devices=[*map(_record, devices)],
        )
        for notice in filter(None, [*found.notices, log.source.obstacle]):
            writer.notice(notice)
        for casualty in found.casualties:
            writer.end(casualty)
        log.update(writer)
        yield campaign
