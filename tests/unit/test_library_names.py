"""A vendor can write any check that we can, and the manual names all that is public."""

import ast
import importlib
import re

import pytest

import v4l2probe
from tests.commands import ROOT

NAMESPACES = ("constants", "m2m", "raw", "syscalls")
PUBLIC = {"v4l2probe", *(f"v4l2probe.{name}" for name in NAMESPACES)}


def private_imports(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = (alias.name for alias in node.names)
            yield from (n for n in names if n.startswith("v4l2probe") and n not in PUBLIC)
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("v4l2probe"):
            module = importlib.import_module(node.module)
            offered = getattr(module, "__all__", dir(module)) if node.module in PUBLIC else ()
            yield from (f"{node.module}.{a.name}" for a in node.names if a.name not in offered)


def test_the_bundled_checks_import_only_public_names():
    files = list((ROOT / "suites").rglob("*.py"))

    assert len(files) > 100
    assert {f: found for f in files if (found := list(private_imports(f.read_text())))} == {}


@pytest.mark.parametrize(
    "line",
    [
        "from v4l2probe.check import Bench",
        "from v4l2probe import engine",
        "from v4l2probe.raw import annotations",
        "import v4l2probe.uapi",
    ],
)
def test_a_private_import_is_found(line):
    assert list(private_imports(line))


@pytest.mark.parametrize("module", [v4l2probe, v4l2probe.m2m, v4l2probe.raw, v4l2probe.syscalls])
def test_the_manual_has_every_public_name(module):
    pages = "".join(
        (ROOT / f"docs/{name}.md").read_text() for name in ("library", "writing-checks")
    )
    named = set(re.findall(r"`(\w+)", pages))

    assert sorted(set(module.__all__) - named) == []
