"""Finds other versions of Python on this machine."""

import shutil
import subprocess
import sys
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


_WITHOUT = """\
#!{python} -IS
import runpy, sys
class Absent:
    def find_spec(name, *_):
        if name in {modules!r}:
            raise ModuleNotFoundError(f"No module named {{name!r}}", name=name)
sys.meta_path.insert(0, Absent)
for name in [name for name in sys.modules if name.split(".")[0] in {modules!r}]:
    del sys.modules[name]
sys.argv = [word for word in sys.argv[1:] if word not in ("-I", "-S")]
if sys.argv[0] == "-c":
    exec(sys.argv.pop(1))
else:
    runpy.run_path(sys.argv[0], run_name="__main__")
"""


def python_without(modules, folder):
    """A program that acts as this Python would with some standard modules not installed."""
    program = folder / "partial-python"
    program.write_text(_WITHOUT.format(python=sys.executable, modules=modules))
    program.chmod(0o755)
    return program
