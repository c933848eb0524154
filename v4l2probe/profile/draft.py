"""Drafts a profile from live devices."""

from __future__ import annotations

import glob
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import yaml

from v4l2probe.device.info import NodeInfo
from v4l2probe.profile.matching import slug
from v4l2probe.profile.model import LEVERS, ROLES

_ADVICE = """\
# To test in a smaller or faster format, give a device:
#   format: {width: 640, height: 480, pixelformat: YUYV, fps: 30}
# Some checks need a lever, which is a control or a command:
#   levers:
#     starve: {command: [relay, "off"], release: [relay, "on"]}
# The levers are:
"""


def _entry(info: NodeInfo, name: str) -> dict[str, Any]:
    identity = info.identity
    traits = {key: getattr(identity, key) for key in ("driver", "bus_info", "entity")}
    match = {key: glob.escape(value) for key, value in traits.items() if value}
    if identity.role in ROLES:
        match["role"] = identity.role
    return {"name": name, "match": match, "expect": sorted(info.features)}


def _written(value: Any) -> Any:
    """A part of the model as YAML has it, less the defaults."""
    if isinstance(value, tuple):
        return [_written(item) for item in value]
    if not is_dataclass(value):
        return value
    given = (f.name for f in fields(value) if getattr(value, f.name) not in (f.default, {}))
    return {name.replace("_", "-"): _written(getattr(value, name)) for name in given}


def draft(
    name: str, nodes: Sequence[NodeInfo], set_ups: Mapping[str, Mapping[str, Any]] | None = None
) -> str:
    """A profile that matches these nodes wherever they are numbered, and expects what they have.

    `set_ups` has more keys for some nodes, by their paths.
    """
    entries: dict[str, Any] = {}
    for info in nodes:
        label = base = slug(f"{info.identity.driver} {info.role}")
        while label in entries:
            label = f"{base}-{len(entries)}" if label == base else f"{label}x"
        more = {key: _written(value) for key, value in (set_ups or {}).get(info.path, {}).items()}
        entries[label] = _entry(info, label) | {key: value for key, value in more.items() if value}
    document = {"schema": 1, "name": slug(name) or "device", "devices": list(entries.values())}
    levers = "".join(f"#   {lever}: {effect}\n" for lever, effect in LEVERS.items())
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None) + _ADVICE + levers
