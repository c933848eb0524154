"""Whether a kernel report has a tie to a process, to a driver under test or to the media core."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from v4l2probe.check.device import Device
from v4l2probe.device import discovery
from v4l2probe.engine.job import Job
from v4l2probe.engine.kernel_log import KernelReport
from v4l2probe.engine.report_forms import Kind
from v4l2probe.errors import SetupError
from v4l2probe.profile import known
from v4l2probe.profile.model import Known, Profile
from v4l2probe.results.journal import JournalWriter
from v4l2probe.results.run_state import stray_message

_CORE_MODULES = r"videodev|mc|videobuf\w+|v4l2_\w+"
# For a core that is built in.
_CORE_FUNCTIONS = (
    r"_*(?:v4l2?|vb2|video_(?:ioctl2|usercopy|do_ioctl|(?:un)?register_device|device)"
    r"|media_(?:ioctl|device|devnode|entity|pipeline|request|graph|create|gobj))(?:$|[_.])"
)
_CORE_TEXT = r"drivers/(?:staging/)?media/|include/media/|videobuf2_common: "


@dataclass(frozen=True)
class Driver:
    """The names by which the kernel's log may refer to a piece of hardware."""

    modules: frozenset[str] = frozenset()
    devices: frozenset[str] = frozenset()

    def is_in(self, report: KernelReport) -> bool:
        modules = {re.sub(r"\W", "_", name) for name in self.modules if name}
        # A driver that is built in has no module, but its functions usually bear its name.
        prefixes = tuple(f"{name}_" for name in modules)
        # Intel's IOMMU may leave out the PCI domain.
        devices = (re.escape(name.removeprefix("0000:")) for name in self.devices)
        return (
            not modules.isdisjoint(report.modules)
            or any(name.lstrip("_").startswith(prefixes) for name in report.functions)
            or any(re.search(rf"(?<![\w.-]){name}(?![\w.-])", report.heading) for name in devices)
        )


def drivers_of(devices: Iterable[Device]) -> dict[str, Driver]:
    """By piece of hardware, which includes the sensors and other entities of its media graph."""
    paths: dict[str, set[str]] = {}
    claimed: dict[str, set[str]] = {}
    for device in devices:
        entities = device.info.graph.entities if device.info.graph else ()
        paths.setdefault(device.hardware, set()).update([device.path], (e.path for e in entities))
        claimed.setdefault(device.hardware, set()).add(device.info.identity.driver)
    drivers = {}
    for hardware, nodes in paths.items():
        modules, names = discovery.kernel_names(filter(None, nodes))
        drivers[hardware] = Driver(frozenset(modules | claimed[hardware]), frozenset(names))
    return drivers


def name_process() -> None:
    """Threads and forks inherit the name, which tells them apart even after they have ended."""
    with suppress(OSError):
        Path("/proc/self/comm").write_text(_process_name(os.getpid()))


def _process_name(pid: int) -> str:
    return f"v4l2p-{pid}"


def in_a_check(report: KernelReport) -> bool:
    return re.fullmatch(r"v4l2p-\d+", report.task) is not None


def in_process(report: KernelReport, pid: int) -> bool:
    """Whether it happened in a process that called `name_process`, or in a thread or child."""
    task = report.pid
    with suppress(OSError):
        while task > 1 and task != pid:
            status = Path(f"/proc/{task}/status").read_text(errors="replace")
            group, parent = map(int, re.findall(r"(?m)^(?:Tgid|PPid):\s(\d+)", status))
            task = group if group != task else parent
    return task == pid or report.task == _process_name(pid)


def _in_core(report: KernelReport) -> bool:
    return (
        any(re.fullmatch(_CORE_MODULES, name) for name in report.modules)
        or any(re.match(_CORE_FUNCTIONS, name) for name in report.functions)
        or re.search(_CORE_TEXT, report.heading) is not None
    )


class Attribution:
    def __init__(self, job: Job, drivers: Mapping[str, Driver]) -> None:
        self._job, self._drivers = job, drivers

    @cached_property
    def _profiles(self) -> list[Profile]:
        try:
            return list(self._job.load_profiles())
        except SetupError:
            return []  # The run ends with this error, and its kernel reports are still filed.

    def ties(self, report: KernelReport, hardware: str) -> bool:
        """To this piece of hardware, or to the media core."""
        driver = self._drivers.get(hardware, Driver())
        return report.kind is None or _in_core(report) or driver.is_in(report)

    def counts(self, report: KernelReport) -> bool:
        """Whether it fails the run even if no check accounts for it."""
        # A module that fails as it loads has no node to be known by.
        listed = (module.name for profile in self._profiles for module in profile.modules)
        loaded = Driver(frozenset((*self._job.modules, *listed)))
        return (
            report.kind in (None, Kind.CRASH)
            or _in_core(report)
            or any(driver.is_in(report) for driver in (loaded, *self._drivers.values()))
        )

    def entry(self, report: KernelReport, release: str = "") -> Known | None:
        """The `known` entry that names it as a report which belongs to no check."""
        entries = (entry for profile in self._profiles for entry in profile.known)
        text = f"{stray_message(report.signature)}\n{report.heading}"
        return known.find_report(entries, text, release or os.uname().release)

    def file(
        self, writer: JournalWriter, reports: Iterable[KernelReport], release: str = ""
    ) -> None:
        """Records reports that no check has been blamed for. `release` is that of a guest."""
        distinct = {(t.signature, self.counts(t), self.entry(t, release)): t for t in reports}
        for (signature, counts, entry), report in distinct.items():
            reason, link = (entry.reason, entry.link) if entry else ("", "")
            writer.stray(signature, report.text, tied=counts, reason=reason, link=link)
