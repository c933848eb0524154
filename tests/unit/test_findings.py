"""Severities, findings and --fail-on."""

import json
import select
from dataclasses import replace
from fnmatch import filter as glob_filter

import pytest

from tests.commands import ROOT
from tests.unit import runs
from tests.unit.failures import ENOTTY, OVERFLOW, failure, mixed, oops, run_with
from v4l2probe import Failed, cli, report, spec
from v4l2probe.engine.verdict import of_phases
from v4l2probe.errors import SetupError
from v4l2probe.report import verdict
from v4l2probe.report.findings import findings
from v4l2probe.results import store
from v4l2probe.results.compare import bisect_code, compare
from v4l2probe.results.model import (
    Call,
    Clause,
    DeviceRecord,
    Result,
    Run,
    Severity,
    Status,
    Wanted,
)
from v4l2probe.results.triage import assessed, sites
from v4l2probe.results.triage.severity import BY_NAME

CRITICAL, MAJOR, MINOR = Severity
TAKEN = "QBUF(output, 0) succeeded; expected EINVAL"


def hang(name, function, id="c.d"):
    stack = f"[<0>] schedule+0x27/0xf0\n[<0>] {function}+0x10/0x90 [acme]"
    call = Call(name, f"{name}(capture) did not return", 3, None)
    message = f"{name}(capture) did not return within 15 s"
    return failure(message, "kernel.returns", id, calls=(call,), stack=stack)


def wait(name, found, has):
    call = Call(name, f"{name}(…)", 3, found, got={"revents": found})
    return failure("…", calls=(call,), wanted=Wanted(0, ("",), "revents", has, "==", has))


@pytest.mark.parametrize(
    ("result", "expected"),
    [
        (oops(), CRITICAL),
        (hang("STREAMOFF", "acme_stop"), CRITICAL),
        (failure("DQBUF was still blocked after 5.0 s", "unplug.ends-waits"), CRITICAL),
        (failure(OVERFLOW, "format.sizes"), CRITICAL),
        (failure(f"{ENOTTY}; next, {OVERFLOW}", "format.einval-type"), CRITICAL),
        (failure(TAKEN, "userptr.einval-length"), CRITICAL),
        (failure("QBUF(output, 0) gave EFAULT; expected EINVAL", "userptr.einval-length"), MINOR),
        (failure(ENOTTY, "format.get"), MINOR),
        (failure("G_FMT(output) gave ENOTTY; expected success", "format.get"), MAJOR),
        (failure("S_CTRL(GAIN) gave EIO; expected success or EBUSY", "control.set"), MAJOR),
        (failure("S_FMT(capture) succeeded; expected EBUSY", "buffer.format-streaming"), CRITICAL),
        (failure(f"{ENOTTY}; next, no format", "format.get"), MAJOR),
        (failure(TAKEN, "qbuf.einval"), MINOR),
        (failure("G_FMT(output): fmt.pix.field is 0; expected at least 1", "format.get"), MINOR),
        (failure("VIDIOC_G_FMT leaves fmt.vbi.reserved[1] at 0xffff8880; expected 0"), CRITICAL),
        (failure("QUERYBUF(capture, 0) flags=0: reserved2 is 81234567; expected 0"), CRITICAL),
        (failure("QUERYBUF(capture, 0) flags=0: reserved2 is 2054847098; expected 0"), MINOR),
        (failure("VIDIOC_G_FMT leaves reserved[1] at 0xffffffff; expected 0", "a.reserved"), MINOR),
        (failure("VIDIOC_G_FMT leaves reserved[1] at 0x102; expected 0", "a.reserved"), MINOR),
        (failure("anything", "new.clause"), MAJOR),
        (failure("anything", "new.clause", status=Status.KNOWN), MAJOR),
        (failure("anything", "new.clause", status=Status.DIVERGENT), MINOR),
        (failure(OVERFLOW, status=Status.ERROR), None),
    ],
)
def test_severity(result, expected):
    found = assessed(result, {})
    assert (found.severity, found.status) == (expected, result.status)
    assert bool(found.finding) == bool(expected)


