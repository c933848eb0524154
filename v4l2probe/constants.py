"""The kernel's constants. An enumeration's members are the C names less their common prefix."""

# ruff: noqa: F403
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from v4l2probe.uapi.buscodes import *
    from v4l2probe.uapi.codecs import *
    from v4l2probe.uapi.colorimetry import *
    from v4l2probe.uapi.connectors import *
    from v4l2probe.uapi.constants import *
    from v4l2probe.uapi.controls import *
    from v4l2probe.uapi.graph import *
    from v4l2probe.uapi.overlay import *
    from v4l2probe.uapi.timings import *
    from v4l2probe.uapi.vbi import *
else:
    # Enumerations are slow to make, so these are imported in turn, the most used first.
    _HOMES = "constants controls graph colorimetry connectors timings codecs overlay vbi"

    def _defined():
        for home in _HOMES.split():
            module = vars(import_module(f"v4l2probe.uapi.{home}"))
            yield {n: v for n, v in module.items() if type(v) is int}
            yield {kind.__name__: kind for kind in module["PREFIXES"]}
        yield {"BUS_CODES": import_module("v4l2probe.uapi.buscodes").BUS_CODES}

    def __getattr__(name):
        for names in () if name.startswith("_") else _defined():
            globals().update(names)
            if name in names:
                return names[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return [name for names in _defined() for name in names]
