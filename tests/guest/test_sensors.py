"""Sensor drivers on the emulated board."""

import re

import pytest

from tests.commands import PROFILES, ROOT
from tests.guest.outcomes import in_vm
from v4l2probe.results.model import Status

pytestmark = pytest.mark.guest

DRIVER = ROOT / "tests/sensor"


def child_profile(folder, text):
    path = folder / "mine.yaml"
    path.write_text(f"schema: 1\nextends: {PROFILES / 'testsensor.yaml'}\n{text}\n")
    return path


# gc2145 has pages of registers.
@pytest.mark.parametrize("name", ["imx219", "gc2145"])
def test_a_mainline_sensor_streams_and_has_only_known_failures(tmp_path, name):
    outcome = in_vm(tmp_path, "--kernel", "6.12", "--profile", name, "--destructive")

    outcome.assert_complete()
    assert outcome.having("fail", "error", "notrun") == []
    assert (outcome.code, outcome.run.stale) == (0, ())
    for check in ("streamon.every_buffer_is_used", "streamon.failed_start_keeps_buffers"):
        assert outcome.result("receiver", f"{check}.capture-mmap").status is Status.PASS
    assert any("rest on the board" in notice for notice in outcome.run.notices)


def test_an_oops_that_wedges_the_sensor_costs_only_a_boot(tmp_path):
    clauses = ("--clause", "subdev.format-adjusted", "--clause", "streamon.starts")

    outcome = in_vm(
        tmp_path,
        "--kernel",
        "6.12",
        "--profile",
        PROFILES / "imx283.yaml",
        *clauses,
        "-k",
        "not blank",
    )

    outcome.assert_complete()
    assert outcome.having("fail", "error", "notrun") == []
    assert "NULL pointer" in outcome.result("sensor", "subdev.unsupported_format.huge").message
    assert re.search(r"\n   1  critical  BUG: kernel NULL .* in .*\[imx283\]\n", outcome.output)
    streamed = outcome.result("receiver", "streamon.every_buffer_is_used.capture-mmap")
    assert streamed.status is Status.PASS


def test_a_users_driver_fails_only_by_its_bug(tmp_path):
    profile = child_profile(
        tmp_path, "modules: [{name: testsensor, options: {bug: probe-without-power}}]"
    )

    outcome = in_vm(
        tmp_path / "out", "--module", DRIVER, "--profile", profile, "--clause", "power.registers"
    )

    outcome.assert_complete()
    assert outcome.having("fail", "error", "notrun", "untested") == [
        "receiver power.registers_have_power.capture-sensor-probe: "
        "probe() made 1 transfers while the clock was off"
    ]


def test_a_driver_that_does_not_bind_says_what_to_preset(tmp_path):
    profile = child_profile(tmp_path, "sensor: {constants: {0x300a: 0x11}}")

    outcome = in_vm(tmp_path / "out", "--module", DRIVER, "--profile", profile)

    assert outcome.code == 2
    assert "acme-sensor did not bind" in outcome.output
    assert "chip id 0x11 is not 0xb2" in outcome.output
    assert "0x300a: [0x11]" in outcome.output