def test_a_clause_may_state_its_severity_but_cannot_lower_a_crash(tmp_path):
    page = tmp_path / spec.VENDOR_PAGE
    text = "title: t\nclauses: {a.b: {text: x, severity: %s}}"
    page.write_text(text % "critical")
    assert assessed(failure(ENOTTY), spec.catalogue([tmp_path])).severity is CRITICAL
    assert assessed(failure(OVERFLOW), {"a.b": Clause("a.b", "", "", severity=MINOR)}).severity is (
        CRITICAL
    )
    page.write_text(text % "grave")
    with pytest.raises(SetupError, match="is not one of critical, major, minor"):
        spec.catalogue([tmp_path])


def test_every_glob_of_the_default_severities_fits_a_clause():
    globs = [glob for group in BY_NAME.values() for glob in group]
    assert [glob for glob in globs if not glob_filter(spec.catalogue(), glob)] == []


def same(first, second):
    return assessed(first, {}).finding == assessed(second, {}).finding


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (oops("a.a"), oops("b.b", pid=151)),
        (hang("STREAMOFF", "acme_stop", "a.a"), hang("STREAMOFF", "acme_stop", "b.b")),
        (failure(TAKEN), failure("QBUF(capture, 3) succeeded; expected EINVAL", "x.y")),
        (failure("buffers [1, 2] never came back"), failure("buffers [3] never came back")),
        (failure(f"pad 0: {ENOTTY}"), failure(f"pad 0: {ENOTTY}; next, pad 1: {ENOTTY}")),
        (wait("poll", 0, select.POLLIN | select.POLLRDNORM), wait("epoll", 0, select.POLLIN)),
    ],
)
def test_the_same_evidence_is_one_finding(first, second):
    assert same(first, second)


@pytest.mark.parametrize(
    ("message", "finding"),
    [
        ("G_FMT(output): fmt.pix.field is 0; expected at least 1", "G_FMT gives field ANY"),
        ("G_FMT(output): fmt.pix.colorspace is 7; expected 8", "G_FMT gives colorspace JPEG"),
        ("G_FMT(output): field is 255; expected at most 9", "G_FMT gives field 255"),
        ("G_FMT(output): priv is 4294967295; expected 0", "G_FMT gives priv 0xffffffff"),
        (
            "G_PARM(output): parm.output.capability & 0x1000 is 0x0; expected 0x1000",
            "G_PARM does not set TIMEPERFRAME",
        ),
    ],
)
def test_a_finding_has_names_for_numbers(message, finding):
    assert assessed(failure(message), {}).finding == finding


LONG = "a word " * 40


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (oops(), oops(site="ov5693_set_fmt+0x9c")),
        (hang("STREAMOFF", "acme_stop"), hang("STREAMOFF", "acme_reset")),
        (failure("it died", "kernel.returns", "a.a"), failure("it died", "kernel.returns", "b.b")),
        (failure(TAKEN), failure(TAKEN.replace("QBUF", "PREPARE_BUF"))),
        (failure(TAKEN), failure(TAKEN.replace("EINVAL", "EBADR"))),
        (failure(ENOTTY), failure(ENOTTY.replace("ENOTTY", "EIO"))),
        (failure(ENOTTY), failure(f"{ENOTTY}; next, {TAKEN}")),
        (failure(OVERFLOW), failure(OVERFLOW.replace("sizeimage", "bytesperline"))),
        (
            failure("S_CTRL(id=0x980900, value=1) = EIO; expected success"),
            failure("S_CTRL(id=0x980901, value=1) = EIO; expected success"),
        ),
        (failure("no frame came", "a.a"), failure("no frame came", "b.b")),
        (failure("'Gain 1' is wrong"), failure("'Gain 2' is wrong")),
        (failure(f"{LONG} here"), failure(f"{LONG} there")),
        (wait("poll", 0, select.POLLIN), wait("poll", 0, select.POLLERR)),
    ],
)
def test_different_evidence_is_never_joined(first, second):
    assert not same(first, second)


