"""What a guest boots."""

from dataclasses import dataclass
from pathlib import Path

from v4l2probe.vm.architectures import AMD64, Architecture
from v4l2probe.vm.userland import Userland


@dataclass(frozen=True)
class Image:
    """A kernel, and the modules that `modprobe` can load on it."""

    release: str
    """What `uname -r` prints in the guest."""
    module_names: tuple[str, ...]
    """The `modprobe` names of the modules that were asked for, in order."""
    kernel: Path
    module_dirs: tuple[Path, ...]
    """Where the guest looks for a module, first to last. See `module_dir.py`."""
    accelerator: str = "tcg"
    busybox: Path = Path("/bin/busybox")
    append: tuple[str, ...] = ()
    """What the user adds to the kernel's command line."""
    architecture: Architecture = AMD64
    userland: Userland | None = None
    """The programs that take the place of this machine's, if any do."""
    memory_mb: int = 1024
    counted: tuple[tuple[Path, Path], ...] = ()
    """Folders of source that was built for gcov, each with the folder that it is a copy of."""
    soc: tuple[Path, ...] = ()
    """Files of device-tree nodes, for the SoC board. See `device_tree.py`."""
