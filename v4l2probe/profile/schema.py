"""The keys of one profile file, and what each may hold."""

from __future__ import annotations

import re
from fnmatch import fnmatchcase
from typing import Any

from voluptuous import Invalid

from v4l2probe.device.info import M2M_ROLES
from v4l2probe.profile import model, sensor
from v4l2probe.profile.document import Document, Quoted, shown
from v4l2probe.profile.known import parse_bounds
from v4l2probe.profile.locations import fold
from v4l2probe.profile.values import (
    boolean,
    choice,
    integer,
    is_boolean,
    is_integer,
    items,
    pattern,
    positive,
    prose,
    section,
    table,
    text,
    verbatim,
)
from v4l2probe.uapi import buscodes, fourcc
from v4l2probe.uapi.constants import Field

VERSION = 1
NAME = "[A-Za-z0-9_-]+"
_EMULATED = ("usb-camera",)
# The only codes in videodev2.h without a capital. Any other is a slip of the shift key.
_LOWER_CASE_FORMATS = ("dvsd", "ip3b", "ip3g", "ip3r", "ip3y")

_name = pattern(NAME, "use only letters, digits, _ and -")
_kernel_name = pattern("[A-Za-z0-9_][A-Za-z0-9_-]*", "give a name such as vivid or n_devs")
_id_glob = pattern(r"[A-Za-z0-9_.*?!\[\]-]+", "give one name or glob, such as read.poll*")
_absolute_path = pattern("/.{1,4000}", "give an absolute path, such as one in /sys")
_u32 = integer(0, 2**32 - 1)
_size = integer(1, 2**32 - 1)
_pad = integer(0, 2**16 - 1)
_s64 = integer(-(2**63), 2**63 - 1)
_s32 = integer(-(2**31), 2**31 - 1)
_stream = integer(0, 63)
_MOST_PAYLOAD = 16 << 20
_field = choice("field order", [field.name for field in Field if field])
_timings = pattern(
    f"[0-9]{{1,5}}x[0-9]{{1,5}}[pi][0-9]{{1,3}}|{model.DETECTED}",
    f"write it like 1920x1080p60 or 1920x1080i50, or as {model.DETECTED}",
)
_exact_role = choice("role", model.ROLES)
_bare_bus_code = choice("bus code", buscodes.BUS_CODES)


def _role(value: Any) -> str:
    glob = fold(text(value))
    if re.fullmatch("[a-z0-9*?-]{1,40}", glob) and any(fnmatchcase(r, glob) for r in model.ROLES):
        return glob
    return _exact_role(value)


def _bus_code(value: Any) -> str:
    return _bare_bus_code(re.sub("(?i)^MEDIA_BUS_FMT_", "", text(value)))


def _standard(value: Any) -> str:
    from v4l2probe.uapi.timings import Std

    return choice("standard", [*(n for n in Std.__members__ if Std[n]), model.DETECTED])(value)


def _pixelformat(value: Any) -> str:
    word = text(value)
    if word[:2].lower() == "0x":
        if len(word) != 10:
            raise Invalid(f"{shown(word)} is not a whole code; give eight digits, or its letters")
        return fourcc.decode(_u32(word))
    try:
        code = fourcc.encode(word)
    except ValueError:
        raise Invalid(
            f"{shown(word)} is not a four-character code; write it like YUYV, Y16-BE or 0x56595559"
        ) from None
    if word.islower() and word not in _LOWER_CASE_FORMATS:
        raise Invalid(
            f"case matters in a format's code; did you mean {shown(word.upper())}? "
            f"For {shown(word)} itself, write 0x{code:08x}"
        )
    return word


def _control(value: Any) -> str | int:
    word = text(value)
    return _size(word) if is_integer(word) else word


def _control_value(value: Any) -> int:
    return int(boolean(value)) if is_boolean(text(value)) else _s64(value)


def _option_item(value: Any) -> str:
    word = verbatim(value)
    if '"' in word or not word.isprintable():
        raise Invalid('the kernel cannot take a " or a control character in an option; remove it')
    # Not yes, no, on or off: the kernel reads those itself, and a text option may mean the word.
    if not isinstance(value, Quoted) and fold(word) in ("true", "false"):
        return str(int(boolean(word)))
    return word


def _option(value: Any) -> str:
    return ",".join(items(_option_item)(value)) if isinstance(value, list) else _option_item(value)


def _command(value: Any) -> tuple[str, ...]:
    if not isinstance(value, list) or not value or value[0] == "":
        raise Invalid(
            'a command is a list of arguments, and no shell reads it; write [relay, off, "{node}"]'
        )
    return items(verbatim)(value)


def _kernels(value: Any) -> str:
    bounds = text(value)
    try:
        parse_bounds(bounds)
    except ValueError as error:
        raise Invalid(f'{shown(bounds)} {error}; write it like ">=6.1,<6.12"') from None
    return bounds


def _build_action(**keys: Any) -> model.Action:
    if ("control" in keys) == ("command" in keys):
        raise Invalid("an action has either `control` or `command`; for both, list two actions")
    for key, needed in (("value", "control"), ("entity", "control"), ("release", "command")):
        if key in keys and needed not in keys:
            raise Invalid(f"goes only with `{needed}`; remove it", [key])
    return model.Action(**keys)


def _build_match(**keys: str) -> model.Match:
    if not keys:
        raise Invalid("is empty, so would match every node; give at least a driver or a path")
    return model.Match(**keys)


