"""Prints docs/clauses.md from the catalogue: `make docs`."""

from collections.abc import Iterator

from v4l2probe import spec
from v4l2probe.check.index import bundled_checks, checks_of


def cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|").replace("<", "&lt;")


def page_lines(page: spec.Page) -> Iterator[str]:
    yield f"\n## [{page.title}]({page.url})\n" if page.url else f"\n## {page.title}\n"
    if page.clauses:
        yield "| clause | what must hold | checks |\n|---|---|--:|"
    for clause in page.clauses:
        text = clause.text + " *Convention.*" * clause.convention
        text += f" *Divergent:* {clause.divergence}" if clause.divergence else ""
        checks = "all" if clause.id in spec.SUPERVISED else len(checks_of(clause.id))
        yield f"| `{clause.id}` | {cell(text)} | {checks} |"
    if page.untestable:
        yield "\n| not tested | why |\n|---|---|"
        yield from (f"| {cell(text)} | {cell(why)} |" for text, why in page.untestable)


def document() -> str:
    head = (
        "# Clauses\n\n"
        f"{len(spec.catalogue())} clauses have {len(bundled_checks())} checks. `make docs` writes "
        "this page from the catalogue, and\n`v4l2probe explain CLAUSE` names a clause's checks. A "
        "*convention* is something that applications rely\non, but no page states. *Divergent* "
        "says what Linux's own core does instead."
    )
    return "\n".join([head, *(line for page in spec.pages() for line in page_lines(page))]) + "\n"


if __name__ == "__main__":
    print(document(), end="")
