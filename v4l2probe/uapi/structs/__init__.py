"""The kernel's structures, under their C names and with their C members.

A pointer member takes an address, and reads as one, or as None when it is null.
"""

# ruff: noqa: F403
from v4l2probe.uapi.structs.base import *
from v4l2probe.uapi.structs.buffers import *
from v4l2probe.uapi.structs.codecs import *
from v4l2probe.uapi.structs.connectors import *
from v4l2probe.uapi.structs.controls import *
from v4l2probe.uapi.structs.dmabuf import *
from v4l2probe.uapi.structs.events import *
from v4l2probe.uapi.structs.formats import *
from v4l2probe.uapi.structs.geometry import *
from v4l2probe.uapi.structs.media import *
from v4l2probe.uapi.structs.nodes import *
from v4l2probe.uapi.structs.parameters import *
from v4l2probe.uapi.structs.stateless import *
from v4l2probe.uapi.structs.subdevs import *
from v4l2probe.uapi.structs.timings import *
