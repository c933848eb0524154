"""What the commands and the pytest plugin say alike about their options."""

from pathlib import Path

DEFAULT_OUT = Path("reports/latest")
DEBUG_KERNEL = "debug"
QUICK_HELP = "run only the checks that catch most for their time"
INJECT_HELP = "make each allocation under open, REQBUFS, QBUF, STREAMON and read() fail in turn"
DESTRUCTIVE_HELP = (
    "allow checks that unplug or unbind a device, write an EDID, move a motor, switch an output, "
    "tune or start a transmitter, or change an overlay"
)
