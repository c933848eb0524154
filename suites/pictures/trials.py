"""The account that a check gives of several looks at the picture."""

from collections.abc import Iterator
from contextlib import contextmanager

from v4l2probe import (
    Bench, Failed, Refused, Stalled, Untested, separately, skip_unless, syscalls, under,
)  # fmt: skip

from ..formats.starting import EXCUSES
from .comparison import unchanged
from .pixels import Picture
from .sources import NO_PADDING, Source


class Trials:
    """Several looks at the picture, each of which may fail or be passed over."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._obstacles: dict[str, list[str]] = {}
        self.judged: list[str] = []

    @contextmanager
    def of(self, name: str, *, judges: bool = True) -> Iterator[None]:
        with separately(name), syscalls.aside():
            try:
                yield
            except Untested as obstacle:
                self._obstacles.setdefault(str(obstacle), []).append(name)
            except Stalled as error:
                raise Failed(str(error)) from None
            except Refused as error:
                if error.answer.errno not in EXCUSES:
                    raise
                self._obstacles.setdefault(EXCUSES[error.answer.errno], []).append(name)
            else:
                self.judged += [name] * judges

    def account(self, lack: str) -> None:
        """A pass says how much it covers. If the device offered nothing to try, it has a `lack`."""
        passed_over = [f"{', '.join(names)}: {why}" for why, names in self._obstacles.items()]
        if not self.judged:
            skip_unless(self._obstacles.keys() - {NO_PADDING}, lack)
            raise Untested(f"nothing could be judged. {'; '.join(passed_over)}")
        self._bench.note(f"judged {len(self.judged)}: {', '.join(self.judged)}")
        for line in passed_over:
            self._bench.note(f"not judged, {line}")


def expect_undone(source: Source, plain: Picture, seen: Picture, what: str) -> None:
    with under("picture.undone"):
        expected = unchanged(plain, source.accuracy, "the frame from before")
        expected.judge(source.bench, seen, f"with {what} put back, the frame")
