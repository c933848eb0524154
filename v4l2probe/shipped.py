"""Where the bundled suites and profiles are: inside the package, or beside it in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE if (PACKAGE / "suites").is_dir() else PACKAGE.parent
SUITES = _ROOT / "suites"
PROFILES = _ROOT / "profiles"
