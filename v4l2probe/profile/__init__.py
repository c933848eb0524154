"""Profiles: what to test, and what cannot be probed."""
