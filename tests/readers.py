"""Other people's readers of our formats. Each counts the passes, failures and skips."""

import json
from collections import Counter

import junitparser
import kcidb_io

from v4l2probe.report import outcomes


def expected(run, excused="skip"):
    """What a reader should count, by the table in docs/reports.md."""
    excused = "fail" if run.strict else excused
    words = {"known": excused, "divergent": excused, "untested": "skip"}
    words |= {"error": "fail", "notrun": "fail"}
    return Counter(words.get(r.status.value, r.status.value) for r in outcomes.cases(run))


def junit(text):
    document = junitparser.JUnitXml.fromstring(text.encode())
    cases = [case for suite in document for case in suite]
    assert len({(case.classname, case.name) for case in cases}) == len(cases) == document.tests
    assert all(len(case.result) <= 1 for case in cases)
    assert all(entry.message and entry.text for case in cases for entry in case.result)
    counts = Counter("pass" if c.is_passed else "skip" if c.is_skipped else "fail" for c in cases)
    assert counts["fail"] == document.failures + document.errors
    return counts


def kcidb(text):
    document = json.loads(text)
    kcidb_io.schema.V5_3.validate_exactly(document)
    tests = document["tests"]
    assert len({test["id"] for test in tests}) == len(tests)
    return Counter({"PASS": "pass", "SKIP": "skip"}.get(test["status"], "fail") for test in tests)
