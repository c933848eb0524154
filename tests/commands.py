"""Runs v4l2probe as a user does."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROFILES = ROOT / "tests/profiles"
COMMAND = (sys.executable, "-m", "v4l2probe")


def v4l2probe(*arguments, timeout=1500):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=timeout)
