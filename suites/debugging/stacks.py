"""Finds a driver in the stacks that the kernel prints."""

import re

FRAME = r"(?<!\? )(?<![\w.])(\w+)[\w.]*\+0x[0-9a-f]+/0x[0-9a-f]+( \[)?"
BUILT_IN = r"_*(v4l2?|vb2|video|media|subdev)_"


def driver_frame(stack: str) -> str:
    """The innermost function of a module, or of a media core that is built in, if there is one."""
    frames = re.findall(FRAME, stack)
    return next((name for name, module in frames if module or re.match(BUILT_IN, name)), "")


def call_site(stack: str) -> str:
    """The return addresses in a stack, without the kernel's guesses."""
    return " ".join(frame[0] for frame in re.finditer(FRAME, stack))
