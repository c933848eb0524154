"""Runs a benchmark's own module in a guest."""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from v4l2probe import shipped, vm
from v4l2probe.runner.guest import environment

INSIDE = "--inside"
_FINDINGS = "findings.json"


def measure(module: str, kernel: str, modules: Sequence[str], arguments: Sequence[str]) -> Any:
    """Runs `python -m MODULE --inside ARGUMENTS…` there, and returns what it gives to `hand_in`."""
    image = vm.prepare(kernel, modules, print)
    vm.byte_compile([shipped.SUITES])
    command = [sys.executable, "-m", module, INSIDE, *arguments]
    with tempfile.TemporaryDirectory() as name:
        out = Path(name)
        with vm.Guest(image, command, out=out, console=out / "console", env=environment()) as guest:
            guest.wait(None)
        if not (out / _FINDINGS).exists():
            sys.exit((out / "console").read_text(errors="replace")[-4000:])
        print(f"Linux {image.release}, two processors, {image.accelerator}")
        return json.loads((out / _FINDINGS).read_text())


def hand_in(findings: Any) -> None:
    Path(vm.Guest.OUT, _FINDINGS).write_text(json.dumps(findings))
