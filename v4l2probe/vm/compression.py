"""The compressed forms that kernels and modules come in."""

import lzma
import struct
import subprocess
import zlib
from pathlib import Path

from v4l2probe.vm import elf
from v4l2probe.vm.programs import require


def decompress(data: bytes) -> bytes:
    """The first stream in `data`; `data` itself if it is not xz, gzip or zstd, or is damaged."""
    try:
        if data.startswith(b"\xfd7zXZ\0"):
            return lzma.LZMADecompressor().decompress(data)
        if data.startswith(b"\x1f\x8b"):
            return zlib.decompressobj(wbits=31).decompress(data)
    except (lzma.LZMAError, zlib.error):
        return data
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        # The status is no guide: a kernel's payload ends with its size, which zstd calls garbage.
        command = [require("zstd", "zstd"), "-dc"]
        return subprocess.run(command, input=data, capture_output=True, check=False).stdout or data
    return data


def vmlinux_in(bzimage: Path) -> bytes | None:
    """The ELF kernel inside a bzImage, by the kernel's Documentation/arch/x86/boot.rst."""
    data = bzimage.read_bytes()
    if data[0x202:0x206] != b"HdrS" or len(data) < 0x250:
        return None
    offset, length = struct.unpack_from("<II", data, 0x248)
    start = ((data[0x1F1] or 4) + 1) * 512 + offset
    kernel = decompress(data[start : start + length])
    return kernel if kernel.startswith(elf.MAGIC) else None
