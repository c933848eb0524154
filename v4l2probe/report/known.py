"""The `known:` entries that would excuse a run's failures, to paste into a profile."""

from __future__ import annotations

import json
import re

from v4l2probe.results.ledger import UNATTRIBUTED, is_unattributed, stray_message
from v4l2probe.results.model import NEXT_OFFENDER, Run, Status

# What may differ when the same bug shows again: times, addresses, sizes, nodes and which buffers.
_UNSTEADY = re.compile(r"\d+\.\d+|0x[0-9a-fA-F]+|\d{2,}|/dev/\S+|\[[\d, ]+\]|[^ -~]")


def render(run: Run) -> str:
    failures = [result for result in run.results if result.status is Status.FAIL]
    lines = ["# Replace each reason with the cause, once it is traced."] if failures else []
    lines.append("known:" if failures else "known: []")
    for result in failures:
        stray = is_unattributed(result)
        # A stray report's number, and the words before the report, say nothing about it.
        message = result.message.removeprefix(stray_message(""))
        # Each offender needs an entry, or the others would keep the check failing.
        for seen in dict.fromkeys(map(_steady_part, message.split(NEXT_OFFENDER))):
            lines.append(f"  - check: {_glob(UNATTRIBUTED.rstrip('.') if stray else result.id)}")
            lines.append(f"    device: {_glob(result.device)}")
            if seen:
                lines.append(f"    seen: {json.dumps(seen)}")
            lines.append('    reason: "Not traced to its cause."')
    return "\n".join(lines) + "\n"


def _steady_part(message: str) -> str:
    return str(max(_UNSTEADY.split(message), key=len))[:200].lstrip("),;: ").rstrip()


def _glob(name: str) -> str:
    """Quoted. A character that a profile would refuse, or take for a wildcard, matches any one."""
    return json.dumps(re.sub(r"[^A-Za-z0-9_.-]", "?", name))
