"""JUnit XML, for GitLab and Jenkins: a suite for each device, and one outcome for each case."""

from __future__ import annotations

from junit_xml import TestCase, TestSuite, to_xml_report_string

from v4l2probe.report import evidence, inert, verdict
from v4l2probe.report.verdict import Outcome
from v4l2probe.results.model import Result, Run, concern

# GitLab ignores a file of 30 MB, so after this much evidence a case gets only its headline.
_EVIDENCE_BYTES = 10 << 20
_ESCAPED = str.maketrans({"<": "&lt;", ">": "&gt;", "&": "&amp;"})


def render(run: Run) -> str:
    results = verdict.cases(run)
    texts = _evidence(run, results)
    facts = {"kernel": run.kernel, "machine": run.machine, "v4l2probe": run.version}
    identities = {device.name: evidence.identity(device) for device in run.devices}
    suites = []
    for device, members in verdict.by_device(results).items():
        # Jenkins takes what follows the last dot for the class.
        classname = f"v4l2probe.{inert.word(device)}"
        properties = {**facts, "device": identities.get(device, "")}
        suites.append(
            TestSuite(
                inert.line(device),
                [_case(run, result, classname, texts.get(id(result))) for result in members],
                properties={name: inert.line(value) for name, value in properties.items() if value},
                stdout=inert.block("\n".join(run.notices)),
            )
        )
    # The library's pretty printer builds a second tree, at several times the cost of the first.
    document: str = to_xml_report_string(suites, prettyprint=False)
    document = document.replace("<testcase ", "\n<testcase ").replace(
        "<testsuite ", "\n<testsuite "
    )
    return f'<?xml version="1.0" encoding="utf-8"?>\n{document}\n'


def _evidence(run: Run, results: tuple[Result, ...]) -> dict[int, str]:
    texts = {}
    room = _EVIDENCE_BYTES
    for result in sorted((r for r in results if r.status in verdict.FINDINGS), key=concern):
        text = "\n".join(evidence.plain(run, result))
        room -= len(text.translate(_ESCAPED).encode("ascii", "xmlcharrefreplace"))
        if room < 0:
            break
        texts[id(result)] = text
    return texts


def _case(run: Run, result: Result, classname: str, text: str | None) -> TestCase:
    notes = None if text else inert.block("\n".join(result.notes))
    case = TestCase(inert.dotted(result.id), classname, result.duration, stdout=notes)
    outcome = verdict.outcome(run, result)
    if outcome is Outcome.PASSED:
        return case
    # Never empty: the library would write a failure that has no message as a pass.
    message = evidence.headline(run, result)
    if outcome is Outcome.FAILED:
        case.add_failure_info(message, text or message, result.status.value)
    elif outcome in (Outcome.ERRORED, Outcome.MISSED):
        case.add_error_info(message, text or message, result.status.value)
    else:
        case.add_skipped_info(message, text or message)
    return case
