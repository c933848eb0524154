"""The record from which the pages of findings take severities and states."""

import pytest
import yaml

from scripts import known_failures
from tests.unit.failures import ENOTTY, OVERFLOW, failure, run_with
from v4l2probe.profile import loader
from v4l2probe.profile.model import Known
from v4l2probe.results.model import DeviceRecord, Status

BOTH = failure(f"{ENOTTY}; next, {OVERFLOW}", status=Status.KNOWN, reason="One. Two.")
PASSED = failure("", status=Status.PASS)


@pytest.mark.parametrize(
    ("entry", "result", "kernel", "facts"),
    [
        ({"seen": "ENOTTY"}, BOTH, "6.12.1", {"severity": "minor"}),
        ({"seen": "sizeimage"}, BOTH, "7.3.8", {"severity": "critical", "newest": "present"}),
        ({"seen": "EBUSY"}, failure(ENOTTY), "7.3.8", {}),
        ({"device": "other"}, BOTH, "7.3.8", {}),
        ({"kernels": "<7.3"}, PASSED, "7.3.8", {"newest": "gone"}),
        ({"kernels": "<7.3"}, PASSED, "7.4.0", {}),
        ({"kernels": "<7.3"}, failure("", status=Status.UNTESTED), "7.3.8", {}),
        ({}, PASSED, "7.3.8", {}),
    ],
)
def test_only_what_a_run_shows_is_recorded(entry, result, kernel, facts):
    run = run_with(result, kernel=kernel, devices=(DeviceRecord("cam", profile="acme"),))
    assert (
        known_failures.observe(run, "acme", Known(check="c.d", reason="One.", **entry), {}) == facts
    )


def test_each_reading_of_the_source_is_about_one_known_failure():
    for profile, readings in yaml.safe_load(known_failures.READINGS.read_text()).items():
        reasons = {entry.reason for entry in loader.load(profile).known}
        for words, state in readings.items():
            assert sum(words in reason for reason in reasons) == 1, (profile, words)
            assert state in (known_failures.PRESENT, known_failures.GONE)
