"""Statuses, the journal and results.json."""
