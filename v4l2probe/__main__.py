"""`python -m v4l2probe`."""

import gc
import sys

from v4l2probe.cli import main

status = main()
# Python would search every result for cycles as it shuts down.
gc.freeze()
sys.exit(status)
