"""JUnit XML, for GitLab and Jenkins: a suite for each device, and one outcome for each case."""

from __future__ import annotations

from collections import Counter
from xml.etree import ElementTree

from junit_xml import TestCase, TestSuite

from v4l2probe.report import escape, evidence, findings, verdict
from v4l2probe.report.outcomes import CiOutcome, cases, outcome_of
from v4l2probe.results.model import Result, Run, concern

# GitLab ignores a file of 30 MB, so after this much evidence a case gets only its headline.
_EVIDENCE_BYTES = 10 << 20
_TOTALS = ("tests", "failures", "errors", "skipped")


def render(run: Run) -> str:
    results = cases(run)
    texts = _evidence(run, results)
    facts = {
        "kernel": run.kernel,
        "machine": run.machine,
        "v4l2probe": run.version,
        "selection": "quick" if run.quick else "",
        "notices": " ".join(run.notices),
    }
    identities = evidence.identities(run)
    found: dict[str, dict[str, str]] = {}
    for finding in findings.findings(run):
        for device in finding.devices:
            found.setdefault(device, {})[f"finding.{finding.number}"] = findings.line(finding)
    suites = []
    totals: Counter[str] = Counter()
    for device, members in verdict.by_device(results).items():
        # Jenkins takes what follows the last dot for the class.
        classname = f"v4l2probe.{escape.word(device)}"
        properties = {**found.get(device, {}), **facts, "device": identities.get(device, "")}
        suite = TestSuite(
            escape.line(device),
            [_case(run, result, classname, texts.get(id(result))) for result in members],
            properties={name: escape.line(value) for name, value in properties.items() if value},
        )
        # One suite at a time: the library's own writer holds the whole tree, and then parses it
        # again to indent it.
        element = suite.build_xml_doc()
        for child in element:
            child.tail = "\n"
        totals.update({name: int(element.get(name)) for name in _TOTALS})
        suites.append(ElementTree.tostring(element, encoding="unicode") + "\n")
    attributes = "".join(f' {name}="{totals[name]}"' for name in _TOTALS)
    root = f'<testsuites name="v4l2probe"{attributes}>\n{"".join(suites)}</testsuites>\n'
    return f'<?xml version="1.0" encoding="utf-8"?>\n{root}'


def _evidence(run: Run, results: tuple[Result, ...]) -> dict[int, str]:
    texts = {}
    room = _EVIDENCE_BYTES
    for result in sorted((r for r in results if r.status in verdict.EVIDENCED), key=concern):
        text = "\n".join(evidence.plain(run, result))
        room -= len(text.encode()) + 4 * sum(map(text.count, "<>&"))
        if room < 0:
            break
        texts[id(result)] = text
    return texts


def _case(run: Run, result: Result, classname: str, text: str | None) -> TestCase:
    notes = escape.block("\n".join(result.notes)) if result.notes and not text else None
    case = TestCase(escape.dotted(result.id), classname, result.duration, stdout=notes)
    outcome = outcome_of(run, result)
    if outcome is CiOutcome.PASSED:
        return case
    # Never empty: the library would write a failure that has no message as a pass.
    message = evidence.headline(run, result)
    if outcome.junit == "failure":
        case.add_failure_info(message, text or message, result.status.value)
    elif outcome.junit == "error":
        case.add_error_info(message, text or message, result.status.value)
    else:
        case.add_skipped_info(message, text or message)
    return case
