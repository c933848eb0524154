"""Plugs the camera into a guest, and back in after it was pulled out."""

from __future__ import annotations

import errno
import os
import shutil
import signal
import socket
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

from v4l2probe.errors import SetupError
from v4l2probe.uapi.process import on_parent_death
from v4l2probe.vm.hardware.usb_camera.usbip import UsbipConnection
from v4l2probe.vm.hardware.usb_camera.webcam import Webcam

NAME = "(emulated) v4l2probe camera"
LEVERS = Path("/run/usb-camera")
"""profiles/uvc.yaml knows both of these."""

_HOST = Path("/sys/devices/platform/vhci_hcd.0")
_DRIVER = Path("/sys/bus/usb/drivers/uvcvideo")
_USERS = Path("/sys/module/uvcvideo/refcnt")
_HIGH_SPEED = 3
_DEADLINE = 60.0
_STEP = 0.05
# A shell script, because starting Python takes seconds in an emulated guest.
_UNPLUG = f"""#!/bin/sh
set -e
: >{LEVERS}/unplugged
echo 0 >{_HOST}/detach
while [ -e "$1" ]; do sleep {_STEP}; done
"""


def _is_bound() -> bool:
    # The media node is the last thing that uvcvideo registers.
    return any(_DRIVER.glob("*:1.0/media[0-9]*"))


def _may_return() -> bool:
    """A node's number is taken until its last handle is closed, and the camera needs it again."""
    in_use = _USERS.exists() and int(_USERS.read_text()) > 0
    return not (in_use or _is_bound() or (LEVERS / "unplugged").exists())


def _attach() -> socket.socket:
    ours, theirs = socket.socketpair()
    with theirs:
        while True:
            try:
                (_HOST / "attach").write_text(f"0 {theirs.fileno()} 1 {_HIGH_SPEED}")
                return ours
            except OSError as error:
                # The port is busy until vhci-hcd has cleared up after the last connection.
                if error.errno != errno.EBUSY:
                    raise
            time.sleep(_STEP)


def _exempt_from_fault_injection() -> None:
    """If vhci_tx_urb() gets no memory, it drops the connection and never gives the URB back."""
    filters, sections = Path("/sys/kernel/debug/failslab"), Path("/sys/module/vhci_hcd/sections")
    if (filters / "reject-start").exists() and (sections / ".exit.text").exists():
        (filters / "reject-end").write_text((sections / ".exit.text").read_text())
        (filters / "reject-start").write_text((sections / ".text").read_text())


def _run_camera(new_camera: Callable[[], Webcam]) -> NoReturn:
    try:
        on_parent_death(signal.SIGKILL)
        while True:
            with _attach() as wire:
                UsbipConnection(wire, new_camera()).serve()
            while not _may_return():
                time.sleep(_STEP)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)


def _await_nodes(camera: int) -> None:
    end = time.monotonic() + _DEADLINE
    while not _is_bound():
        ended = os.waitid(os.P_PID, camera, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        if ended or time.monotonic() > end:
            raise SetupError(
                "uvcvideo did not take the emulated camera; console.log has the cause. The kernel "
                "needs CONFIG_USBIP_VHCI_HCD, CONFIG_USB_VIDEO_CLASS and CONFIG_MEDIA_CONTROLLER."
            )
        time.sleep(_STEP)


@contextmanager
def plugged_in(name: str = NAME, delay: float = 0.0, **options: Any) -> Iterator[None]:
    """For a guest only, with vhci-hcd and uvcvideo loaded. The arguments are `Webcam`'s.

    The camera is a process of its own: the driver sleeps uninterruptibly until it answers.
    """
    LEVERS.mkdir()
    (LEVERS / "unplug").write_text(_UNPLUG)
    (LEVERS / "unplug").chmod(0o755)
    # Waking from suspend would add its time to whichever check came after a pause.
    Path("/sys/module/usbcore/parameters/autosuspend").write_text("-1")
    _exempt_from_fault_injection()
    camera = os.fork() or _run_camera(lambda: Webcam(name, delay, LEVERS, **options))
    try:
        _await_nodes(camera)
        yield
    finally:
        os.kill(camera, signal.SIGKILL)
        os.waitpid(camera, 0)
        shutil.rmtree(LEVERS)
