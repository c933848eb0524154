"""`python -m v4l2probe`."""

import sys

from v4l2probe.cli import main

sys.exit(main())
