"""The compiler proves our structures, ioctls and constants against the newest kernel's headers."""

# ruff: noqa: E501

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from v4l2probe import vm
from v4l2probe.uapi import buscodes, ioctls, structs
from v4l2probe.uapi.constants import CtrlFlag, CtrlType, CtrlWhich
from v4l2probe.vm.cache import cache_root

pytestmark = pytest.mark.guest

ROOT = Path(__file__).parents[2]
HEADERS = ("videodev2", "v4l2-subdev", "v4l2-mediabus", "v4l2-common", "media")
DRIVER_HEADERS = ("uvcvideo",)
DMA_HEADERS = ("dma-buf", "dma-heap", "udmabuf")


class Abi(NamedTuple):
    triple: str
    arch: str
    machine: str
    pointer_size: int
    u64_alignment: int
    time_size: int


ABIS = {
    "x86-64": Abi("x86_64-linux-gnu", "x86", "x86_64", 8, 8, 8),
    "i386": Abi("i386-linux-gnu", "x86", "i686", 4, 4, 4),
    "i386-time64": Abi("i386-linux-gnu", "x86", "i686", 4, 4, 8),
    "arm64": Abi("aarch64-linux-gnu", "arm64", "aarch64", 8, 8, 8),
    "armhf": Abi("arm-linux-gnueabihf", "arm", "armv7l", 4, 8, 4),
    "armhf-time64": Abi("arm-linux-gnueabihf", "arm", "armv7l", 4, 8, 8),
    "riscv64": Abi("riscv64-linux-gnu", "riscv", "riscv64", 8, 8, 8),
    "ppc64el": Abi("powerpc64le-linux-gnu", "powerpc", "ppc64le", 8, 8, 8),
    "mipsel": Abi("mipsel-linux-gnu", "mips", "mips", 4, 8, 4),
    "sparc64": Abi("sparc64-linux-gnu", "sparc", "sparc64", 8, 8, 8),
}


def headers_of(kernel):
    """Debian's headers, which building any module brings into the cache."""
    version = vm.prepare(kernel, ["vim2m"], print).release.removesuffix("-amd64")
    found = sorted(cache_root().glob(f"*-headers/usr/src/linux-headers-{version}-common"))
    assert found, f"the headers of {version} are not in {cache_root()}"
    return found[0]


@pytest.fixture(scope="module")
def kernel():
    return headers_of("latest")


@pytest.fixture(scope="module")
def covered(kernel):
    """Headers of which we name everything. What Linux adds after 7.3 must not fail the tests."""
    return kernel if kernel.name.startswith("linux-headers-7.3") else headers_of("6.12")


def header(kernel, name):
    return (kernel / f"include/uapi/linux/{name}.h").read_text()


def stand_ins(kernel, abi):
    """What `make headers_install` and the C library would supply, in the kernel's own types."""
    if abi.time_size == 8:
        timeval = re.search(
            r"struct __kernel_v4l2_timeval \{.*?\};", header(kernel, "videodev2"), re.S
        )
        times = f"{timeval[0]}\n#define timeval __kernel_v4l2_timeval\n"
        times += "#define timespec __kernel_timespec\n"
    else:
        times = "#define timeval __kernel_old_timeval\n#define timespec __kernel_old_timespec\n"
    generic = ("types", "ioctl", "bitsperlong", "posix_types")
    return {
        "sys/time.h": f"#include <linux/time_types.h>\n{times}",
        "linux/compiler.h": "#define __user\n#define GENMASK(h, l) ((2U << (h)) - (1U << (l)))\n",
        "linux/compiler_types.h": "",
        **{f"asm/{name}.h": f"#include <asm-generic/{name}.h>\n" for name in generic},
    }


