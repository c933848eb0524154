"""C types and the encoding of ioctl numbers, as the running interpreter's ABI has them."""

import ctypes
import os
import time

_MACHINE = os.uname().machine

char = ctypes.c_char
u8 = ctypes.c_uint8
u16 = ctypes.c_uint16
u32 = ctypes.c_uint32
u64 = ctypes.c_uint64
s8 = ctypes.c_int8
s32 = ctypes.c_int32
s64 = ctypes.c_int64
ulong = ctypes.c_ulong
pointer = ctypes.c_void_p


def _time_is_64_bits() -> bool:
    # ctypes has c_time_t only from Python 3.12, and sysconfig is slow to import.
    try:
        time.gmtime(1 << 31)
    except OverflowError:
        return False
    return True


time_t = s64 if _time_is_64_bits() else s32
suseconds_t = s32 if _MACHINE == "sparc64" and ctypes.sizeof(pointer) == 8 else time_t

# From each architecture's asm/ioctl.h.
if _MACHINE.startswith(("ppc", "mips", "sparc", "alpha")):
    _NONE, _READ, _WRITE = 1 << 29, 2 << 29, 4 << 29
elif _MACHINE.startswith("parisc"):
    _NONE, _READ, _WRITE = 0, 1 << 30, 2 << 30
else:
    _NONE, _READ, _WRITE = 0, 2 << 30, 1 << 30


def ioctl_number(reads: bool, writes: bool, group: str, index: int, size: int) -> int:
    """What the kernel's `_IOC` macro gives."""
    direction = (_READ if reads else 0) | (_WRITE if writes else 0)
    return (direction or _NONE) | size << 16 | ord(group) << 8 | index
