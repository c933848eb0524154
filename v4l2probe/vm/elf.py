"""What the host needs to know of an ELF file."""

from io import BytesIO
from pathlib import Path

MAGIC = b"\x7fELF"
_MACHINES = {62: "x86_64", 183: "aarch64"}


def machine(data: bytes) -> str:
    """As `uname -m` has it. Empty if no guest has that architecture."""
    return _MACHINES.get(int.from_bytes(data[18:20], "little"), "")


def section(data: bytes, name: str) -> bytes:
    """Empty if there is none, or if `data` is not a whole ELF file."""
    # The command line imports this package on a target too, whose bundle has no pyelftools.
    from elftools.common.exceptions import ELFError
    from elftools.elf.elffile import ELFFile

    try:
        # One at a time, since looking a section up by its name parses them all.
        found = next((s for s in ELFFile(BytesIO(data)).iter_sections() if s.name == name), None)
        return bytes(found.data()) if found else b""
    except (ELFError, OverflowError, ValueError):
        return b""


def is_program(file: Path, *, static: bool) -> bool:
    with file.open("rb") as opened:
        if opened.read(len(MAGIC)) != MAGIC:
            return False
    return bool(section(file.read_bytes(), ".interp")) != static
