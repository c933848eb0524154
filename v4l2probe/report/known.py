"""The `known:` entries that would excuse a run's failures, to paste into a profile."""

from __future__ import annotations

import json
import re

from v4l2probe.results.ledger import is_unattributed
from v4l2probe.results.model import Run, Status

# What may differ when the same bug shows again: times, addresses, sizes, nodes and which buffers.
_UNSTEADY = re.compile(r"\d+\.\d+|0x[0-9a-fA-F]+|\d{2,}|/dev/\S+|\[[\d, ]+\]|[^ -~]")


def render(run: Run) -> str:
    failures = [result for result in run.results if result.status is Status.FAIL]
    checks = [result for result in failures if not is_unattributed(result)]
    lines = ["# Replace each reason with the cause, once it is traced."] if checks else []
    if len(checks) < len(failures):
        lines.append("# A kernel report that no check accounts for cannot be listed as known.")
    lines.append("known:" if checks else "known: []")
    for result in checks:
        lines.append(f"  - check: {_glob(result.id)}")
        lines.append(f"    device: {_glob(result.device)}")
        if seen := max(_UNSTEADY.split(result.message), key=len)[:200].lstrip("),;: ").rstrip():
            lines.append(f"    seen: {json.dumps(seen)}")
        lines.append('    reason: "Not traced to its cause."')
    return "\n".join(lines) + "\n"


def _glob(name: str) -> str:
    """Quoted. A character that a profile would refuse, or take for a wildcard, matches any one."""
    return json.dumps(re.sub(r"[^A-Za-z0-9_.-]", "?", name))
