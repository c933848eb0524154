import argparse
import re
from collections import Counter
from dataclasses import replace

import pytest
from markdown_it import MarkdownIt

from tests import readers
from tests.unit import runs
from v4l2probe import report
from v4l2probe.cli import report as command
from v4l2probe.errors import SetupError
from v4l2probe.profile import known, loader
from v4l2probe.report import findings, terminal, verdict
from v4l2probe.results.model import Call, Result, Run, Status, Wanted

RUNS = {
    "ordinary": runs.ordinary(),
    "strict": replace(runs.ordinary(), strict=True),
    "hostile": runs.hostile(),
    "green": runs.run_of(Status.PASS, Status.KNOWN, Status.UNTESTED),
    "only strict fails": runs.run_of(Status.PASS, Status.DIVERGENT, strict=True),
    "problem": runs.run_of(Status.PASS, problems=runs.HOSTILE),
    "nothing passed": runs.run_of(Status.SKIP, Status.KNOWN),
    "empty": Run(),
}
INCONCLUSIVE = "No unexpected failures, but the run is inconclusive: nothing passed."
every_run = pytest.mark.parametrize("run", RUNS.values(), ids=RUNS)


def render(run, name):
    return report.render(run, name, **runs.OPTIONS.get(name, {}))


def read_lava(text):
    assert re.fullmatch(r"([\w.-]+ (pass|fail|skip)\n)+", text, re.ASCII)
    results = dict(line.split() for line in text.splitlines())
    return Counter(results.values())


def read_ktap(text):
    leaves = re.findall(r"^  (ok|not ok) \d+ [\w.-]+(?: # (\w+).*)?$", text, re.MULTILINE)
    return Counter("fail" if ok != "ok" else "skip" if why else "pass" for ok, why in leaves)


READERS = {"junit": readers.junit, "kcidb": readers.kcidb, "lava": read_lava, "ktap": read_ktap}


@every_run
@pytest.mark.parametrize("name", READERS)
def test_counts_agree_and_only_a_good_run_is_green(run, name):
    counts = READERS[name](render(run, name))
    assert counts == readers.expected(run)
    assert counts["pass"] == run.counts[Status.PASS]
    assert counts.total() - len(run.results) in (0, 1)
    assert bool(counts["fail"]) == bool(run.exit_code)


@every_run
@pytest.mark.parametrize("name", ["text", "markdown", "cover", "html", "ktap"])
def test_prose_makes_both_statements(run, name):
    text = " ".join(render(run, name).split()).replace("&#39;", "'")
    statements = (verdict.conformance(run), verdict.unexpected(run))
    assert all(statement.claim in text for statement in statements)
    assert bool(statements[1].holds) == (run.exit_code == 0)
    assert not (statements[0].holds and run.exit_code)


@pytest.mark.parametrize(
    ("statuses", "conforms", "new"),
    [
        ("pass skip", "Conforms: 1 check passed.", "No unexpected failures."),
        (
            "pass untested",
            "Conforms as far as tested: 1 check passed, and 1 could not be tested.",
            "No unexpected failures.",
        ),
        (
            "pass divergent",
            "Conforms, except for 1 deviation shared with the V4L2 core: 1 check passed.",
            "No unexpected failures.",
        ),
        ("known known", "Does not conform: 2 checks failed, all known.", INCONCLUSIVE),
        ("known fail", "Does not conform: 2 checks failed, 1 known.", "1 unexpected failure."),
        ("skip", "Conformance is not established: nothing passed.", INCONCLUSIVE),
    ],
)
def test_the_two_statements_differ(statuses, conforms, new):
    run = runs.run_of(*map(Status, statuses.split()))
    assert terminal.summary(run).splitlines()[-2:] == [conforms, new]


@pytest.mark.parametrize("name", report.FORMATS)
def test_no_control_character_gets_through(name):
    assert render(runs.hostile(), name).replace("\n", "").isprintable()


@pytest.mark.parametrize("name", ["text", "junit", "ktap", "html", "markdown", "kcidb", "cover"])
def test_a_convention_is_marked(name):
    run = runs.ordinary()
    broken = replace(run.results[0], clauses=("stream.known",))
    assert "convention" in render(replace(run, results=(broken,)), name)


def test_a_failure_reads_like_a_bug_report():
    run = runs.ordinary()
    assert terminal.failure(run, run.results[0]).splitlines() == [
        "FAIL  stream.check_fail    on cam",
        "  severity  major",
        "  required  Text of fail.  (stream.fail)",
        "  seen      saw fail",
        "  calls     REQBUFS(capture, mmap, 2) = 2 · QBUF(0) · QBUF(1) · STREAMON(capture) = EIO",
        "            QUERYBUF(0) flags=MAPPED",
        "  kernel    WARNING: at vb2_start",
        f"  spec      {runs.URL}",
        "  rerun     v4l2probe run -d /dev/video0 -k 'stream.check_fail and cam'",
    ]


