"""The pytest plugin. Once installed it is in every pytest run, so it imports the rest on demand.

PYTEST_DONT_REWRITE
"""

from __future__ import annotations

import sys
from argparse import ArgumentError
from collections.abc import Generator, Iterable
from contextlib import suppress
from itertools import pairwise

import pytest

from v4l2probe.options import FLAGS


def add_flags(
    parser: pytest.Parser, manager: pytest.PytestPluginManager, names: Iterable[str] = FLAGS
) -> bool:
    """Other projects have a --device or a --profile too. A flag that is taken stays theirs."""
    added = False
    for name in names:
        with suppress(ArgumentError, ValueError):
            parser.getgroup("v4l2probe").addoption(f"--{name}", **FLAGS[name])
            added = bool(manager.register(object(), f"v4l2probe--{name}"))
    return added


@pytest.hookimpl(wrapper=True)
def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> Generator[None]:
    manager, paths = early_config.pluginmanager, early_config.known_args_namespace.file_or_dir
    for flag, node in pairwise(args):
        if flag == "--device" and node.startswith("/dev/"):
            # pytest has taken the node for a test path, and would keep its cache beside it.
            paths[:] = [path for path in paths if path != node]
            for name in ("lfplugin", "nfplugin"):
                manager.set_blocked(name)
    yield
    given = {word.partition("=")[0] for word in args}
    asking = [name for name in ("device", "profile") if f"--{name}" in given]
    if add_flags(parser, manager, asking) or given & {"--help", "-h"}:
        add_flags(parser, manager)


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    ours = (name for name in FLAGS if config.pluginmanager.has_plugin(f"v4l2probe--{name}"))
    flags = {name: value for name in ours if (value := config.getoption(f"--{name}"))}
    if "device" in flags or "profile" in flags:
        from v4l2probe.pytest_plugin import controller

        controller.configure(config, flags)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(session: pytest.Session, items: list[pytest.Item]) -> None:
    declaration = sys.modules.get("v4l2probe.check.declaration")
    if not declaration or session.config.pluginmanager.has_plugin(f"{__name__}.fixtures"):
        return
    if any(declaration.check_of(getattr(item, "function", None)) for item in items):
        session.shouldstop = "Name what to check, with --device NODE or --profile NAME."
        items.clear()
        # xdist would take a worker's exit for a crash.
        if not hasattr(session.config, "workerinput"):
            pytest.exit(session.shouldstop, returncode=2)
