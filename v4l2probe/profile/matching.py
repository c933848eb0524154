"""Decides which nodes to test, under which names, and with which profile entries."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

from v4l2probe.device.info import Identity
from v4l2probe.errors import SetupError
from v4l2probe.profile.known import entries_for
from v4l2probe.profile.model import DeviceEntry, Known, Match, Profile


@dataclass(frozen=True)
class Assignment:
    name: str
    identity: Identity
    entry: DeviceEntry
    profile: str = ""
    known: tuple[Known, ...] = ()
    borrowed: bool = False
    """The entry is a bundled profile's, which the user did not name."""


def slug(text: str) -> str:
    """Text as a part of an id."""
    return re.sub(r"[^a-z0-9_]+", "-", text.lower()).strip("-")


def matches(match: Match, identity: Identity) -> bool:
    wanted = asdict(match)
    path = wanted.pop("path")
    if path and not fnmatchcase(identity.path, path):
        # A stable name, such as one in /dev/v4l/by-id, is a link to the node.
        links = Path("/").glob(path.lstrip("/")) if path.startswith("/dev/") else ()
        if all(str(link.resolve()) != identity.path for link in links):
            return False
    found = ((getattr(identity, key).casefold(), glob.casefold()) for key, glob in wanted.items())
    return all(not glob or value == glob or fnmatchcase(value, glob) for value, glob in found)


def _unmatched(profile: Profile, entry: DeviceEntry | None, nodes: Sequence[Identity]) -> str:
    what = f"The profile {profile.name} matches no node"
    if entry:
        wanted = ", ".join(f"{key}: {glob}" for key, glob in asdict(entry.match).items() if glob)
        what = f"No node matches {entry.name} ({wanted}) of the profile {profile.name}"
    seen = ", ".join(f"{node.path} ({node.driver}, {node.role})" for node in nodes[:12]) or "none"
    load = ", load its modules with --load-modules" if profile.modules else ""
    return f"{what}. Nodes seen: {seen}. Connect the device{load}, or correct the `match`."


def _from_profile(profile: Profile, nodes: Sequence[Identity], whole: bool) -> list[Assignment]:
    found = {e.name: [node for node in nodes if matches(e.match, node)] for e in profile.devices}
    if not any(found.values()) and (profile.devices or whole):
        raise SetupError(_unmatched(profile, None, nodes))
    for entry in profile.devices:
        if whole and not entry.optional and not found[entry.name]:
            raise SetupError(_unmatched(profile, entry, nodes))
    return [
        Assignment(entry.name, node, entry, profile.name)
        for entry in profile.devices
        for node in found[entry.name]
    ]


def _borrow(node: Identity, bundled: Iterable[Profile]) -> Assignment:
    for profile in bundled:
        for entry in profile.devices:
            if entry.match.driver and matches(entry.match, node):
                return Assignment(
                    entry.name, node, replace(entry, expect=()), profile.name, (), True
                )
    name = slug(f"{node.driver} {node.role}")
    return Assignment(name, node, DeviceEntry(name, Match(path=node.path)))


def _distinguish(assignments: list[Assignment]) -> list[Assignment]:
    """Makes names unique with what outlasts a reboot, which a node's number does not."""
    for trait in ("entity", "bus_info", "profile"):
        values: dict[str, set[str]] = {}
        traits = [slug(getattr(a.identity, trait, a.profile)) for a in assignments]
        for assignment, value in zip(assignments, traits, strict=True):
            values.setdefault(assignment.name, set()).add(value)
        assignments = [
            replace(a, name=f"{a.name}-{value}") if len(values[a.name]) > 1 and value else a
            for a, value in zip(assignments, traits, strict=True)
        ]
    # What is left are twins on one piece of hardware, which their driver registers in order.
    seen: Counter[str] = Counter()
    distinct = []
    for a in assignments:
        seen[a.name] += 1
        distinct.append(a if seen[a.name] == 1 else replace(a, name=f"{a.name}-{seen[a.name]}"))
    return distinct


def assign(
    nodes: Sequence[Identity],
    asked: Sequence[Identity],
    profiles: Sequence[Profile],
    bundled: Callable[[Identity], Iterable[Profile]],
) -> list[Assignment]:
    """`asked` are the nodes that the user chose; with none, the profiles choose among `nodes`."""
    found = [a for p in profiles for a in _from_profile(p, asked or nodes, whole=not asked)]
    covered = {assignment.identity.path for assignment in found}
    found += [_borrow(node, bundled(node)) for node in asked if node.path not in covered]
    owners = ((a, "" if a.borrowed else a.profile) for a in found)
    return _distinguish([replace(a, known=entries_for(owner, profiles)) for a, owner in owners])
