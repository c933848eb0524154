"""The journal: append-only JSON Lines, from which every report is made."""

from v4l2probe.results.journal.reader import Reader
from v4l2probe.results.journal.writer import OPENING, Writer

__all__ = ["NAME", "OPENING", "Reader", "Writer"]

NAME = "journal.jsonl"
