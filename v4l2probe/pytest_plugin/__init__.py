"""The pytest plugin. Once installed it is in every pytest run, so it imports the rest on demand.

PYTEST_DONT_REWRITE
"""

from __future__ import annotations

import sys
from argparse import ArgumentError
from collections.abc import Generator
from contextlib import suppress
from typing import Any

import pytest

from v4l2probe.options import DEFAULT_OUT, DESTRUCTIVE_HELP

_FLAGS: dict[str, dict[str, Any]] = {
    "device": {"action": "append", "metavar": "NODE", "help": "check this node"},
    "profile": {"action": "append", "help": "check the devices of this profile"},
    "out": {"metavar": "DIR", "help": f"where the reports go (default: {DEFAULT_OUT})"},
    "clause": {"action": "append", "metavar": "GLOB", "help": "the checks of these clauses"},
    "destructive": {"action": "store_true", "help": DESTRUCTIVE_HELP},
    "thorough": {"action": "store_true", "help": "add the exhaustive sweeps"},
}


def add_flags(parser: pytest.Parser, manager: pytest.PytestPluginManager) -> None:
    """Other projects have a --device or a --profile too. A flag that is taken stays theirs."""
    for name, attributes in _FLAGS.items():
        with suppress(ArgumentError, ValueError):
            parser.getgroup("v4l2probe").addoption(f"--{name}", **attributes)
            manager.register(object(), f"v4l2probe--{name}")


@pytest.hookimpl(wrapper=True)
def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> Generator[None]:
    yield
    if {"--device", "--profile", "--help", "-h"} & {word.partition("=")[0] for word in args}:
        add_flags(parser, early_config.pluginmanager)


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    ours = (name for name in _FLAGS if config.pluginmanager.has_plugin(f"v4l2probe--{name}"))
    flags = {name: value for name in ours if (value := config.getoption(name))}
    if "device" in flags or "profile" in flags:
        from v4l2probe.pytest_plugin import controller

        controller.configure(config, flags)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    declaration = sys.modules.get("v4l2probe.check.declaration")
    if declaration and not config.pluginmanager.has_plugin(f"{__name__}.fixtures"):  # noqa: SIM102
        if any(declaration.check_of(getattr(item, "function", None)) for item in items):
            pytest.exit("Name what to check, with --device NODE or --profile NAME.", returncode=2)
