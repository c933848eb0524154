"""The clause catalogue: a YAML file for each page of the specification."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from v4l2probe.errors import SetupError
from v4l2probe.results.model import QUIET, RETURNS, SUPERVISED, Clause, Severity

__all__ = [
    "QUIET", "RETURNS", "SUPERVISED", "VENDOR_PAGE", "Page", "catalogue", "load_page", "pages",
]  # fmt: skip

VENDOR_PAGE = "clauses.yaml"

_SITE = "https://docs.kernel.org/userspace-api/media/"
_PAGES = Path(__file__).parent / "pages"
_ID = re.compile(r"[A-Za-z0-9_-]+(\.[A-Za-z0-9_-]+)+")


@dataclass(frozen=True)
class Page:
    title: str
    url: str
    clauses: tuple[Clause, ...]
    untestable: tuple[tuple[str, str], ...]
    """Statements that user space cannot test, each with the reason."""


def _clause(name: str, entry: Any, title: str, url: str) -> Clause:
    if not _ID.fullmatch(name):
        raise ValueError(f"{name!r} is not an id such as subject.what-holds")
    entry = {"text": entry} if isinstance(entry, str) else entry
    if "severity" in entry:
        if entry["severity"] not in (severities := [severity.value for severity in Severity]):
            raise ValueError(f"the severity of {name} is not one of {', '.join(severities)}")
        entry = {**entry, "severity": Severity(entry["severity"])}
    clause = Clause(name, url=url, page=title, **entry)
    if not isinstance(clause.text, str) or not isinstance(clause.divergence, str):
        raise ValueError(f"the text of {name} is not a string")
    return clause


def load_page(path: Path) -> Page:
    # The processes that run checks are handed the catalogue.
    import yaml

    try:
        data = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        title = str(data["title"])
        url = f"{_SITE}{data['page']}.html" if "page" in data else str(data.get("url", ""))
        clauses = tuple(_clause(name, e, title, url) for name, e in data["clauses"].items())
        untestable = tuple((entry["text"], entry["why"]) for entry in data.get("untestable", ()))
    except (OSError, yaml.YAMLError, KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise SetupError(
            f"{path}: {cause}. A page has a `title`, and `clauses` that maps each id to its text."
        ) from None
    return Page(title, url, clauses, untestable)


@cache
def pages() -> tuple[Page, ...]:
    return tuple(load_page(path) for path in sorted(_PAGES.glob("*.yaml")))


def catalogue(suites: Iterable[str | Path] = ()) -> Mapping[str, Clause]:
    """Every clause by id, with those that these suite folders bring."""
    own = (Path(suite, VENDOR_PAGE) for suite in suites)
    clauses: dict[str, Clause] = {}
    for page in (*pages(), *(load_page(path) for path in own if path.exists())):
        for clause in page.clauses:
            if clauses.setdefault(clause.id, clause) is not clause:
                raise SetupError(f"The clause {clause.id} of {page.title} is taken. Rename it.")
    return clauses
