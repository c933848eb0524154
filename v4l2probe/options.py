"""What the commands and the pytest plugin say alike about their options."""

from pathlib import Path

DEFAULT_OUT = Path("reports/latest")
DESTRUCTIVE = "allow unplugging, EDIDs, motors, transmitters"
