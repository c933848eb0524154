"""Finds other versions of Python on this machine."""

import shutil
import subprocess
from pathlib import Path


def find_python(version):
    """The path of a working one, or None."""
    found = [shutil.which(f"python{version}")]
    found += Path.home().glob(f".pyenv/versions/{version}.*/bin/python")
    for candidate in filter(None, found):
        ask = [candidate, "-c", "import sys; print(sys.executable)"]
        said = subprocess.run(ask, capture_output=True, text=True)
        if said.returncode == 0:
            return said.stdout.strip()
    return None
