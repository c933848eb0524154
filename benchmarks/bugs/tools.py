"""How each of the two tools is run, and what counts as a failure that it has found."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Protocol

from benchmarks.bugs.catalogue import Rig
from v4l2probe.errors import SetupError
from v4l2probe.results import journal
from v4l2probe.results.model import Result, Status

Failures = dict[str, float]
"""The checks that failed, each with its duration in seconds if the tool tells."""

LOG = "output.txt"
CODE = ("v4l2probe", "suites", "profiles")


class Tool(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def identity(self) -> str:
        """Changes when stored results no longer hold."""

    @property
    def watches_kernel(self) -> bool:
        """Whether it makes failures of its own out of hangs and kernel reports."""

    def command(self, rig: Rig, folder: str) -> str:
        """For the guest's shell, which sends the output to `LOG` in `folder`."""

    def follow(self, folder: Path) -> Callable[[], Failures]:
        """What gives the failures so far, while the tool runs."""

    def failures(self, folder: Path) -> Failures:
        """After it has ended. Raises SetupError if it found none and did not do its work."""


def _failed(results: list[Result]) -> Failures:
    return {f"{r.device} {r.id}": r.duration for r in results if r.status is Status.FAIL}


@dataclass(frozen=True)
class Ours:
    checkout: Path
    identity: str
    name: str = "v4l2probe"
    watches_kernel: bool = True
    quick: bool = False

    @classmethod
    def of(cls, checkout: Path, quick: bool = False) -> Ours:
        if not all((checkout / part).is_dir() for part in CODE):
            raise SetupError(f"{checkout} is not a checkout of v4l2probe.")
        content = sha256()
        for file in sorted(file for part in CODE for file in (checkout / part).rglob("*")):
            if file.is_file() and "__pycache__" not in file.parts:
                content.update(bytes(file.relative_to(checkout)) + file.read_bytes())
        return cls(checkout.resolve(), content.hexdigest() + "-quick" * quick, quick=quick)

    def command(self, rig: Rig, folder: str) -> str:
        nodes = [word for node, _ in rig.nodes for word in ("-d", node)]
        options = ["--profile", rig.module.split()[0], *nodes, "--out", f"{folder}/run"]
        options += ["--quick"] * self.quick
        run = shlex.join([sys.executable, "-m", "v4l2probe", "run", *options])
        # `python -m` looks here first.
        return f"cd {shlex.quote(str(self.checkout))} && {run}"

    def follow(self, folder: Path) -> Callable[[], Failures]:
        reader, found = journal.JournalReader(folder / "run" / journal.NAME), {}

        def so_far() -> Failures:
            found.update(_failed(reader.poll()))
            return found

        return so_far

    def failures(self, folder: Path) -> Failures:
        run = journal.JournalReader(folder / "run" / journal.NAME).run()
        found = _failed(list(run.results))
        if not found and not run.counts[Status.PASS]:
            raise SetupError(f"v4l2probe checked nothing. See {folder / LOG}.")
        return found


def peer_failures(output: str) -> Failures:
    """Each is named by its node, its heading and its test."""
    node, heading, found = "", "", {}
    for line in re.split(r"[\r\n]", output):
        if match := re.match(r"Compliance test for .*?(/dev/[\w-]+)", line):
            node = match[1]
        elif re.match(r"\w.*:$", line):
            heading = line
        elif match := re.search(r"\ttest (.*): FAIL", line):
            found[f"{node} {heading} {match[1]}"] = 0.0
        elif re.fullmatch(r"/dev/\S+ exit [1-9]\d*", line):
            found[line] = 0.0
    return found


@dataclass(frozen=True)
class Peer:
    identity: str
    name: str = "v4l2-compliance"
    watches_kernel: bool = False

    def command(self, rig: Rig, folder: str) -> str:
        return "; ".join(
            f"v4l v4l2-compliance -P {options} {node}; printf '\\n{node} exit %d\\n' $?"
            for node, options in rig.nodes
        )

    def follow(self, folder: Path) -> Callable[[], Failures]:
        """It mostly waits, so little is saved by stopping it."""
        return dict

    def failures(self, folder: Path) -> Failures:
        output = (folder / LOG).read_text(errors="replace")
        if "Compliance test for" not in output:
            raise SetupError(f"v4l2-compliance checked nothing. See {folder / LOG}.")
        return peer_failures(output)
