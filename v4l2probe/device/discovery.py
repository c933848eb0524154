"""Finds nodes, and tells what each one is."""

from __future__ import annotations

import errno
import os
import re
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from v4l2probe.device.graph import Graph, node_path, read_graph
from v4l2probe.device.handle import text
from v4l2probe.device.info import Identity
from v4l2probe.device.node import Node
from v4l2probe.device.routing import with_routes
from v4l2probe.errors import SetupError
from v4l2probe.uapi import fourcc, ioctls
from v4l2probe.uapi.constants import BufCap, BufType, Cap, FmtFlag, Memory
from v4l2probe.uapi.trace import Refused

_NODE_NAME = re.compile(r"(video|vbi|radio|swradio|v4l-touch|v4l-subdev|media)(\d+)")
_CAPTURE = Cap.VIDEO_CAPTURE | Cap.VIDEO_CAPTURE_MPLANE
_OUTPUT = Cap.VIDEO_OUTPUT | Cap.VIDEO_OUTPUT_MPLANE
_ROLES = (
    (Cap.TOUCH, "touch"),
    (_CAPTURE, "video-capture"),
    (_OUTPUT, "video-output"),
    (Cap.VBI_CAPTURE | Cap.SLICED_VBI_CAPTURE, "vbi-capture"),
    (Cap.VBI_OUTPUT | Cap.SLICED_VBI_OUTPUT, "vbi-output"),
    (Cap.SDR_CAPTURE, "sdr-capture"),
    (Cap.SDR_OUTPUT, "sdr-output"),
    (Cap.META_CAPTURE, "meta-capture"),
    (Cap.META_OUTPUT, "meta-output"),
    (Cap.MODULATOR, "radio-transmitter"),
    (Cap.RADIO, "radio-receiver"),
)
_REMEDIES = {
    errno.EACCES: "Join the group that owns it (usually `video`) and log in again, or run as root.",
    errno.EPERM: "Run as root, or give this container access to the device.",
    errno.EBUSY: "Another program is using it: close that program.",
}


def find_nodes() -> list[str]:
    """The paths of this machine's V4L2 and media nodes."""
    matches = filter(None, map(_NODE_NAME.fullmatch, os.listdir("/dev")))  # noqa: PTH208
    ordered = sorted(matches, key=lambda m: (m[1] != "video", m[1], int(m[2])))
    return [f"/dev/{match[0]}" for match in ordered]


def _sysfs(path: str) -> Path:
    try:
        status = Path(path).stat()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise SetupError(f"{path}: {cause}. `v4l2probe probe` lists the nodes.") from None
    folder = Path(f"/sys/dev/char/{os.major(status.st_rdev)}:{os.minor(status.st_rdev)}")
    subsystem = (folder / "subsystem").resolve().name
    # Opening some other device can have effects of its own: a watchdog starts to count.
    if not stat.S_ISCHR(status.st_mode) or subsystem not in ("video4linux", "media"):
        raise SetupError(f"{path} is not a V4L2 node. `v4l2probe probe` lists those that are.")
    return folder


def listing() -> list[str]:
    """A line for each node, for a person who has to choose one."""
    return [f"{path}  {entity_name(path)}" for path in find_nodes()]


def canonical(path: str) -> str:
    """The kernel's own name for a node that may be reached through a link. Raises SetupError."""
    major, minor = map(int, _sysfs(path).name.split(":"))
    own = node_path(major, minor)
    return own if own and Path(own).exists() else path


def entity_name(path: str) -> str:
    """The driver's name for a node, or a media device's model. The driver is not called."""
    names = (_sysfs(path) / attribute for attribute in ("name", "model"))
    return next((text(name.read_bytes()).rstrip("\n") for name in names if name.exists()), "")


def kernel_names(paths: Iterable[str]) -> tuple[set[str], set[str]]:
    """The drivers and modules behind these nodes, and their devices, as the log names them."""
    parents = set()
    for path in paths:
        with suppress(SetupError):
            parents.add((_sysfs(path) / "device").resolve())
    drivers: set[str] = set()
    devices: set[str] = set()
    for parent in parents:
        if not parent.exists():
            # Nothing says which module made a node that has no parent, so it may be any of these.
            drivers.update(holder.name for holder in Path("/sys/module/videodev/holders").glob("*"))
            continue
        devices.add(parent.name)
        links = parent / "driver", parent / "driver/module"
        drivers.update(link.resolve().name for link in links if link.exists())
        # An IOMMU reports a fault under its own name, which tells little if it serves others too.
        if len(list(parent.glob("iommu/devices/*"))) == 1:
            devices.add((parent / "iommu/device").resolve().name)
    return drivers, devices


