"""What the commands and the pytest plugin say alike about their options."""

from pathlib import Path
from typing import Any

DEFAULT_OUT = Path("reports/latest")
DEBUG_KERNEL = "debug"
QUICK_HELP = "run only the checks that catch most for their time"
INJECT_HELP = "make each allocation under open, REQBUFS, QBUF, STREAMON and read() fail in turn"
DESTRUCTIVE_HELP = (
    "allow checks that unplug or unbind a device, write an EDID, move a motor, switch an output, "
    "tune or start a transmitter, or change an overlay"
)
FLAGS: dict[str, dict[str, Any]] = {
    "device": {"action": "append", "metavar": "NODE", "help": "check this node"},
    "profile": {"action": "append", "help": "check the devices of this profile"},
    "out": {"metavar": "DIR", "help": f"where the reports go (default: {DEFAULT_OUT})"},
    "clause": {"action": "append", "metavar": "GLOB", "help": "the checks of these clauses"},
    "destructive": {"action": "store_true", "help": DESTRUCTIVE_HELP},
    "quick": {"action": "store_true", "help": QUICK_HELP},
    "thorough": {"action": "store_true", "help": "add the sweeps, and every memory type"},
    "inject-faults": {"action": "store_true", "help": INJECT_HELP},
}
"""Those of the plugin, as argparse takes them."""
