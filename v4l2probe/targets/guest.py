"""Runs in a guest, and boots it again after a panic or a lock-up."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from v4l2probe import shipped, vm
from v4l2probe.engine.modules import wanted_modules
from v4l2probe.errors import SetupError
from v4l2probe.options import DEBUG_KERNEL
from v4l2probe.profile.model import Profile
from v4l2probe.results import store, tail
from v4l2probe.targets.watch import Watch
from v4l2probe.vm import device_tree, userland
from v4l2probe.vm.architectures import ARM64
from v4l2probe.vm.hardware import soc
from v4l2probe.vm.hardware.emulation import modules_for

_BOOTS_WITHOUT_PROGRESS = 2
_POWER_OFF_SECONDS = 3
_TAIL = 1500
_EMULATOR_FAULT = (
    "QEMU ran a breakpoint that the kernel had already removed, which is no fault of a driver's. "
    "The guest was booted again."
)


def prepare(
    kernel: str,
    modules: Sequence[str],
    profiles: Sequence[Profile],
    say: Callable[[str], None],
    arch: str | None = None,
) -> tuple[vm.Image, tuple[str, ...]]:
    """The image, and the names under which `modules` are loaded in it."""
    sensors = any(profile.sensor for profile in profiles)
    blocks = soc.blocks_of(profiles)
    if blocks:
        device_tree.find_compiler()
    build = partial(vm.prepare, kernel, progress=say, sensors=sensors, arch=arch)
    names = build(modules).module_names if modules else ()
    others = [module.name for module in wanted_modules(names, profiles)[len(names) :]]
    everything = [*modules, *others, *modules_for(profiles)]
    return replace(build(everything), soc=blocks), names


def python(image: vm.Image) -> str:
    return userland.PYTHON if image.userland else sys.executable


def environment(image: vm.Image | None = None) -> dict[str, str]:
    """What a guest's Python needs in order to import what ours does."""
    paths = [shipped.PACKAGE.parent, *(Path(entry).absolute() for entry in sys.path)]
    if image and image.userland:
        # That Python has a standard library of its own.
        library = Path(os.__file__).parent
        paths = [_uncovered(p) for p in paths if p not in (library, library / "lib-dynload")]
    return {"PYTHONPATH": os.pathsep.join(dict.fromkeys(map(str, paths)))}


def _uncovered(path: Path) -> Path:
    """Where a guest finds a folder that its userland may hide."""
    covered = (Path(top, name) for top in ("/", "/usr") for name in userland.FOLDERS)
    return Path(f"{vm.Guest.HOST}{path}") if any(map(path.is_relative_to, covered)) else path


def _boot(watch: Watch, image: vm.Image, serial: bool) -> tuple[str, str]:
    """Returns how the kernel went down, if it did, and what the console showed."""
    console = watch.out / "console.log"
    before = console.stat().st_size if console.exists() else 0
    command = [python(image), "-m", "v4l2probe.targets.agent", vm.Guest.OUT]
    command += ["--serial"] if serial else []
    cpus = max(2, min(watch.job.workers, len(os.sched_getaffinity(0))))
    if image.architecture == ARM64 and image.accelerator == "tcg":
        # ARM broadcasts each TLB flush, for which QEMU stops all its processors.
        cpus = 1
    if watch.job.kernel == DEBUG_KERNEL and image.accelerator == "tcg" and watch.job.workers < 2:
        # lockdep and kmemleak have global spinlocks, whose holder a busy host keeps preempting.
        cpus = 1
    env = environment(image)
    with vm.Guest(image, command, out=watch.out, console=console, env=env, cpus=cpus) as guest:
        responsive = watch.follow(lambda: guest.poll() and not watch.reader.finished)
        # A driver that oopsed with the console's lock held keeps the guest from powering off.
        if watch.reader.finished:
            guest.wait(_POWER_OFF_SECONDS)
    text = tail.read(console, before).decode(errors="replace").replace("\r\n", "\n")
    if guest.started and not responsive:
        return "the kernel locked up", text
    return ("the kernel crashed" if guest.started and guest.exit_code is None else ""), text


def run(watch: Watch, image: vm.Image) -> None:
    crashed = _boot_until_finished(watch, image)
    if watch.job.coverage:
        _write_coverage(watch, image, crashed=crashed)


def _write_coverage(watch: Watch, image: vm.Image, *, crashed: bool) -> None:
    from v4l2probe.vm import coverage

    counters = watch.out / store.COUNTERS
    with watch.writer() as writer:
        if crashed:
            writer.notice("The coverage lacks what was run in a boot that crashed.")
        try:
            if counters.exists():
                files = coverage.read(counters, dict(image.counted))
                (watch.out / store.COVERAGE).write_text(coverage.lcov(files), encoding="utf-8")
                counters.unlink()
        except SetupError as error:
            writer.problem(str(error))
    watch.look()


def _hit_stale_breakpoint(console: str) -> bool:
    """Whether the first oops is an int3 that is not in the code which the oops itself shows.

    x86 patches its code behind a breakpoint. QEMU can go on running its translation of that
    breakpoint on another processor, after it has been removed.
    """
    found = re.search(r"(?s)\bint3: 0000 \[#1\].*?Code: [0-9a-f ]*?(\w\w) <", console)
    return found is not None and found[1] != "cc"


def _boot_until_finished(watch: Watch, image: vm.Image) -> bool:
    """Returns whether the kernel went down on the way."""
    vm.byte_compile([shipped.SUITES, *watch.job.suites], image.userland)
    stalled, serial, crashed = 0, False, False
    while True:
        done = len(watch.reader.done)
        crash_reason, console = _boot(watch, image, serial)
        if watch.reader.finished:
            return crashed
        if crash_reason:
            crashed = True
            with (watch.out / "kernel.log").open("a", encoding="utf-8") as log:
                log.write(f"--- {crash_reason}; its console follows ---\n{console}")
        # Reports from before the running check have been dealt with.
        unreported = _unreported(watch, console) if crash_reason else ""
        if image.accelerator == "tcg" and _hit_stale_breakpoint(unreported):
            with watch.writer() as writer:
                writer.notice(_EMULATOR_FAULT)
            watch.abandon()
        elif crash_reason:
            serial |= watch.blame(crash_reason, unreported)
        else:
            watch.abandon()
        stalled = 0 if len(watch.reader.done) > done else stalled + 1
        if stalled > _BOOTS_WITHOUT_PROGRESS:
            watch.abandon(
                f"The guest was booted {stalled} times without finishing a check. "
                f"console.log has the cause, and ends:\n{console[-_TAIL:]}"
            )
            return crashed


def _unreported(watch: Watch, console: str) -> str:
    """The console from where the last report that a result holds ends."""
    start = 0
    for result in watch.reader.run().results:
        for line in reversed(result.kernel_log.splitlines()):
            if (at := console.rfind(line)) >= 0 and line.startswith("["):
                start = max(start, at + len(line))
                break
    return console[start:]
