"""What a module file says about itself."""

from dataclasses import dataclass
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm import elf
from v4l2probe.vm.compression import decompress


@dataclass(frozen=True)
class Module:
    name: str
    path: Path
    depends: tuple[str, ...]
    release: str = ""


def canonical(name: str) -> str:
    """The kernel's spelling of a module's name or file name."""
    return name.rpartition("/")[2].partition(".")[0].replace("-", "_")


def read_module(path: Path) -> Module:
    try:
        section = elf.section(decompress(path.read_bytes()), ".modinfo")
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}. Check the path.") from error
    fields = dict(
        field.partition("=")[::2] for field in section.decode(errors="replace").split("\0")
    )
    if "vermagic" not in fields or "name" not in fields:
        raise SetupError(
            f"{path} is not a kernel module. Give a .ko file, or the folder of its source."
        )
    depends = tuple(canonical(name) for name in fields.get("depends", "").split(",") if name)
    return Module(canonical(fields["name"]), path, depends, fields["vermagic"].partition(" ")[0])
