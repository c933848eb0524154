"""v4l2loopback 0.12.7 has well-known bugs, and a run that names only its node shows each."""

import pytest

from tests.commands import PROFILES
from tests.guest.outcomes import in_vm
from tests.guest.packages import v4l2loopback_source

pytestmark = pytest.mark.guest

CORE = {
    "streamon.einval-no-buffers",
    "streamon.capture-idle",
    "streamoff.einval-type",
    "streamoff.empties-queues",
    "read.poll",
}


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    clauses = [word for clause in CORE for word in ("--clause", clause)]
    options = ("--kernel", "6.1", "--module", "v4l2loopback", "-d", "/dev/video0", *clauses)
    return in_vm(tmp_path_factory.mktemp("loopback"), *options)


@pytest.mark.long
def test_it_breaks_the_core_clauses(outcome):
    failed = {clause for r in outcome.run.results if r.status == "fail" for clause in r.clauses}
    assert failed >= CORE
    assert outcome.having("error", "notrun") == []
    assert outcome.code == 1
    outcome.assert_complete()


# Bugs that users of the driver have reported, and two that v4l2-compliance finds without a feeder.
REPORTED = {
    ("v4l2loopback", "streamon.needs_buffers.capture"): "succeeded",
    ("v4l2loopback", "buffer.format_is_free_again.output"): "after STREAMOFF, REQBUFS(0) and S_FMT",
    ("v4l2loopback", "buffer.no_call_outgrows_the_buffers.output"): "bytes is queued",
    ("v4l2loopback", "dqbuf.nothing_comes_after_the_stop.capture"): "after STREAMOFF",
    ("v4l2loopback", "dqbuf.unqueued_buffers_stay_out.capture"): "never queued",
    ("v4l2loopback", "dqbuf.held_buffer_stays_ours.capture"): "while the application held it",
    ("v4l2loopback", "dqbuf.output_keeps_its_order.output"): "and DQBUF returned",
    ("v4l2loopback", "open.other_handle_cannot_free_the_buffers.capture"): "REQBUFS",
    ("v4l2loopback", "open.other_handle_cannot_take_the_stream.capture"): "STREAMOFF",
    ("v4l2loopback", "poll.first_poll_starts_reading.capture"): "POLLRDNORM",
    ("loopback-exclusive", "close.capabilities_outlast_a_transfer.output"): "VIDEO_OUTPUT",
    ("loopback-unfed", "enum-fmt.formats_are_listed.capture"): "",
    ("loopback-unfed", "format.present_format_is_valid.capture"): "G_FMT",
}
SHORT_READ = ("v4l2loopback", "read.short_read_continues_or_starts_anew.capture")


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    chosen = " or ".join(f"({device} and {name})" for device, name in (*REPORTED, SHORT_READ))
    options = ("--kernel", "6.12", "--profile", PROFILES / "loopback-exclusive.yaml", "-k", chosen)
    return in_vm(tmp_path_factory.mktemp("reported"), *options)


@pytest.mark.long
@pytest.mark.parametrize("key", REPORTED, ids=lambda key: key[1])
def test_a_reported_bug_is_recognizable(reported, key):
    result = reported.result(*key)
    assert result.status == "fail"
    assert REPORTED[key] in result.message


@pytest.mark.long
def test_a_format_that_outgrows_its_buffers_is_judged_by_the_calls_result(reported):
    result = reported.result("v4l2loopback", "buffer.no_call_outgrows_the_buffers.output")
    assert (result.finding, result.severity) == ("S_FMT succeeds; expected EBUSY", "critical")


@pytest.mark.long
def test_dropping_the_rest_of_a_frame_is_a_note(reported):
    result = reported.result(*SHORT_READ)
    assert result.status == "pass"
    assert "the rest of the frame is dropped" in result.notes[0]


@pytest.fixture(scope="module")
def current(tmp_path_factory):
    """Version 0.15 gives each side to one handle. The second node has `exclusive_caps`."""
    out = tmp_path_factory.mktemp("current")
    profile = out / "options.yaml"
    options = "{devices: 2, exclusive_caps: [0, 1]}"
    profile.write_text(f"schema: 1\nmodules: [{{name: v4l2loopback, options: {options}}}]\n")
    chosen = "dqbuf. or streamon.every_buffer or output.enumeration"
    return in_vm(out, "--module", v4l2loopback_source(), "--profile", profile, "-k", chosen)


def test_a_profile_with_only_modules_checks_every_node(current):
    assert [device.role for device in current.run.devices] == ["video-loopback", "video-output"]
    assert current.having("error", "notrun") == []
    current.assert_complete()


@pytest.mark.parametrize("node", [0, 1], ids=["default", "exclusive"])
@pytest.mark.parametrize("side", ["capture", "output"])
def test_both_sides_of_0_15_have_verdicts(current, node, side):
    name = current.run.devices[node].name
    assert current.result(name, f"streamon.every_buffer_is_used.{side}-mmap").status == "pass"
    unqueued = current.result(name, f"dqbuf.unqueued_buffers_stay_out.{side}")
    assert (unqueued.status, "never queued" in unqueued.message) == ("fail", True)


def test_our_feeder_does_not_hide_an_exclusive_nodes_output(current):
    assert current.result(current.run.devices[1].name, "output.enumeration").status == "pass"
