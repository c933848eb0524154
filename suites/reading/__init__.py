"""Capturing with read()."""
