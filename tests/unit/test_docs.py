"""The manual is current, and what it points to exists."""

import re
import shlex

import pytest

from scripts import generated_docs
from tests.commands import ROOT
from tests.unit import runs
from v4l2probe import cli
from v4l2probe.report.outcomes import outcome_of
from v4l2probe.results.model import Status

PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "reports/README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("path", generated_docs.PAGES, ids=lambda path: path.name)
def test_generated_pages_are_current(path):
    assert path.read_text() == generated_docs.PAGES[path](), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_to_sections_lead_somewhere(page):
    def sections(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    links = re.findall(r"\]\(((?:[\w./-]+\.md)?)#([^)]+)\)", page.read_text())
    assert [
        (to, at) for to, at in links if at not in sections(page.parent / to if to else page)
    ] == []


def test_troubleshooting_quotes_messages_that_exist():
    source = "".join(path.read_text() for path in ROOT.glob("v4l2probe/**/*.py"))
    source = re.sub(r'"\s+f?"', "", source).replace("{path}", "/dev/video0")
    quoted = re.findall(
        r"^\| `([^`.]+)`", (ROOT / "docs/troubleshooting.md").read_text(), re.MULTILINE
    )
    assert len(quoted) > 10
    assert [text for text in quoted if text not in source] == []


def test_every_command_in_the_manual_parses():
    text = "\n".join(page.read_text() for page in PAGES).replace("\\\n", " ")
    blocks = "\n".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    commands = re.findall(r"^(?:\.venv/bin/)?v4l2probe ([^>\n]*)", blocks, re.MULTILINE)
    assert len(commands) > 20
    for words in (shlex.split(command, comments=True) for command in commands):
        assert cli._parser(words[0]).parse_args(words).execute


@pytest.mark.parametrize("status", Status)
def test_the_table_of_statuses_says_what_each_format_writes(status):
    run = runs.run_of(status)
    outcome = outcome_of(run, run.results[0])
    ktap = f"{outcome.ktap} # {outcome.directive}".rstrip("# ")
    cells = f"| {outcome.junit or 'passed'} | `{ktap}` | `{outcome.lava}` | `{outcome.kcidb}` |"
    page = (ROOT / "docs/reports.md").read_text()
    assert re.search(rf"^\| `{status.value}` \|.*", page, re.MULTILINE)[0].endswith(cells)
