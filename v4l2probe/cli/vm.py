"""`v4l2probe vm`."""

from __future__ import annotations

import argparse
from dataclasses import replace

from v4l2probe import vm
from v4l2probe.cli import _checking
from v4l2probe.cli._progress import say
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.options import DEBUG_KERNEL, DEFAULT_OUT
from v4l2probe.profile import locations
from v4l2probe.results import store
from v4l2probe.targets import guest
from v4l2probe.vm import architectures, releases
from v4l2probe.vm.hardware import soc


def add_guest_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the guest").add_argument
    add(
        "--kernel",
        metavar="6.1|6.12|latest|debug|host|PATH",
        help="Debian's, the distribution's newest, one with sanitizers and fault injection, "
        "this machine's, or a build tree",
    )
    add(
        "--arch",
        choices=tuple(architectures.BY_NAME),
        help="by default this machine's, or arm64 for a profile with an SoC",
    )
    add(
        "--append",
        action="append",
        default=[],
        metavar="TEXT",
        help="add this to the kernel's command line",
    )
    add(
        "--module",
        action="append",
        default=[],
        metavar="NAME|FILE.ko|DIR",
        help="load this module; a folder is built first",
    )


def configure(parser: argparse.ArgumentParser) -> None:
    _checking.add_options(parser)
    add_guest_options(parser)
    parser.add_argument(
        "--coverage",
        action="store_true",
        help=f"with --kernel debug: write the lines that were run to {store.COVERAGE}, for lcov",
    )


def run_in_guest(args: argparse.Namespace, job: Job, command: tuple[str, ...]) -> int:
    if not (job.profiles or args.module):
        raise SetupError(
            "A guest has no device of its own. Give --module with your driver, or --profile with "
            f"one of {', '.join(locations.bundled())}."
        )
    profiles = job.load_profiles()
    arch = soc.architecture_for(profiles, args.arch)
    vm.kernel_command_line(args.append, architectures.named(arch))
    kernel = args.kernel or (
        releases.LATEST if soc.blocks_of(profiles) else vm.default_kernel(arch)
    )
    image, names = guest.prepare(kernel, args.module, profiles, say, arch)
    image = replace(image, append=tuple(args.append))
    everything = job.all or not (job.profiles or job.devices)
    job = replace(job, kernel=kernel, modules=names, all=everything)
    modules = (word for module in args.module for word in ("--module", module))
    append = (f"--append={text}" for text in args.append)
    machine = (*(("--arch", arch) if arch else ()), "--kernel", kernel)
    again = ("v4l2probe", *command, *machine, *append, *modules, *job.targeting())
    out = args.out or DEFAULT_OUT
    return _checking.run_and_report(
        args, out, lambda: job.begin(out, again), lambda watch: guest.run(watch, image)
    )


def execute(args: argparse.Namespace) -> int:
    if args.coverage and args.kernel != DEBUG_KERNEL:
        raise SetupError("Only the debug kernel counts the lines that it runs. Add --kernel debug.")
    return run_in_guest(args, _checking.job_from(args, coverage=args.coverage), ("vm",))
