"""`v4l2probe bug`."""

import re
from dataclasses import replace
from email import message_from_string

import pytest

from tests.unit import failures, runs
from v4l2probe import cli
from v4l2probe.report.bug import bug_report
from v4l2probe.report.findings import findings
from v4l2probe.results.model import DeviceRecord


@pytest.fixture
def command(tmp_path, capsys):
    def command(name, *words):
        code = cli.main([name, str(tmp_path), *words])
        said = capsys.readouterr()
        return code, said.out + said.err

    runs.record(failures.mixed(), tmp_path)
    return command


def test_the_worst_finding_is_the_default(command):
    code, text = command("bug")
    mail = message_from_string(text)
    assert (code, mail["To"]) == (0, "linux-media@vger.kernel.org")
    assert mail["Subject"].startswith("[BUG] media: ov5693: Oops: divide error in ov5693_set_fmt")
    assert "  [   22.301046] RIP: 0010:ov5693_set_fmt+0x7f/0x270 [ov5693]\n" in text
    assert "a later line" not in text
    assert "No C reproducer:" in text


def test_it_has_the_clause_the_calls_and_the_program_that_repro_writes(command):
    text = command("bug", "2")[1]
    for part in (
        "Driver:   acme",
        "6.12.0",
        "It needs buffers.",
        runs.URL,
        "(capture)   <-- wrong",
    ):
        assert part in text
    program = text.partition(">8 --\n")[2]
    assert "VIDIOC_STREAMON" in program
    assert program == command("repro", "2")[1] == command("repro", "stream.empty")[1]
    assert text == command("bug", "stream.empty")[1] == command("bug", "stream.needs")[1]


def test_it_names_the_other_results_of_the_finding(command):
    assert "show the same:\n  f.a on cam\n" in command("bug", "f.b")[1]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["4"], "from 1 to 3"),
        (["0"], "from 1 to 3"),
        (["a.b"], "Name one of f.a, f.b."),
        (["p.p"], "did not fail"),
        (["1", "--device", "x"], "no device x"),
        (["1", "-o", "/nowhere/bug.txt"], "Cannot write"),
    ],
)
def test_bad_input(command, words, said):
    code, text = command("bug", *words)
    assert (code, said in text, "Traceback" in text) == (2, True, False)


def test_a_sensor_goes_by_its_own_driver():
    sensor = DeviceRecord("cam", driver="isp", role="subdev", capabilities={"entity": "imx 1-001a"})
    run = failures.run_with(failures.failure(failures.ENOTTY), devices=(sensor,))
    assert "media: imx: G_FMT" in bug_report(run, findings(run)[0], run.results[:1])


def test_hostile_text_forges_no_header_and_no_patch():
    run = replace(runs.hostile(), again=())
    for finding in findings(run):
        text = bug_report(run, finding, finding.results)
        assert text.isascii()
        assert text.replace("\n", "").isprintable()
        assert message_from_string(text).keys() == ["To", "Subject"]
        assert not re.search(r"^(---|diff |Index: |From )", text, re.MULTILINE)
