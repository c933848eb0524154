"""What a module file says about itself."""

import struct
from dataclasses import dataclass
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm.compression import ELF, decompress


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
        section = _section(decompress(path.read_bytes()), b".modinfo")
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}. Check the path.") from error
    except (struct.error, IndexError):
        section = b""
    fields = dict(
        field.partition("=")[::2] for field in section.decode(errors="replace").split("\0")
    )
    if "vermagic" not in fields or "name" not in fields:
        raise SetupError(
            f"{path} is not a 64-bit kernel module. Give a .ko file, or the folder of its source."
        )
    depends = tuple(canonical(name) for name in fields.get("depends", "").split(",") if name)
    return Module(canonical(fields["name"]), path, depends, fields["vermagic"].partition(" ")[0])


def _section(elf: bytes, wanted: bytes) -> bytes:
    if not elf.startswith(ELF + b"\2\1"):
        return b""
    table, size, count, names = struct.unpack_from("<Q10xHHH", elf, 0x28)
    headers = [struct.unpack_from("<I20xQQ", elf, table + n * size) for n in range(count)]
    for name, offset, length in headers:
        if elf.startswith(wanted + b"\0", headers[names][1] + name):
            return elf[offset : offset + length]
    return b""
