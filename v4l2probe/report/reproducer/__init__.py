"""A failure's calls as a C program, which exits 1 with the bug, 0 without it, and else 2."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from v4l2probe.errors import SetupError
from v4l2probe.report import evidence
from v4l2probe.report.reproducer import syntax as c
from v4l2probe.report.reproducer.calls import as_moves, calls_until_failure, refuse_the_unrecorded
from v4l2probe.report.reproducer.replay import statements
from v4l2probe.report.reproducer.runtime import around
from v4l2probe.report.reproducer.steps import Translator
from v4l2probe.results.model import DeviceRecord, Result, Run, concern
from v4l2probe.uapi import fourcc

_PATIENCE = 5
_OUTPUT_VARIANT = re.compile(r"[^.]+\.[^.]+\.([a-z]+-){0,2}output")


def _heading(run: Run, result: Result, device: DeviceRecord, nodes: Sequence[str]) -> str:
    rows = [("check", result.id), ("device", evidence.identity(device))]
    rows += [("run", evidence.setting(run))]
    for clause in evidence.clauses(run, result):
        rows += [("required", f"{clause.text.strip()} ({clause.id})"), ("spec", clause.url)]
    lines = []
    for label, text in [*rows, ("seen", result.message[:1000])]:
        parts = textwrap.wrap(c.comment(text), 84, break_long_words=False, break_on_hyphens=False)
        lines += [f"{'' if n else label:<10}{c.comment(part)}" for n, part in enumerate(parts)]
    lines += ["", f"cc -o repro repro.c && ./repro {c.comment(' '.join(nodes))}", ""]
    lines += [
        "Exits with 1 while the bug is there, 0 if it is not, and 2 if an earlier step fails."
    ]
    lines += ["It does not put back the formats and controls that it sets."]
    return "/*\n" + "".join(f" * {line}".rstrip() + "\n" for line in lines) + " */\n"


def _program(run: Run, result: Result, device: DeviceRecord) -> str:
    calls = calls_until_failure(result)
    wanted = None if calls[-1].result is None else result.wanted
    fed = bool(device.feeder) and not _OUTPUT_VARIANT.match(result.id)
    refuse_the_unrecorded(calls, wanted, device, fed=fed)
    translator = Translator(device.path)
    moves = as_moves(calls, wanted)
    if not wanted:
        moves[-1] = replace(moves[-1], waits=False)
    body = statements(moves, wanted, translator)
    if fed:
        width, height, fps = (c.number(device.feeder[key]) for key in ("width", "height", "fps"))
        pixels = c.fourcc(fourcc.encode(str(device.feeder["pixelformat"])))
        body.insert(0, f"produce(node, {width}, {height}, {pixels}, {fps});")
    arguments = [
        f"const char *node{n or ''} = argc > {n + 1} ? argv[{n + 1}] : {c.string(path)};"
        for n, path in enumerate(translator.nodes)
        if n or re.search(r"\(node,", " ".join(body))
    ]
    lines = "\n".join(c.wrapped(line) if line else "" for line in [*arguments, "", *body])
    # The waits of a slow device were longer, and so must these be.
    patience = max(_PATIENCE, int(calls[-1].time) + 1 if any(m.waits for m in moves) else 0)
    deadline = 2 * patience + int(calls[-1].time) + sum(move.waits for move in moves)
    function = f"\nstatic void replay(int argc, char **argv)\n{{\n{lines}\n}}\n"
    code = around(function, patience=patience, deadline=deadline)
    return _heading(run, result, device, translator.nodes) + code


def reproducer(run: Run, result: Result) -> str:
    """Raises SetupError, with the reason, if no program could be trusted to show the failure."""
    device = next((d for d in run.devices if d.name == result.device), DeviceRecord(result.device))
    if device.feeder.get("fps"):
        device = replace(device, feeder={**device.feeder, "fps": _whole(device.feeder["fps"])})
    try:
        return _program(run, result, device)
    except c.Unreplayable as obstacle:
        reason = str(obstacle)
    except (KeyError, ValueError, TypeError, OverflowError) as damage:
        reason = f"its record is damaged ({damage})"
    again = evidence.again(run, result)
    raise SetupError(
        f"{result.id} on {result.device} cannot be replayed, because {reason}. "
        + (f"This shows it: {again}" if again else "Run the check itself to show it.")
    )


def shortest_reproducer(run: Run, results: Sequence[Result]) -> tuple[Result, str]:
    """Of the result with the fewest calls that has one. Raises the first one's SetupError."""
    obstacles = []
    for result in sorted(results, key=lambda result: (concern(result), len(result.calls))):
        try:
            return result, reproducer(run, result)
        except SetupError as obstacle:
            obstacles.append(obstacle)
    raise obstacles[0]


def _whole(rate: object) -> object:
    return max(1, round(rate)) if isinstance(rate, float) and rate < 1e6 else rate
