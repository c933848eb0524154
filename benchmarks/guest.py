"""Runs a benchmark's own module in a guest."""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from v4l2probe import shipped, vm
from v4l2probe.targets.guest import environment

INSIDE = "--inside"
_FINDINGS = "findings.json"


def _processor_time() -> tuple[int, int]:
    """Stolen and used ticks. What is stolen slows a busy program, and not one that waits."""
    user, nice, system, *_, steal = map(int, Path("/proc/stat").read_text().split()[1:9])
    return steal, user + nice + system


def measure(module: str, kernel: str, modules: Sequence[str], arguments: Sequence[str]) -> Any:
    """Runs `python -m MODULE --inside ARGUMENTS…` there, and returns what it gives to `hand_in`."""
    image = vm.prepare(kernel, modules, print)
    vm.byte_compile([shipped.SUITES])
    command = [sys.executable, "-m", module, INSIDE, *arguments]
    with tempfile.TemporaryDirectory() as name:
        out, (stolen, used) = Path(name), _processor_time()
        with vm.Guest(image, command, out=out, console=out / "console", env=environment()) as guest:
            guest.wait(None)
        if not (out / _FINDINGS).exists():
            sys.exit((out / "console").read_text(errors="replace")[-4000:])
        print(f"Linux {image.release}, two processors, {image.accelerator}")
        now_stolen, now_used = _processor_time()
        share = (now_stolen - stolen) / (now_stolen - stolen + now_used - used)
        print(f"CPU steal time: {share:.0%}")
        return json.loads((out / _FINDINGS).read_text())


def hand_in(findings: Any) -> None:
    Path(vm.Guest.OUT, _FINDINGS).write_text(json.dumps(findings))
