"""A submission for KernelCI's database, in KCIDB schema 5.3."""

from __future__ import annotations

import hashlib
import json
import re
from datetime import datetime

from v4l2probe.errors import SetupError
from v4l2probe.report import escape, evidence, verdict
from v4l2probe.report.outcomes import CiOutcome, cases, outcome_of
from v4l2probe.results.model import Result, Run

_ORIGIN = re.compile(r"[a-z0-9_]+")
_EXCERPT = 16384


def render(run: Run, origin: str = "", build_id: str = "") -> str:
    if not _ORIGIN.fullmatch(origin):
        raise SetupError(
            f"KCIDB needs an origin made of a-z, 0-9 and _, and got {origin!r}. "
            "Give --origin the name of your CI system."
        )
    build = build_id if ":" in build_id else f"{origin}:{build_id}"
    builder, _, local = build.partition(":")
    if not (_ORIGIN.fullmatch(builder) and local and local.isprintable()):
        raise SetupError(
            f"KCIDB needs the id of the kernel's build, and got {build_id!r}. "
            "Give --build-id as ORIGIN:ID."
        )
    # Sending a run twice must update its tests, and another run must not.
    identity = json.dumps([build, run.started, run.kernel, run.machine, run.again, run.profiles])
    prefix = f"{origin}:v4l2probe-{hashlib.sha256(identity.encode()).hexdigest()[:16]}"
    shared = {"origin": origin, "build_id": build, **_start(run)}
    tests = ",\n".join(json.dumps(_test(run, r, prefix) | shared) for r in cases(run))
    return f'{{"version": {{"major": 5, "minor": 3}}, "tests": [\n{tests}\n]}}\n'


def _start(run: Run) -> dict[str, str]:
    try:
        started = datetime.fromisoformat(run.started.replace("Z", "+00:00"))
    except ValueError:
        return {}
    return {"start_time": started.isoformat()} if started.tzinfo else {}


def _test(run: Run, result: Result, prefix: str) -> dict[str, object]:
    path = f"{escape.word(result.device)}.{escape.dotted(result.id)}"
    outcome = outcome_of(run, result)
    misc = {
        "status": result.status.value,
        "clauses": [escape.line(name) for name in result.clauses],
        "convention": verdict.is_convention(run, result),
    }
    if run.quick:
        misc.update(selection="quick")
    if result.severity:
        misc.update(severity=result.severity.value, finding=escape.line(result.finding))
    test: dict[str, object] = {
        "id": f"{prefix}-{path}",
        "path": f"v4l2probe.{path}",
        "status": outcome.kcidb,
        "duration": max(result.duration, 0.0),
        "misc": misc,
    }
    if outcome is not CiOutcome.PASSED:
        test["comment"] = evidence.headline(run, result)
    if result.status in verdict.EVIDENCED:
        test["log_excerpt"] = escape.shorten("\n".join(evidence.plain(run, result)), _EXCERPT)
    return test
