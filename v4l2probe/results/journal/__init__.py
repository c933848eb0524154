"""The journal: append-only JSON Lines, from which every report is made."""

from v4l2probe.results.journal.reader import JournalReader
from v4l2probe.results.journal.writer import OPENING, JournalWriter

__all__ = ["NAME", "OPENING", "JournalReader", "JournalWriter"]

NAME = "journal.jsonl"
