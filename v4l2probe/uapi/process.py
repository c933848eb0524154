"""What Python's `os` lacks for child processes."""

import ctypes
import signal

_PR_SET_PDEATHSIG = 1
# Looking it up takes locks, so that must not be left to a child between fork and exec.
_prctl = ctypes.CDLL(None).prctl


def on_parent_death(number: signal.Signals) -> None:
    """Has the kernel send this process a signal when its parent dies, even of `kill -9`."""
    _prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(number))
