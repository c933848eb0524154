"""Text for a kernel mailing list: ASCII, with prose in 72 columns."""

from __future__ import annotations

import textwrap

from v4l2probe.report import escape

WIDTH = 72


def plain(line: str) -> str:
    return escape.line(line).replace("…", "...").encode("ascii", "backslashreplace").decode()


def wrap(text: str, first: int = 0, rest: int = 0) -> list[str]:
    """Indent what is not our own words: `git am` looks for `---` and `diff` in column one."""
    return textwrap.wrap(
        plain(" ".join(text.split())),
        WIDTH,
        initial_indent=" " * first,
        subsequent_indent=" " * rest,
        break_on_hyphens=False,
    )
