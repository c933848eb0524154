"""The journal: append-only JSON Lines, from which every report is made."""

from v4l2probe.results.journal.reader import Reader
from v4l2probe.results.journal.writer import OPENING, Writer
from v4l2probe.results.model import PlannedKnown

__all__ = ["NAME", "OPENING", "PlannedKnown", "Reader", "Writer"]

NAME = "journal.jsonl"
