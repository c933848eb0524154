"""Makes text from a driver or a user harmless: what is not printable is spelled out."""

from __future__ import annotations

import re
import zlib
from functools import lru_cache

_FOREIGN = re.compile(r"[^A-Za-z0-9_-]+")
_LONGEST_WORD = 200
_WORD = f"[A-Za-z0-9_-]{{1,{_LONGEST_WORD}}}"
_DOTTED = re.compile(rf"{_WORD}(\.{_WORD})*")


def line(text: str) -> str:
    """Printable characters only, on one line."""
    return text if text.isprintable() else "".join(map(_spell, text))


def lines(text: str) -> list[str]:
    """Printable characters only, keeping the line breaks."""
    if text.isprintable():
        return [text] if text else []
    rows = text.replace("\r\n", "\n").rstrip("\n").split("\n")
    return [line(row.expandtabs()) for row in rows]


def block(text: str) -> str:
    return "\n".join(lines(text))


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


@lru_cache(maxsize=256)
def word(name: str) -> str:
    """Only `[A-Za-z0-9_-]`. A name that has to change gets a checksum, so that it stays unique."""
    plain = _FOREIGN.sub("_", name)[:_LONGEST_WORD]
    if plain == name and name:
        return name
    return f"{plain}-{zlib.crc32(name.encode(errors='surrogatepass')):08x}"


def dotted(name: str) -> str:
    """Words joined by dots."""
    return name if _DOTTED.fullmatch(name) else ".".join(map(word, name.split(".")))


def _spell(character: str) -> str:
    if character.isprintable():
        return character
    # This is how Python carries a byte that was not valid UTF-8.
    if "\udc80" <= character <= "\udcff":
        return f"\\x{ord(character) - 0xDC00:02x}"
    return character.encode("unicode_escape").decode()
