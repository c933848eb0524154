"""Reads a profile, and joins it with those that it extends."""

from __future__ import annotations

import difflib
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from voluptuous import Invalid

from v4l2probe.errors import SetupError
from v4l2probe.profile import schema, sensor
from v4l2probe.profile.document import Budget, Document, read, shown
from v4l2probe.profile.locations import SENSOR_BASE, beside, bundled, fold, locate, sensors, socs
from v4l2probe.profile.model import DeviceEntry, Module, Payload, Profile
from v4l2probe.profile.values import suggestion

_MAX_FILES = 16


@dataclass(frozen=True)
class _Layer:
    """One file's part in a profile."""

    document: Document
    keys: dict[str, Any]


def load(name_or_path: str) -> Profile:
    """Loads a bundled profile by its name, or else a file. Raises SetupError."""
    path = locate(name_or_path, Path())
    if path is None:
        raise SetupError(_not_found(name_or_path))
    layers: dict[Path, _Layer] = {}
    _gather(path, (), layers, Budget())
    chain = list(layers.values())
    top = chain[-1]
    name = top.keys.get("name", path.stem)
    if not re.fullmatch(schema.NAME, name):
        raise top.document.error(
            ["name"],
            f"is missing, and the file's name {shown(name)} cannot stand in; "
            "add a name of only letters, digits, _ and -",
        )
    return Profile(
        name=name,
        source=path.resolve(),
        description=top.keys.get("description", ""),
        modules=_modules(chain),
        emulate=tuple(dict.fromkeys(_joined(chain, "emulate"))),
        sensor=_sensor(chain),
        soc=tuple(
            _file(layer.document, ["soc", index], written)
            for layer in chain
            for index, written in enumerate(layer.keys.get("soc", ()))
        ),
        devices=_devices(chain),
        known=tuple(_joined(chain, "known")),
    )


def _not_found(name_or_path: str) -> str:
    if re.fullmatch(schema.NAME, name_or_path) and (names := bundled()):
        others = (*sensors(), SENSOR_BASE, *socs())
        near = difflib.get_close_matches(fold(name_or_path[:80]), others, 1, 0.7)
        remedy = suggestion(name_or_path, (*names, *near))
        return f"no bundled profile or file is named {shown(name_or_path)}; {remedy}"
    return f"there is no profile file {name_or_path[:4096]!r}; check the path"


def _gather(
    path: Path, children: tuple[Path, ...], layers: dict[Path, _Layer], budget: Budget
) -> None:
    """Adds a file after its parents. One that is reached twice counts once, at its first place."""
    document = read(path, budget)
    keys = schema.validate(document)
    lineage = (*children, path.resolve())
    for index, name in enumerate(keys.get("extends", ())):
        where = ["extends", index]
        parent = locate(name, lineage[-1].parent)
        if parent is None:
            raise document.error(where, _not_found(name))
        if parent.resolve() in lineage:
            raise document.error(where, f"{shown(name)} leads back to this file; break the cycle")
        if parent.resolve() in layers:
            continue
        if len(layers) + len(lineage) >= _MAX_FILES:
            raise document.error(
                where, f"a profile may be made of at most {_MAX_FILES} files; join some of them"
            )
        _gather(parent, lineage, layers, budget)
    layers[lineage[-1]] = _Layer(document, keys)


def _joined(chain: list[_Layer], key: str) -> list[Any]:
    return [item for layer in chain for item in layer.keys.get(key, ())]


def _named(layer: _Layer, key: str) -> dict[str, dict[str, Any]]:
    """A file's modules or devices, in order, by folded name."""
    entries = {}
    for index, entry in enumerate(layer.keys.get(key, ())):
        if fold(entry["name"]) in entries:
            raise layer.document.error(
                [key, index, "name"], f"{shown(entry['name'])} is listed twice; keep one"
            )
        entries[fold(entry["name"])] = entry
    return entries


def _modules(chain: list[_Layer]) -> tuple[Module, ...]:
    modules: dict[str, Module] = {}
    for layer in chain:
        for name, entry in _named(layer, "modules").items():
            old = modules.get(name, Module(entry["name"]))
            options = [*old.options.items(), *entry.get("options", {}).items()]
            latest = {fold(option): (option, value) for option, value in options}
            modules[name] = Module(old.name, dict(latest.values()))
    return tuple(modules.values())


def _sensor(chain: list[_Layer]) -> sensor.Sensor | None:
    if not (layers := [layer for layer in chain if "sensor" in layer.keys]):
        return None
    if not _joined(chain, "devices"):
        raise layers[-1].document.error(
            ["sensor"], f"there is no device to check; add `extends: {SENSOR_BASE}`"
        )
    try:
        return sensor.build({k: v for layer in layers for k, v in layer.keys["sensor"].items()})
    except Invalid as error:
        key = str(error.path[0]).replace("-", "_")
        giving = [layer for layer in layers if key in layer.keys["sensor"]] or layers
        raise giving[-1].document.error(["sensor", *error.path], error.msg) from None


def _devices(chain: list[_Layer]) -> tuple[DeviceEntry, ...]:
    devices: dict[str, dict[str, Any]] = {}
    for layer in chain:
        inherited = [device["name"] for device in devices.values()]
        for index, (name, entry) in enumerate(_named(layer, "devices").items()):
            if name not in devices and "match" not in entry:
                hint = suggestion(name, inherited) if inherited else ""
                raise layer.document.error(
                    ["devices", index, "match"],
                    "is missing; add it" + (hint and f". To change an inherited device, {hint}"),
                )
            device = devices.setdefault(name, {})
            device.update(entry, name=device.get("name", entry["name"]))
            if "bitstream" in entry:
                where: list[str | int] = ["devices", index, "bitstream"]
                device["bitstream"] = _file(layer.document, where, entry["bitstream"])
            device.update(_payloads(layer.document, index, entry))
    return tuple(DeviceEntry(**device) for device in devices.values())


def _payloads(document: Document, index: int, entry: dict[str, Any]) -> dict[str, Any]:
    """The entry's keys that hold a payload, with each file found."""

    def found(payload: Payload | None, *where: str | int) -> Payload | None:
        if payload is None or payload.file is None:
            return payload
        place = ["devices", index, *where, "payload", "file"]
        return replace(payload, file=_file(document, place, str(payload.file)))

    companions = enumerate(entry.get("companions", ()))
    keys = {
        "payload": found(entry.get("payload")),
        "companions": tuple(
            replace(each, payload=found(each.payload, "companions", n)) for n, each in companions
        ),
    }
    return {key: value for key, value in keys.items() if key in entry}


def _file(document: Document, where: list[str | int], written: str) -> Path:
    path = beside(document.path.resolve().parent, written)
    # Path.is_file raises for a name that is too long.
    if not os.path.isfile(path):  # noqa: PTH113
        raise document.error(
            where, f"there is no file {shown(written)}; give a path from the profile's folder"
        )
    return path