def _cannot_open(path: str, number: int) -> SetupError:
    remedy = _REMEDIES.get(number, "Check the device and the kernel log.")
    return SetupError(f"Cannot open {path}: {os.strerror(number)}. {remedy}")


def require_access(path: str) -> None:
    if not os.access(path, os.R_OK | os.W_OK):
        raise _cannot_open(path, errno.EACCES)


def open_node(path: str) -> Node:
    """Opens a node for a user, who is told what to do if that fails."""
    try:
        return Node(path)
    except Refused as error:
        raise _cannot_open(path, error.answer.errno) from None


def _graph_of(path: str, graphs: dict[str, Graph | None]) -> Graph | None:
    for media in (node for node in find_nodes() if node.startswith("/dev/media")):
        if media not in graphs:
            try:
                with Node(media) as handle:
                    graphs[media] = with_routes(read_graph(handle))
            except Refused:
                graphs[media] = None
        graph = graphs[media]
        if graph and (media == path or graph.entity(path)):
            return graph
    return None


def _m2m_role(node: Node, capabilities: Cap) -> str:
    output, capture = BufType.VIDEO_OUTPUT, BufType.VIDEO_CAPTURE
    if capabilities & Cap.VIDEO_M2M_MPLANE:
        output, capture = BufType.VIDEO_OUTPUT_MPLANE, BufType.VIDEO_CAPTURE_MPLANE

    def coded(kind: BufType) -> bool:
        formats = node.enumerate(ioctls.ENUM_FMT, type=kind)
        return bool(formats) and all(
            entry.flags & FmtFlag.COMPRESSED and not fourcc.is_compressed_picture(entry.pixelformat)
            for entry in formats
        )

    if coded(output) == coded(capture):
        return "m2m"
    if coded(capture):
        return "encoder"
    # Each handle has queues of its own, so asking disturbs nobody.
    granted = node.ask(ioctls.REQBUFS, type=output, memory=Memory.MMAP)
    stateless = granted is not None and granted.capabilities & BufCap.SUPPORTS_REQUESTS
    return "stateless-decoder" if stateless else "decoder"


def _role(node: Node, capabilities: Cap) -> str:
    if capabilities & (Cap.VIDEO_M2M | Cap.VIDEO_M2M_MPLANE):
        return _m2m_role(node, capabilities)
    if capabilities & _CAPTURE and capabilities & _OUTPUT:
        return "video-loopback"
    return next((role for claim, role in _ROLES if capabilities & claim), "unknown")


def _version(number: int) -> str:
    return f"{number >> 16}.{number >> 8 & 0xFF}.{number & 0xFF}"


def identify(path: str, graphs: dict[str, Graph | None] | None = None) -> Identity:
    """What a node is. `graphs` keeps media graphs from one call to the next. Raises SetupError."""
    path = canonical(path)
    folder = _sysfs(path)
    graph = _graph_of(path, {} if graphs is None else graphs)
    media = graph.path if graph else ""
    entity = entity_name(path)
    kind = folder.resolve().name
    if kind.startswith(("media", "v4l-subdev")):
        role = "media" if kind.startswith("media") else "subdev"
        with open_node(path) as node, open_node(media or path) as owner:
            info = (node if role == "media" else owner).ask(ioctls.MEDIA_IOC_DEVICE_INFO)
        if info is None:
            return Identity(path, entity, "", "", "", "", role)
        names = text(info.driver), text(info.model), text(info.bus_info)
        return Identity(path, entity, *names, _version(info.driver_version), role, media=media)
    with open_node(path) as node:
        answer = node.ask(ioctls.QUERYCAP)
        if answer is None:
            raise SetupError(f"{path} does not answer VIDIOC_QUERYCAP. Is its driver a V4L2 one?")
        own = answer.capabilities & Cap.DEVICE_CAPS
        capabilities = Cap(answer.device_caps if own else answer.capabilities)
        role = _role(node, capabilities)
    names = text(answer.driver), text(answer.card), text(answer.bus_info)
    return Identity(path, entity, *names, _version(answer.version), role, capabilities, media)


def users_of(paths: list[str]) -> dict[str, str]:
    """For each of these nodes that a process we can see holds open, a name for that process."""
    found = {}
    for process in filter(str.isdigit, os.listdir("/proc")):  # noqa: PTH208
        try:
            with os.scandir(f"/proc/{process}/fd") as entries:
                held = {os.readlink(entry.path) for entry in entries}  # noqa: PTH115
            for path in held.intersection(paths):
                name = text(Path(f"/proc/{process}/comm").read_bytes()).strip()
                found[path] = f"{name} (pid {process})"
        except OSError:
            continue
    return found
