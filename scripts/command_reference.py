"""docs/commands.md, from the commands' own parsers."""

import argparse
from collections.abc import Iterator

from v4l2probe import cli

HEAD = """\
# Commands

`make docs` writes this page from the commands' parsers, and `v4l2probe COMMAND --help` prints
the same. An option marked … may be given several times. [Reports](reports.md#exit-codes) has
the exit codes.
"""


def _parser(name: str) -> argparse.ArgumentParser:
    (commands,) = (a for a in cli._parser(name)._actions if a.nargs == argparse.PARSER)
    return commands.choices[name]


def _spelling(action: argparse.Action) -> str:
    value = str(action.metavar or "|".join(action.choices or ())) if action.nargs != 0 else ""
    if not action.option_strings:
        return {"?": f"[{value}]", "*": f"[{value}...]", "+": f"{value}..."}.get(
            action.nargs, value
        )
    return f"{', '.join(action.option_strings)} {value}".strip()


def _row(action: argparse.Action) -> str:
    repeats = " …" * isinstance(action, argparse._AppendAction)
    cells = (f"`{_spelling(action)}`{repeats}", action.help or "")
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _section(name: str, summary: str, shown: dict[tuple[str, ...], str]) -> Iterator[str]:
    """A group of options that an earlier command has too is not repeated."""
    parser = _parser(name)
    operands = [_spelling(action) for action in parser._actions if not action.option_strings]
    yield f"\n## {name}\n\n`{' '.join(['v4l2probe', name, *operands])}`: {summary}."
    rows, shared = [], {}
    for group in parser._action_groups:
        own = tuple(_row(action) for action in group._group_actions if action.dest != "help")
        if len(own) > 2 and shown.setdefault(own, name) != name:
            shared.setdefault(shown[own], []).extend(
                a.option_strings[-1] for a in group._group_actions
            )
        else:
            rows += own
    if rows:
        yield "\n".join(["\n| argument | meaning |\n|---|---|", *rows])
    for other, flags in shared.items():
        yield f"\nAs for [{other}](#{other}): {', '.join(f'`{flag}`' for flag in flags)}."


def page() -> str:
    shown: dict[tuple[str, ...], str] = {}
    sections = (_section(name, summary, shown) for name, summary in cli._COMMANDS.items())
    return "\n".join([HEAD.rstrip(), *(line for section in sections for line in section)]) + "\n"