@pytest.mark.parametrize(
    ("headline", "log", "site"),
    [
        (
            "BUG: kernel NULL pointer dereference, address: 0000000000000010",
            "RIP: 0010:memcpy+0x1e/0x140\n ? guess+0x1/0x2 [acme]\n fill+0x14e/0x200 [acme]",
            "BUG: kernel NULL pointer dereference in memcpy+0x1e, from fill+0x14e [acme]",
        ),
        (
            "Unable to handle kernel paging request at virtual address ffff800012345678",
            "pc : acme_irq+0x48/0x90 [acme]\nlr : handle_irq+0x4/0x20",
            "Unable to handle kernel paging request in acme_irq+0x48 [acme]",
        ),
        (
            "at drivers/clk/clk.c:1181 clk_core_disable+0x9a/0xb0",
            " clk_core_disable+0x9a/0xb0\n vb2_core_streamoff+0x1/0x9 [videobuf2_common]\n"
            " acme_off+0x5a/0x90 [acme]",
            "WARNING in clk_core_disable+0x9a, from acme_off+0x5a [acme]",
        ),
        (
            "WARNING: drivers/media/x.c:385 at complete+0x20c/0x300 [videodev]",
            "",
            "WARNING in complete+0x20c [videodev]",
        ),
        (
            "BUG: KASAN: slab-use-after-free in acme_poll+0x10/0x80 [acme]",
            "",
            "BUG: KASAN: slab-use-after-free in acme_poll+0x10 [acme]",
        ),
        (
            "acme 1-0010: Runtime PM usage count underflow!",
            "x\n------------[ cut here ]------------\nRIP: 0010:later+0x1/0x2 [other]",
            "acme 1-0010: Runtime PM usage count underflow!",
        ),
    ],
)
def test_the_site_of_a_kernel_report(headline, log, site):
    assert sites.of_report(headline, log) == site


def test_what_follows_a_warning_is_not_filed_under_it():
    warning = "the kernel logged: WARNING: at acme.c:1 start+0x1/0x9 [acme]"
    alone = failure(warning, "kernel.quiet")
    crashed = replace(
        alone, message=f"{warning}; also, the kernel logged: Oops: divide error: 0000"
    )
    stuck = hang("STREAMOFF", "acme_stop")
    hung = replace(stuck, message=f"{stuck.message}; also, {warning}", clauses=spec.SUPERVISED)

    texts = [assessed(result, {}).finding for result in (alone, crashed, hung)]

    assert [text.split()[0] for text in texts] == ["WARNING", "Oops:", "STREAMOFF"]


def test_findings_are_worst_first_and_hold_every_failure_once():
    run = mixed()
    assert [(f.number, f.severity, f.text, len(f.results)) for f in findings(run)] == [
        (1, CRITICAL, "Oops: divide error in ov5693_set_fmt+0x7f [ov5693]", 1),
        (2, MAJOR, "STREAMON succeeds; expected EINVAL", 1),
        (3, MINOR, "G_FMT gives ENOTTY; expected EINVAL", 2),
    ]


def test_other_drivers_and_statuses_have_findings_of_their_own():
    subdev = {"driver": "isp", "role": "subdev"}
    devices = (
        *(DeviceRecord(name, driver=name[0]) for name in ("a1", "a2", "b1")),
        DeviceRecord("s1", **subdev, capabilities={"entity": "imx219 1-0010"}),
        DeviceRecord("s2", **subdev, capabilities={"entity": "ov5640 1-003c"}),
    )
    results = [failure(ENOTTY, device=device.name) for device in devices]
    run = run_with(*results, replace(results[0], id="k.k", status=Status.KNOWN), devices=devices)
    assert [f.devices for f in findings(run)] == [("a1", "a2"), ("b1",), ("s1",), ("s2",), ("a1",)]


@pytest.mark.parametrize("name", ["text", "markdown", "cover", "html", "ktap", "junit", "json"])
def test_a_report_lists_the_findings_in_order_before_any_result(name):
    text = " ".join(report.render(mixed(), name).replace("\\", "").split())
    places = [text.index(part) for part in ("divide error in", "STREAMON succeeds", "G_FMT gives")]
    assert places == sorted(places)
    assert text.find("succeeded") > places[1] or "succeeded" not in text


def test_a_stored_run_gets_severities_and_findings():
    run = store.load(ROOT / "tests/released/schema-1/results.json")
    written = json.loads(report.render(run, "json"))["results"]
    result = next(r for r in written if r["id"] == "streamon.needs_buffers.capture")
    assert (result["severity"], result["finding"]) == (
        "minor",
        "STREAMON succeeds; expected EINVAL",
    )


