"""`pytest -p v4l2probe.plugin`, for a copy that is not installed or where autoloading is off."""

import pytest

from v4l2probe.pytest_plugin import add_flags

pytest_plugins = ["v4l2probe.pytest_plugin"]


def pytest_addoption(parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager) -> None:
    add_flags(parser, pluginmanager)
