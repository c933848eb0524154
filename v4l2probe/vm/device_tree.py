"""The device tree of an arm64 guest with emulated SoC blocks.

Each file of nodes gets a bus of its own, whose addresses and interrupts count from 0. Its
registers are RAM that the kernel was told not to use. hardware/soc_board drives the buses.
"""

from collections.abc import Sequence
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm.programs import require, run

WINDOW_MB = 2
_RAM = 0x4000_0000
_SHARED = """
clock: soc-clock {
	compatible = "fixed-clock";
	#clock-cells = <0>;
	clock-frequency = <24000000>;
};
reset: soc-reset {
	compatible = "v4l2probe,reset";
	#reset-cells = <1>;
};
phy: soc-phy {
	compatible = "v4l2probe,phy";
	#phy-cells = <0>;
};
"""
_BUS = """
soc@{base:x} {{
	compatible = "v4l2probe,soc";
	reg = <{high:#x} {low:#x} 0 {size:#x}>;
	ranges = <0 {high:#x} {low:#x} {size:#x}>;
	#address-cells = <1>;
	#size-cells = <1>;
	interrupt-controller;
	#interrupt-cells = <1>;
	dma-coherent;
# 1 "{name}"
{nodes}
}};
"""


def find_compiler() -> str:
    return require("dtc", "device-tree-compiler")


def extend(own: Path, files: Sequence[Path], memory_mb: int) -> bytes:
    """The blob `own`, with the nodes in `files`. The kernel uses `memory_mb` of the RAM."""
    source, blob = own.with_name("soc.dts"), own.with_name("soc.dtb")
    buses = (_bus(number, file, memory_mb) for number, file in enumerate(files))
    board = _dtc("-I", "dtb", "-O", "dts", own)
    source.write_text(f"{board}/ {{{_SHARED}{''.join(buses)}}};\n", encoding="latin-1")
    _dtc("-I", "dts", "-O", "dtb", "-o", blob, source)
    return blob.read_bytes()


def _bus(number: int, file: Path, memory_mb: int) -> str:
    try:
        nodes = file.read_text(encoding="latin-1")
    except OSError as error:
        raise SetupError(f"cannot read {file}: {error.strerror}. Make it readable.") from error
    base = _RAM + (memory_mb + number * WINDOW_MB << 20)
    high, low = divmod(base, 1 << 32)
    name = ascii(file.name)[1:-1].replace('"', "")
    return _BUS.format(base=base, high=high, low=low, size=WINDOW_MB << 20, name=name, nodes=nodes)


def _dtc(*words: str | Path) -> str:
    return run(
        *(find_compiler(), "-q", *words),
        failure="cannot compile the SoC's device tree",
        remedy="Correct the file that the profile's `soc` names.",
    )
