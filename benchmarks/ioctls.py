"""Counts the video-node ioctls that `run --all` makes succeed, by the kernel's own log.

Run it from the root of a checkout: `python -m benchmarks.ioctls [run's options]`. The guest is
Linux 6.12 with vivid, vicodec and vimc, loaded without options. It names the ioctls that never
succeeded.
"""

from __future__ import annotations

import errno
import os
import re
import subprocess
import sys
from pathlib import Path

from benchmarks.guest import INSIDE, hand_in, measure
from v4l2probe.uapi import ioctls

MODULES = ("vivid", "vicodec", "vimc")
# The kernel prints a line in pieces, and another process can cut it short. So a bare name may have
# lost its error, and only arguments show success. LOG_STATUS alone has none.
LOGGED = re.compile(rb"(VIDIOC_\w+)(?:: error -(\d+)|: |(?<=LOG_STATUS)\n)")
IOCTLS_ARGUMENTS_AND_BUFFERS = 0x1 | 0x2 | 0x8


def watch_run(options: list[str]) -> dict[str, list[int]]:
    """The errnos that each ioctl ended in, where 0 is success."""
    for module in MODULES:
        subprocess.run(["modprobe", module], check=True)
    for switch in Path("/sys/class/video4linux").glob("*/dev_debug"):
        switch.write_text(str(IOCTLS_ARGUMENTS_AND_BUFFERS))
    log = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
    # The run would spend longer on reading this flood than on its checks.
    Path("/dev/kmsg").unlink()
    command = [sys.executable, "-m", "v4l2probe", "run", "--all", *options, "--out", "/run/tmp/all"]
    run = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    seen: set[tuple[bytes, bytes]] = set()
    while True:
        try:
            seen.update(LOGGED.findall(os.read(log, 8192)))
        except BrokenPipeError:
            continue
        except BlockingIOError:
            if run.poll() is not None:
                break
            try:
                run.wait(1)
            except subprocess.TimeoutExpired:
                continue
    found: dict[str, list[int]] = {}
    for name, number in seen:
        found.setdefault(name.decode(), []).append(int(number or 0))
    return found


def main() -> int:
    if sys.argv[1:2] == [INSIDE]:
        hand_in(watch_run(sys.argv[2:]))
        return 0
    seen = measure("benchmarks.ioctls", "6.12", MODULES, sys.argv[1:])
    names = [n for n in ioctls.BY_NAME if n.startswith("VIDIOC_") and "_SUBDEV_" not in n]
    reached = [name for name in names if 0 in seen.get(name, ())]
    absent = [name for name in names if seen.get(name) == [errno.ENOTTY]]
    missed = [name for name in names if name not in reached + absent]
    print(f"{len(reached)} of {len(names)} succeeded")
    print("ENOTTY on every node:", *absent)
    print("never made, or never with success:", *missed)
    return 0


if __name__ == "__main__":
    sys.exit(main())
