"""Which results a run is to have: -k, --clause and --shard."""

from __future__ import annotations

import ast
import re
import zlib
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from v4l2probe.errors import SetupError

_WORD = re.compile(r"[^\s()]+")
_LONGEST = 20_000


class Selection:
    """A word of -k holds if it is part of the result's id or of the device's name."""

    def __init__(self, keyword: str = "", clauses: Sequence[str] = (), shard: str = "") -> None:
        self._clauses = clauses
        self._words: list[str] = []
        self._tree = self._parse(keyword) if keyword.strip() else None
        parts = re.fullmatch(r"([0-9]{1,6})/([0-9]{1,6})", shard or "1/1")
        if not parts or not 1 <= int(parts[1]) <= int(parts[2]):
            raise SetupError(f"--shard {shard} is not K/N with K from 1 to N, such as 2/4.")
        self._shard, self._shards = int(parts[1]) - 1, int(parts[2])

    def _parse(self, keyword: str) -> ast.expr:
        def number(word: re.Match[str]) -> str:
            if word[0] in ("and", "or", "not"):
                return word[0]
            self._words.append(word[0].casefold().removeprefix("test_"))
            return str(len(self._words) - 1)

        try:
            if len(keyword) > _LONGEST:
                raise SyntaxError
            tree = ast.parse(_WORD.sub(number, " ".join(keyword.split())), mode="eval").body
            if any(isinstance(part, ast.Call | ast.Tuple) for part in ast.walk(tree)):
                raise SyntaxError
            self._holds(tree, "")
        except (SyntaxError, RecursionError, MemoryError):
            raise SetupError(
                f"-k {keyword[:100]!r} is not an expression. Join parts of check ids and device "
                "names with and, or, not and parentheses."
            ) from None
        return tree

    def _holds(self, tree: ast.expr, subject: str) -> bool:
        if isinstance(tree, ast.BoolOp):
            values = (self._holds(value, subject) for value in tree.values)
            return all(values) if isinstance(tree.op, ast.And) else any(values)
        if isinstance(tree, ast.UnaryOp):
            return not self._holds(tree.operand, subject)
        assert isinstance(tree, ast.Constant) and isinstance(tree.value, int)
        return self._words[tree.value] in subject

    def covers(self, clauses: Iterable[str]) -> bool:
        return not self._clauses or any(fnmatchcase(c, g) for c in clauses for g in self._clauses)

    def singles_out(self, device: str, result_id: str, others: Sequence[str]) -> bool:
        """Whether -k has a word that tells this id from the others, or leaves them all out."""
        if self._tree is None or not others:
            return False
        subjects = [f"{other} {device}".casefold() for other in others]
        own = (word for word in self._words if word in result_id.casefold())
        named = any(all(word not in subject for subject in subjects) for word in own)
        return named or not any(self._holds(self._tree, subject) for subject in subjects)

    def includes(self, device: str, result_id: str) -> bool:
        if self._tree is None and self._shards == 1:
            return True
        subject = f"{result_id} {device}".casefold()
        mine = zlib.crc32(subject.encode()) % self._shards == self._shard
        return mine and (self._tree is None or self._holds(self._tree, subject))
