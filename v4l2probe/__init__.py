"""A conformance test suite for Linux V4L2 drivers."""