def _lever(value: Any) -> tuple[model.Action, ...]:
    if not (actions := items(_action)(value)):
        raise Invalid("has no action; give a `control` or a `command`")
    return actions


_action = section(
    _build_action,
    {
        "control": _control,
        "value": _control_value,
        "entity": text,
        "command": _command,
        "release": _command,
    },
)
_match = section(
    _build_match,
    {"driver": text, "role": _role, "card": text, "bus-info": text, "path": text, "entity": text},
)
_format = section(
    model.FormatChoice,
    {
        "width": _size,
        "height": _size,
        "pixelformat": _pixelformat,
        "fps": positive(100_000),
        "field": _field,
    },
)
_rectangle = section(
    model.Rectangle,
    {"left": _s32, "top": _s32, "width": _size, "height": _size},
    required=("width", "height"),
)
_controls = table(_control, _control_value)
_link = section(
    model.LinkChoice,
    {"source": text, "source-pad": _pad, "sink": text, "sink-pad": _pad, "enabled": boolean},
    required=("source", "source-pad", "sink", "sink-pad"),
)
_pad_format = section(
    model.PadFormat,
    {
        "entity": text,
        "pad": _pad,
        "stream": _stream,
        "code": _bus_code,
        "width": _size,
        "height": _size,
        "field": _field,
        "crop": _rectangle,
        "compose": _rectangle,
    },
    required=("entity", "pad", "code", "width", "height"),
)
_node_format = section(
    model.NodeFormat, {"entity": text, "format": _format}, required=("entity", "format")
)
_route = section(
    model.RouteChoice,
    {
        "entity": text,
        "sink-pad": _pad,
        "sink-stream": _stream,
        "source-pad": _pad,
        "source-stream": _stream,
    },
    required=("entity", "sink-pad", "source-pad"),
)
_subdev = section(
    model.SubdevChoice,
    {"entity": text, "controls": _controls, "standard": _standard, "timings": _timings},
    required=("entity",),
)
_pipeline = section(
    model.Pipeline,
    {
        "links": items(_link),
        "routes": items(_route),
        "subdevs": items(_subdev),
        "pads": items(_pad_format),
        "nodes": items(_node_format),
    },
)
# The loader finds the file.
_payload = section(
    model.Payload,
    {
        "file": text,
        "size": integer(1, _MOST_PAYLOAD),
        "patches": table(integer(0, _MOST_PAYLOAD), items(integer(0, 255))),
    },
)
_companion = section(
    model.CompanionChoice,
    {"match": _match, "format": _format, "payload": _payload},
    required=("match",),
)
_loop = section(
    model.Loop, {"match": _match, "input": _u32, "controls": _controls}, required=("match",)
)
_known = section(
    model.Known,
    {
        "check": _id_glob,
        "reason": text,
        "device": _id_glob,
        "kernels": _kernels,
        "seen": text,
        "link": prose,
        "intermittent": boolean,
    },
    required=("check", "reason"),
)

# Modules and devices stay dictionaries, because `extends` must know which keys were given.
_module = section(
    dict, {"name": _kernel_name, "options": table(_kernel_name, _option)}, required=("name",)
)
_device = section(
    dict,
    {
        "name": _name,
        "match": _match,
        "optional": boolean,
        "expect": items(choice("feature", model.FEATURES)),
        "input": _u32,
        "output": _u32,
        "format": _format,
        "controls": _controls,
        "levers": table(choice("lever", model.LEVERS), _lever),
        "counters": table(choice("counter", model.COUNTERS), _absolute_path),
        "clauses": items(_id_glob),
        "feeder": section(model.Feeder, {"format": _format, "command": _command}),
        "pipeline": _pipeline,
        "loop": _loop,
        "role": choice("role", M2M_ROLES),
        "bitstream": text,
        "virtual": boolean,
        "slowness": positive(1000),
        "standard": _standard,
        "timings": _timings,
        "crop": _rectangle,
        "pause": positive(60),
        "companions": items(_companion),
        "payload": _payload,
    },
    required=("name",),
)
_profile = section(
    dict,
    {
        "schema": _size,
        "name": _name,
        "description": prose,
        "extends": items(text),
        "modules": items(_module),
        "emulate": items(choice("hardware", _EMULATED)),
        "sensor": sensor.KEYS,
        "soc": items(text),
        "devices": items(_device),
        "known": items(_known),
    },
)


def validate(document: Document) -> dict[str, Any]:
    """The values of the keys that the file gives."""
    if not isinstance(document.root, dict):
        raise document.error([], f"not a profile; start it with `schema: {VERSION}`")
    # First, since a newer schema's keys would be reported as misspelt.
    for key, value in document.root.items():
        if fold(key) == "schema":
            _check_version(document, value)
    try:
        keys: dict[str, Any] = _profile(document.root)
    except Invalid as error:
        raise document.error(error.path, error.msg) from None
    if "schema" not in keys:
        raise document.error(["schema"], f"is missing; add `schema: {VERSION}`")
    return keys


def _check_version(document: Document, value: Any) -> None:
    try:
        version = _size(value)
    except Invalid:
        raise document.error(["schema"], f"is not a version; write `schema: {VERSION}`") from None
    if version > VERSION:
        raise document.error(
            ["schema"],
            f"{version} is newer than this v4l2probe reads ({VERSION}); upgrade v4l2probe",
        )
