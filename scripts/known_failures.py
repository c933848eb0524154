"""What runs have shown of the bundled profiles' known failures, for the pages of findings.

`python -m scripts.known_failures DIR...` adds the runs in these folders to the record.
"""

import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

import yaml

from v4l2probe import spec
from v4l2probe.check.index import bundled_checks
from v4l2probe.errors import SetupError
from v4l2probe.profile import known, loader, locations
from v4l2probe.profile.model import Known
from v4l2probe.results import store
from v4l2probe.results.model import NEXT_OFFENDER, Result, Run, Severity, Status, covers
from v4l2probe.results.triage import assessed
from v4l2probe.uapi.names import named

NEWEST = "7.3"
REPORTS = Path(__file__).parent.parent / "reports"
RECORD = REPORTS / "known-failures.json"
READINGS = REPORTS / "source-readings.yaml"
PRESENT, GONE = "present", "gone"


@dataclass(frozen=True)
class Bug:
    """The entries of one profile that have one reason."""

    profile: str
    entries: tuple[Known, ...]
    severity: Severity
    estimated: bool
    """No recorded run shows it, so its severity is worked out from its entries."""
    state: str
    """On the newest kernel, with how that is known."""

    @property
    def reason(self) -> str:
        return self.entries[0].reason


def _key(entry: Known) -> str:
    return f"{entry.check} on {entry.device}: {entry.seen}".rstrip(": ")


def _worst(severities: list[Severity]) -> Severity:
    return min(severities, key=lambda severity: severity.rank)


def _shown(run: Run, entry: Known, result: Result) -> Severity | None:
    """How bad the part of a failure is that the entry is about. None if there is none."""
    listed = result.status is Status.KNOWN and entry.reason in result.reason
    quoted = [part for part in result.message.split(NEXT_OFFENDER) if named(entry.seen) in part]
    if not (listed or (result.status is Status.FAIL and entry.seen and quoted)):
        return None
    message = NEXT_OFFENDER.join(quoted) or result.message
    return assessed(replace(result, message=message, severity=None), run.clauses).severity


def observe(run: Run, profile: str, entry: Known, earlier: dict[str, str]) -> dict[str, str]:
    """`earlier`, with the entry's `severity` and its state on the `newest` kernel from this run."""
    devices = {d.name for d in run.devices if d.profile == profile}
    results = [
        r
        for r in run.results
        if r.device in devices and fnmatchcase(r.device, entry.device) and covers(entry.check, r.id)
    ]
    shown = [severity for result in results if (severity := _shown(run, entry, result))]
    found = {**earlier, "severity": _worst(shown).value} if shown else dict(earlier)
    if known.within(NEWEST, run.kernel):
        statuses = {result.status for result in results} - {Status.SKIP}
        if shown:
            found["newest"] = PRESENT
        # A pass says little where the entry itself expects the fault: it may need another set-up.
        elif statuses == {Status.PASS} and not known.within(entry.kernels, run.kernel):
            found["newest"] = GONE
    return found


def _estimate(entry: Known) -> Severity:
    """That of the check's first clause, unless the entry's words tell more."""
    if re.search(r"WARNING|BUG|[Oo]ops", f"{entry.seen} {entry.reason}"):
        return Severity.CRITICAL
    check = bundled_checks().get(".".join(entry.check.split(".")[:2]))
    result = Result(
        entry.check, "", Status.KNOWN, check[0].clauses[:1] if check else (), entry.seen
    )
    return assessed(result, spec.catalogue()).severity or Severity.MAJOR


def _state(entries: list[Known], seen: list[dict[str, str]], read: dict[str, str]) -> str:
    states = {facts.get("newest") for facts in seen}
    if PRESENT in states or GONE in states:
        return f"{PRESENT if PRESENT in states else GONE} (run)"
    states = {state for words, state in read.items() if words in entries[0].reason}
    return f"{states.pop()} (source)" if len(states) == 1 else "not checked"


def bugs(profiles: tuple[str, ...]) -> Iterator[Bug]:
    record, readings = json.loads(RECORD.read_text()), yaml.safe_load(READINGS.read_text())
    for profile in profiles:
        reasons: dict[str, list[Known]] = {}
        for entry in loader.load(profile).known:
            reasons.setdefault(entry.reason, []).append(entry)
        for entries in reasons.values():
            seen = [record.get(profile, {}).get(_key(entry), {}) for entry in entries]
            rated = [Severity(facts["severity"]) for facts in seen if "severity" in facts]
            severity = _worst(rated or [_estimate(entry) for entry in entries])
            state = _state(entries, seen, readings.get(profile, {}))
            yield Bug(profile, tuple(entries), severity, not rated, state)


def main(folders: list[str]) -> None:
    runs = [store.load(Path(folder)) for folder in folders]
    earlier, record = json.loads(RECORD.read_text()), {}
    for profile in sorted((*locations.bundled(), *locations.socs(), *locations.sensors())):
        for entry in loader.load(profile).known:
            facts = earlier.get(profile, {}).get(_key(entry), {})
            for run in runs:
                facts = observe(run, profile, entry, facts)
            if facts:
                record.setdefault(profile, {})[_key(entry)] = facts
    sections = (
        f" {json.dumps(profile)}: {{\n"
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(facts)}" for key, facts in entries.items())
        + "\n }"
        for profile, entries in record.items()
    )
    RECORD.write_text("{\n" + ",\n".join(sections) + "\n}\n")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except SetupError as error:
        sys.exit(str(error))
