"""Prints C assertions of everything in v4l2probe.uapi, as it comes out under another ABI.

Run as `python -m tests.guest.abi_assertions MACHINE POINTER_SIZE U64_ALIGNMENT TIME_SIZE`. It
changes only what the interpreter would report there, and then imports the product's definitions.
"""

import ctypes
import importlib
import os
import pkgutil
import sys
import time
from enum import Enum
from types import SimpleNamespace

POINTER_TYPE_CLASS = 5


def pretend(machine, pointer_size, u64_alignment, time_size):
    os.uname = lambda: SimpleNamespace(machine=machine)
    if pointer_size == 4:
        ctypes.c_ulong = ctypes.c_uint32
        ctypes.c_void_p = type("pointer", (ctypes.c_uint32,), {})
    if u64_alignment == 4:
        for name, code in (("c_uint64", "Q"), ("c_int64", "q")):
            body = {"_fields_": [("halves", ctypes.c_uint32 * 2)], "_type_": code}
            setattr(ctypes, name, type(name, (ctypes.Structure,), body))
    if time_size == 4:

        def gmtime(seconds, real=time.gmtime):
            if seconds >= 2**31:
                raise OverflowError("timestamp out of range for platform time_t")
            return real(seconds)

        time.gmtime = gmtime


def members(kind, path, offset):
    """Every member at any depth, as C would name it, with its type and offset."""
    if issubclass(kind, ctypes.Array):
        yield f"{path}[0]", kind._type_, offset
        yield from members(kind._type_, f"{path}[0]", offset)
    elif not hasattr(kind, "_type_"):
        for name, member in kind._fields_:
            start = offset + getattr(kind, name).offset
            if name in getattr(kind, "_anonymous_", ()):
                yield from members(member, path, start)
            else:
                yield f"{path}.{name}", member, start
                yield from members(member, f"{path}.{name}", start)


def structure_claims(name, structure):
    yield f"sizeof(struct {name}) == {ctypes.sizeof(structure)}"
    yield f"_Alignof(struct {name}) == {ctypes.alignment(structure)}"
    for path, kind, offset in members(structure, "", 0):
        member = f"(*(struct {name} *)0){path}"
        yield f"__builtin_offsetof(struct {name}, {path[1:]}) == {offset}"
        if ctypes.sizeof(kind):
            yield f"sizeof({member}) == {ctypes.sizeof(kind)}"
        if kind is ctypes.c_void_p:
            yield f"__builtin_classify_type({member}) == {POINTER_TYPE_CLASS}"
        elif getattr(kind, "_type_", None) in tuple("bBhHiIlLqQ"):
            yield f"((__typeof__({member}))-1 < 0) == {int(kind._type_.islower())}"


def constant_claims(module):
    for name, value in vars(module).items():
        if isinstance(value, int) and not name.startswith("_"):
            # A header may shift a plain int into its sign bit.
            yield f"{name} == {value}{'U' if value >> 31 == 1 else 'ULL'}"
        elif isinstance(value, type) and issubclass(value, Enum) and value.__members__:
            for member, number in value.__members__.items():
                yield f"{module.PREFIXES[value]}{member.removeprefix('_')} == {number.value}ULL"


def claims():
    from v4l2probe import uapi
    from v4l2probe.uapi import buscodes, fourcc, ioctls, structs

    for name, value in vars(structs).items():
        if isinstance(value, type) and structs.Struct in value.__bases__:
            yield from structure_claims(name, value)
    for ioctl in ioctls.ALL:
        yield f"{ioctl.name} == {ioctl.number}U"
        yield f"!!(_IOC_DIR({ioctl.name}) & _IOC_READ) == {int(ioctl.reads)}"
        yield f"!!(_IOC_DIR({ioctl.name}) & _IOC_WRITE) == {int(ioctl.writes)}"
    for name, code in buscodes.BUS_CODES.items():
        yield f"MEDIA_BUS_FMT_{name} == {code}"
    for name, text in (("YUYV", "YUYV"), ("Y16", "Y16"), ("Y16_BE", "Y16-BE")):
        yield f"V4L2_PIX_FMT_{name} == {fourcc.encode(text)}U"
    for found in pkgutil.iter_modules(uapi.__path__):
        module = importlib.import_module(f"{uapi.__name__}.{found.name}")
        if hasattr(module, "PREFIXES"):
            yield from constant_claims(module)


if __name__ == "__main__":
    pretend(sys.argv[1], *map(int, sys.argv[2:]))
    for claim in claims():
        print(f'_Static_assert({claim}, "");')
