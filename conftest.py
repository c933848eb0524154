"""Loads the plugin, so that `pytest suites --profile vivid` works from a checkout."""

pytest_plugins = ["v4l2probe.plugin"]
