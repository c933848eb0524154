"""The pytest plugin: `pytest -p v4l2probe.plugin`."""

pytest_plugins = ["v4l2probe.plugin.hooks", "v4l2probe.plugin.fixtures"]
