"""The report's line about libcamera's mandatory requirements."""

import pytest

from v4l2probe import spec
from v4l2probe.report import html, markdown, terminal, verdict
from v4l2probe.results.model import Result, Run, Status

MANDATORY = [name for name in spec.catalogue() if name.startswith("libcamera.mandatory-")]
PASS, FAIL, SKIP = Status.PASS, Status.FAIL, Status.SKIP


def run_of(**sensors):
    results = [
        Result(clause, device, status, (clause,))
        for device, statuses in sensors.items()
        for clause, status in zip(MANDATORY, statuses, strict=False)
    ]
    recommended = Result("libcamera.flips", "a", FAIL, ("libcamera.flips",))
    return Run(results=(*results, recommended), clauses=spec.catalogue())


@pytest.mark.parametrize(
    ("sensors", "words"),
    [
        ({"a": (PASS, PASS), "capture": (SKIP, SKIP)}, "are met"),
        ({"a": (FAIL, SKIP)}, "are not met"),
        ({"a": (PASS, Status.KNOWN)}, "are not met"),
        ({"a": (PASS, PASS), "b": (Status.UNTESTED, FAIL)}, "are not met"),
        ({"a": (PASS, Status.UNTESTED)}, "are not established"),
        ({"a": (Status.ERROR, PASS)}, "are not established"),
        ({"a": (PASS, Status.NOTRUN)}, "are not established"),
        ({"a": (PASS,)}, "are not established"),
    ],
)
@pytest.mark.parametrize("form", [terminal, markdown, html])
def test_it_follows_the_mandatory_clauses_alone(sensors, words, form):
    assert f"mandatory sensor requirements {words}" in form.render(run_of(**sensors))


def test_a_run_with_no_raw_sensor_has_no_such_line():
    assert verdict.libcamera(run_of(a=(SKIP, SKIP))) is None
    assert "mandatory sensor" not in terminal.render(run_of(a=(SKIP, SKIP)))
