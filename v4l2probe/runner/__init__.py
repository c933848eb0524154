"""Starts pytest where the devices are, watches it, and resumes it."""