def prove(kernel, abi, scratch, product=ROOT):
    """The assertions made of the package in `product`, and the compiler's complaints."""
    assertions = subprocess.check_output(
        [sys.executable, "-m", "tests.guest.abi_assertions", *map(str, abi[2:])],
        cwd=product,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        text=True,
    )
    for name, text in stand_ins(kernel, abi).items():
        (scratch / name).parent.mkdir(exist_ok=True)
        (scratch / name).write_text(text)
    includes = "".join(
        f"#include <linux/{name}.h>\n" for name in HEADERS + DRIVER_HEADERS + DMA_HEADERS
    )
    (scratch / "proof.c").write_text(includes + assertions)
    # Debian no longer builds for MIPS, and leaves out its headers.
    ported = kernel if (kernel / "arch" / abi.arch).exists() else headers_of("6.12")
    folders = (ported / f"arch/{abi.arch}/include/uapi", kernel / "include/uapi", scratch)
    assert shutil.which("clang"), "install clang: it compiles for every architecture"
    compiled = subprocess.run(
        [
            *("clang", f"--target={abi.triple}", "-fsyntax-only", "-nostdinc", "-w"),
            *(f"-I{folder}" for folder in folders),
            scratch / "proof.c",
        ],
        capture_output=True,
        text=True,
    )
    assert bool(compiled.returncode) == bool(compiled.stderr)
    return assertions, compiled.stderr


@pytest.mark.parametrize("name", ABIS)
def test_definitions_match_the_headers(kernel, name, tmp_path):
    assertions, complaints = prove(kernel, ABIS[name], tmp_path)

    assert not complaints, complaints
    size = {"i386": 68, "i386-time64": 76, "armhf": 68, "armhf-time64": 80, "mipsel": 68}
    assert f"sizeof(struct v4l2_buffer) == {size.get(name, 88)}," in assertions


@pytest.mark.parametrize(
    ("abi", "file", "right", "wrong", "named"),
    [
        ("x86-64", "structs/geometry.py", '("left", s32), ("top", s32)', '("top", s32), ("left", s32)', "v4l2_rect, top"),
        ("x86-64", "structs/buffers.py", '("request_fd", s32)', '("request_fd", u32)', "request_fd"),
        ("armhf", "structs/buffers.py", '("userptr", ulong)', '("userptr", pointer)', "userptr"),
        ("i386-time64", "abi.py", "s64 if _time_is_64_bits()", "s64 if False", "timeval"),
        ("ppc64el", "abi.py", '"ppc", ', "", "VIDIOC_QUERYCAP"),
        ("arm64", "constants.py", "DMABUF = 4", "DMABUF = 5", "V4L2_MEMORY_DMABUF"),
    ],
    ids=["order", "sign", "pointer", "time", "encoding", "constant"],
)  # fmt: skip
def test_a_wrong_definition_is_caught(kernel, tmp_path, abi, file, right, wrong, named):
    copy = tmp_path / "v4l2probe"
    shutil.copytree(ROOT / "v4l2probe", copy, ignore=shutil.ignore_patterns("__pycache__"))
    spoilt = copy / "uapi" / file
    spoilt.write_text(spoilt.read_text().replace(right, wrong))

    _, complaints = prove(kernel, ABIS[abi], tmp_path, product=tmp_path)

    assert "static" in complaints
    assert named in complaints


def test_nothing_in_the_headers_is_left_out(covered):
    text = "".join(header(covered, name) for name in HEADERS)
    requests = set(re.findall(r"^#define\s+(\w+)\s+_IOW?R?\s*\(", text, re.M))
    structures = set(re.findall(r"^struct ([a-z]\w+)\s*\{", text, re.M))

    assert "VIDIOC_REMOVE_BUFS" in requests
    assert "media_v2_topology" in structures
    assert requests - set(ioctls.BY_NAME) == set()
    assert structures - set(vars(structs)) == set()


@pytest.mark.parametrize(
    ("file", "pattern", "ours"),
    [
        ("media-bus-format", r"^#define MEDIA_BUS_FMT_(\w+)\s+0x", buscodes.BUS_CODES),
        ("videodev2", r"^\s+V4L2_CTRL_TYPE_(\w+)\s*=", CtrlType.__members__),
        ("videodev2", r"^#define V4L2_CTRL_FLAG_(\w+)", CtrlFlag.__members__),
        ("videodev2", r"^#define V4L2_CTRL_WHICH_(\w+)", CtrlWhich.__members__),
    ],
    ids=["bus-codes", "control-types", "control-flags", "which"],
)
def test_every_constant_of_a_kind_has_a_name(covered, file, pattern, ours):
    theirs = set(re.findall(pattern, header(covered, file), re.M))

    assert theirs
    assert theirs - set(ours) == set()