def test_a_stored_severity_stands(tmp_path):
    report.write_all(run_with(failure(ENOTTY, severity=CRITICAL, finding="mine")), tmp_path)
    result = store.load(tmp_path).results[0]
    assert (result.severity, result.finding) == (CRITICAL, "mine")


def test_only_skips_about_the_kind_of_node_are_hidden_and_only_from_people():
    assert "1 pass, 4 fail, 1 skip" in report.render(mixed(), "text")
    assert report.render(mixed(), "lava").count(" skip\n") == 2
    sources = "".join(
        p.read_text() for d in ("suites", "v4l2probe/check") for p in ROOT.glob(f"{d}/**/*.py")
    )
    assert [text for text in verdict._OTHER_KINDS if f'"{text}' not in sources] == []


def test_a_media_node_shows_only_the_skips_of_checks_for_media_nodes():
    skips = [
        Result(name, device, Status.SKIP, message="it lacks that")
        for name in ("control.a", "media.a", "request.a")
        for device in ("cam", "graph")
    ]
    run = Run(results=tuple(skips), devices=(DeviceRecord("graph", role="media"),))

    assert [r.key for r in skips if r not in verdict.for_people(run).results] == [
        ("graph", "control.a")
    ]


SLIGHT, GRAVE = failure(ENOTTY), failure(OVERFLOW)


@pytest.mark.parametrize(
    ("results", "threshold", "code"),
    [
        ([SLIGHT], "minor", 1),
        ([SLIGHT], "major", 0),
        ([failure("wrong")], "major", 1),
        ([failure("wrong")], "critical", 0),
        ([GRAVE], "major", 1),
        ([replace(GRAVE, status=Status.KNOWN)], "critical", 0),
        ([SLIGHT, Result("e.e", "cam", Status.ERROR)], "critical", 2),
    ],
)
def test_fail_on(tmp_path, results, threshold, code):
    folder = str(runs.record(run_with(*results), tmp_path))
    assert cli.main(["report", folder, "--fail-on", threshold]) == code
    assert cli.main(["run", "--resume", folder, "--fail-on", threshold]) == code


def test_fail_on_counts_known_failures_of_a_strict_run():
    run = run_with(replace(GRAVE, status=Status.KNOWN), strict=True)
    assert run.exit_code_at(CRITICAL) == 1


PASSED = Result("c.d", "cam", Status.PASS)


@pytest.mark.parametrize(
    ("old", "new", "code", "bisect"),
    [
        ([PASSED], [SLIGHT], 0, 0),
        ([PASSED], [GRAVE], 1, 1),
        ([GRAVE], [GRAVE], 0, 0),
        ([SLIGHT], [GRAVE], 1, 1),
        ([PASSED], [], 2, 125),
    ],
)
def test_fail_on_against_a_baseline(old, new, code, bisect):
    assert compare(run_with(*old), run_with(*new)).exit_code_at(MAJOR) == code
    assert bisect_code(run_with(*new), run_with(*old), MAJOR) == bisect


def test_fail_on_sees_a_new_crash_in_a_check_that_was_critical_already():
    old = assessed(failure(OVERFLOW), {})
    new = replace(old, clauses=(*old.clauses, "kernel.quiet"))

    assert compare(Run(results=(old,)), Run(results=(new,))).exit_code_at(CRITICAL) == 1


def test_fail_on_does_not_pass_an_error_behind_a_minor_failure():
    passed, planned = Result("a", "d", Status.PASS), Result("b", "d", Status.NOTRUN, ("c.einval",))
    failed = {"call": Failed("taken")}
    plain, unclean = (
        assessed(of_phases(planned, errors, "")[0], {})
        for errors in (failed, {**failed, "teardown": KeyError()})
    )
    repeated = replace(plain, rounds={"fail": 1, "error": 1})

    codes = [Run(results=(passed, r)).exit_code_at(MAJOR) for r in (plain, unclean, repeated)]

    assert codes == [0, 2, 2]


def test_fail_on_refuses_another_word(capsys):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["run", "--all", "--fail-on", "bad"])
    assert "not one of critical, major, minor" in capsys.readouterr().err
