"""A sensor's power, as sysfs and the profile's counters show it."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from v4l2probe import Bench, SetupError, untested_unless

from .firmware import device_folder

_AT_REST = ("suspended", "error", "unsupported")
_POLL_INTERVAL = 0.005


@dataclass(frozen=True)
class PowerState:
    status: str
    """Runtime PM's. It is `unsupported` if the driver does not use that."""
    users: int | None
    """Runtime PM's usage count, which needs CONFIG_PM_ADVANCED_DEBUG."""
    clock: int | None

    @property
    def is_off(self) -> bool:
        return self.status == "suspended" or (self.status == "unsupported" and self.clock == 0)

    def leaks_since(self, before: PowerState) -> list[str]:
        counts = (
            ("runtime PM's usage count", before.users, self.users),
            ("the clock's enable count", before.clock, self.clock),
        )
        found = [f"{name} rises" for name, old, new in counts if (new or 0) > (old or 0)]
        if before.status == "suspended" and self.status not in _AT_REST:
            return found[:1] or ["the sensor stays active"]
        return found[:1]


def _number(path: Path) -> int | None:
    with suppress(OSError, ValueError):
        return int(path.read_text())
    return None


class Power:
    def __init__(self, bench: Bench, sensor_path: str) -> None:
        self._bench = bench
        self._folder = device_folder(sensor_path) / "power"
        delay = self._folder / "autosuspend_delay_ms"
        milliseconds = _number(delay) or 0
        if milliseconds > 0 and bench.device.entry.virtual:
            with suppress(PermissionError):
                delay.write_text("0")
                bench.defer(delay.write_text, str(milliseconds))
                milliseconds = 0
        # The PM core rounds a delay of a second or more up to a whole second.
        self._delay = milliseconds / 1000 + 1 if milliseconds > 0 else 0

    def keep_on(self, on: bool = True) -> None:
        """As a lens's device link does, or a stream that starts before the autosuspend."""
        control = self._folder / "control"
        self._bench.defer(control.write_text, control.read_text())
        control.write_text("on" if on else "auto")

    def has(self, counter: str) -> bool:
        return counter in self._bench.device.entry.counters

    def count(self, counter: str) -> int:
        lack = f"needs the profile's counter `{counter}`"
        untested_unless(self.has(counter), lack)
        path = self._bench.device.entry.counters[counter]
        if (number := _number(Path(path))) is None:
            raise SetupError(f"Cannot read a number from {path}. Correct the profile's `counters`.")
        return number

    def now(self) -> PowerState:
        file = self._folder / "runtime_status"
        status = file.read_text().strip() if file.exists() else "unsupported"
        users = _number(self._folder / "runtime_usage")
        return PowerState(status, users, self.count("clock") if self.has("clock") else None)

    def at_rest(self) -> PowerState:
        """The state once a suspend that is due has happened."""
        started = time.monotonic()
        while (state := self.now()).status not in _AT_REST and not state.users:
            if time.monotonic() - started > self._delay + self._bench.patience:
                break
            time.sleep(_POLL_INTERVAL)
        self._bench.allow(time.monotonic() - started)
        return state

    def baseline(self) -> PowerState:
        """The state at rest, if a leak would change it."""
        state = self.at_rest()
        counted = state.users is not None and state.status != "unsupported"
        untested_unless(
            state.is_off or counted or state.clock is not None,
            "needs a sensor that runtime PM has suspended, or the profile's counter `clock`",
        )
        return state
