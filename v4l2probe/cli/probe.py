"""`v4l2probe probe`."""

from __future__ import annotations

import argparse
import json
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from v4l2probe.device.controls import Control
from v4l2probe.device.discovery import find_nodes
from v4l2probe.device.graph import Graph
from v4l2probe.device.info import FormatInfo, NodeInfo
from v4l2probe.device.probing import probe
from v4l2probe.engine.sandbox import Lost, Sandbox
from v4l2probe.errors import SetupError
from v4l2probe.report import escape
from v4l2probe.uapi.constants import CtrlType

_DEADLINE = 60.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("nodes", nargs="*", metavar="NODE", help="by default, every node")
    parser.add_argument("--json", action="store_true", help="print everything, as JSON")
    parser.add_argument("--write-profile", type=Path, metavar="FILE", help="draft a profile")


def _formats(formats: tuple[FormatInfo, ...]) -> Iterator[str]:
    alike: dict[tuple[str, ...], list[str]] = {}
    for entry in formats:
        sizes = tuple(
            f"  {size.width}x{size.height} {'/'.join(f'{rate:g}' for rate in size.rates)}"
            + (" fps" if size.rates else "")
            for size in entry.sizes
        )
        alike.setdefault(sizes, []).append(entry.fourcc)
    for sizes, names in alike.items():
        yield from textwrap.wrap(" ".join(names), 80)
        yield from sizes


def _control(control: Control) -> str:
    ranged = control.type != CtrlType.BUTTON and not control.has_payload
    limits = f": {control.minimum} to {control.maximum}, default {control.default}"
    return f"{control.id:#010x} {control.name}{limits if ranged else ''}"


def _links(graph: Graph) -> Iterator[str]:
    names = {entity.id: entity.name for entity in graph.entities}
    for link in graph.links:
        ends = (f"{names.get(pad.entity)}:{pad.index}" for pad in (link.source, link.sink))
        yield " -> ".join(ends) + ("" if link.enabled else " (disabled)")


def _describe(info: NodeInfo) -> Iterator[str]:
    who = info.identity
    yield f"{who.path}  {who.role}  {who.card}"
    rows = {
        "driver": [f"{who.driver} {who.version} on {who.bus_info}"],
        "entity": [who.entity + (f" in {who.media}" if who.media else "")] if who.entity else [],
        "features": [", ".join(sorted(info.features))] if info.features else [],
        **{
            queue.name: [
                ", ".join(m.name.lower() for m in queue.memories),
                *_formats(queue.formats),
            ]
            for queue in info.queues
        },
        "inputs": [f"{entry.index} {entry.name}" for entry in info.inputs],
        "outputs": [f"{entry.index} {entry.name}" for entry in info.outputs],
        "controls": [_control(c) for c in info.controls if c.type != CtrlType.CTRL_CLASS],
        "links": list(_links(info.graph)) if info.graph and who.role == "media" else [],
    }
    for label, lines in rows.items():
        for number, line in enumerate(lines):
            yield f"  {'' if number else label:<18} {line}".rstrip()


def _set_ups(nodes: list[NodeInfo]) -> dict[str, dict[str, Any]]:
    """Finding a pipeline takes setting it up. Everything is put back."""
    from v4l2probe.engine.discovery import plan_at

    found = {}
    with Sandbox(lambda path, _: plan_at(path)) as sandbox:
        for info in (info for info in nodes if info.graph and info.graph.links and info.queues):
            try:
                notices, plan = sandbox.ask(info.path, _DEADLINE)
            except Lost as error:
                raise SetupError(f"{info.path}: {error}. That is a bug in its driver.") from None
            for notice in notices:
                print(escape.line(notice), file=sys.stderr)
            if plan:
                found[info.path] = plan.keys()
    return found


def _write_profile(path: Path, nodes: list[NodeInfo]) -> None:
    # A board whose Python is too small for the profile's schema can still be probed.
    from v4l2probe.profile.draft import draft

    text = draft(path.stem, nodes, _set_ups(nodes))
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise SetupError(f"Cannot write {path}: {error.strerror}. Name a new file.") from None
    print(f"Wrote {path}. Try it with `v4l2probe run --profile {path}`.", file=sys.stderr)


def execute(args: argparse.Namespace) -> int:
    paths = args.nodes or find_nodes()
    if not paths:
        raise SetupError("This machine has no V4L2 node. Connect a device or load its driver.")
    found, problems = [], []
    with Sandbox(lambda path, _: probe(path)) as sandbox:
        for path in paths:
            try:
                found.append(sandbox.ask(path, _DEADLINE))
            except SetupError as error:
                problems.append(str(error))
            except Lost as error:
                problems.append(f"{path}: {error}. That is a bug in its driver.")
    if args.json:
        print(json.dumps([info.as_json() for info in found], indent=1))
    else:
        for info in found:
            print(*map(escape.line, _describe(info)), sep="\n", end="\n\n")
    if problems:
        raise SetupError("\n".join(problems))
    if args.write_profile:
        _write_profile(args.write_profile, found)
    return 0
