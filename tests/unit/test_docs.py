"""The manual is current, and what it points to exists."""

import re
import shlex

import pytest

from scripts import generated_docs
from tests.commands import ROOT
from v4l2probe import cli

PAGES = [ROOT / "README.md", ROOT / "reports/README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("path", generated_docs.PAGES, ids=lambda path: path.name)
def test_generated_pages_are_current(path):
    assert path.read_text() == generated_docs.PAGES[path](), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_in_the_manual_parses():
    text = "\n".join(page.read_text() for page in PAGES).replace("\\\n", " ")
    blocks = "\n".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    commands = re.findall(r"^(?:\.venv/bin/)?v4l2probe ([^>\n]*)", blocks, re.MULTILINE)
    assert len(commands) > 20
    for words in (shlex.split(command, comments=True) for command in commands):
        assert cli._parser(words[0]).parse_args(words).execute