def test_a_long_trace_keeps_its_ends_and_the_offending_call():
    calls = tuple(Call("read", f"<{n}>") for n in range(1000))
    text = terminal.failure(Run(), Result("a", "b", Status.FAIL, calls=calls, wanted=Wanted(500)))
    shown = [int(n) for n in re.findall(r"<(\d+)>", text)]
    assert {0, 499, 500, 999} <= set(shown)
    assert len(shown) + sum(map(int, re.findall(r"(\d+) more calls", text))) == 1000
    assert len(shown) < 25


def test_colour_adds_nothing_but_colour():
    coloured = report.render(runs.hostile(), "text", colour=True)
    assert "\x1b[" in coloured
    assert re.sub(r"\x1b\[[\d;]+m", "", coloured) == render(runs.hostile(), "text")


def test_the_summary_shows_what_is_left_open():
    text = terminal.summary(replace(runs.hostile(), problems=("no QEMU",)))
    for part in ("Untested", "Not run", "that passed", "Verdicts that vary", "problem: no QEMU"):
        assert part in text


@every_run
def test_a_cover_letter_fits_and_cannot_end_the_message(run):
    text = render(run, "cover")
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 72
    assert not re.search(r"^(---|diff |Index: |From )", text, re.MULTILINE)


def test_markdown_keeps_hostile_text_as_text():
    run = replace(runs.hostile(), problems=runs.HOSTILE)
    page = (
        MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(render(run, "markdown"))
    )
    found = findings.findings(run)
    ours = {"h1", "h2", "h3", "p", "strong", "ul", "li", "pre", "code"}
    assert set(re.findall(r"<(\w+)", page)) == ours | {"table", "thead", "tbody", "tr", "th", "td"}
    assert page.count("<h1>") == 1
    assert page.count("<tr>") == len(run.devices) + 2 + len(found) + 1
    assert page.count("<pre>") == page.count("<h3>") == len(findings.loud(run, found))


def test_junit_stays_under_gitlabs_limit():
    log = ("<" * 1900 + "\n") * 50
    failures = tuple(Result(f"c{n}", "cam", Status.FAIL, kernel_log=log) for n in range(100))
    text = render(Run(results=failures), "junit")
    assert len(text.encode()) < 30e6
    assert readers.junit(text) == {"fail": 100}


@pytest.mark.parametrize("run", [runs.ordinary(), runs.hostile(), Run()], ids=range(3))
def test_known_entries_load_and_excuse_exactly_todays_failures(run, tmp_path):
    run = replace(run, results=tuple(r for r in run.results if r.device.isprintable() and r.device))
    path = tmp_path / "mine.yaml"
    devices = "devices: [{name: cam, match: {driver: acme}}]"
    path.write_text(f"schema: 1\nname: mine\n{devices}\n{render(run, 'known')}")
    entries = loader.load(str(path)).known
    for r in run.results:
        assert bool(known.find(entries, r.device, r.id, r.message, "6.1")) == (r.status == "fail")


def test_a_known_entry_leaves_out_what_changes_between_runs():
    failure = Result("a", "cam", Status.FAIL, message="no frame came on /dev/video3 in 2.04 s")
    assert 'seen: "no frame came on"' in render(Run(results=(failure,)), "known")


def execute(*arguments):
    parser = argparse.ArgumentParser()
    command.configure(parser)
    return command.execute(parser.parse_args([str(argument) for argument in arguments]))


def test_the_report_command_merges_folders(tmp_path, capsys):
    first = runs.record(runs.run_of(Status.PASS, Status.NOTRUN), tmp_path / "1")
    second = runs.record(runs.run_of(Status.NOTRUN, Status.FAIL), tmp_path / "2")
    assert execute(first, second, "--format", "lava") == 0
    assert capsys.readouterr().out == "cam.c0 pass\ncam.c1 fail\n"
    assert execute(first, second, "--exit-code") == 1
    assert execute(first, "--exit-code") == 2


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("--format kcidb", "--origin"),
        ("--format kcidb --origin Lab --build-id lab:1", "--origin"),
        ("--format kcidb --origin lab", "--build-id"),
        ("--origin lab", "--format kcidb"),
        ("absent", "absent does not exist"),
    ],
)
def test_the_report_command_refuses_bad_input(tmp_path, arguments, remedy):
    with pytest.raises(SetupError, match=remedy):
        execute(runs.record(Run(), tmp_path), *arguments.split())
