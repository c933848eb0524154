"""In a guest: `v4l2probe ARGUMENTS` as a user with a slow webcam that no profile has levers for."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from v4l2probe.engine.modules import load_modules
from v4l2probe.vm.hardware.usb_camera.port import plugged_in

USER, VIDEO = 1000, 44
FIRST_FRAME = 2.0


def mount(*arguments):
    subprocess.run(["/run/guest/busybox", "mount", *map(str, arguments)], check=True)


def expose(folders):
    """Python may be installed in a private home folder. This guest gets one with nothing else."""
    hidden = {}
    for folder in sorted({Path(folder).resolve() for folder in folders}):
        closed = [above for above in (folder, *folder.parents) if not above.stat().st_mode & 1]
        if closed:
            mount("--bind", folder, kept := tempfile.mkdtemp())
            hidden[folder] = closed[-1], kept
    for top in {top for top, _ in hidden.values()}:
        mount("-t", "tmpfs", "-o", "mode=755", "none", top)
    for folder, (_, kept) in hidden.items():
        folder.mkdir(parents=True, exist_ok=True)
        mount("--bind", kept, folder)


def main():
    checkout, home = Path.cwd(), Path("/run/home")
    load_modules(["vhci-hcd", "uvcvideo"], ())
    expose([sys.prefix, sys.base_prefix, checkout])
    home.mkdir()
    os.chown(home, USER, USER)
    Path("/proc/sys/kernel/dmesg_restrict").write_text("1")
    with plugged_in("Some Webcam", FIRST_FRAME):
        # What udev does on a desktop.
        for node in (*Path("/dev").glob("video*"), *Path("/dev").glob("media*")):
            os.chown(node, 0, VIDEO)
            node.chmod(0o660)
        done = subprocess.run(
            [sys.executable, "-m", "v4l2probe", *sys.argv[1:], "--out", home / "report"],
            user=USER,
            group=USER,
            extra_groups=[VIDEO],
            cwd=home,
            env={**os.environ, "HOME": str(home)},
        )
    for file in home.glob("report/*"):
        shutil.copyfile(file, Path("/run/out", file.name))
    return done.returncode


if __name__ == "__main__":
    sys.exit(main())
