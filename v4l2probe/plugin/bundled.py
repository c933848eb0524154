"""Collects the bundled suites as items that need nothing of pytest's fixture machinery.

That machinery took a fifth of a run on a slow processor. Checks that may use more of pytest, which
are a vendor's and any under plain pytest, are collected as usual.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pytest

from v4l2probe.check import Bench
from v4l2probe.check.index import checks_in, modules_citing
from v4l2probe.check.provisions import PROVISIONS
from v4l2probe.errors import SetupError
from v4l2probe.plugin.planning import Case, Plan


class BundledItem(pytest.Item):
    def __init__(
        self, *, case: Case, body: Callable[..., None], wanted: Sequence[str], **node: Any
    ) -> None:
        super().__init__(**node)
        self.case, self._body, self._wanted = case, body, wanted

    def prepare(self, bench: Bench) -> Callable[[], None]:
        """Sets up what the check asks for, and returns the check, ready to be called."""
        bench.arrange()
        given = {n: bench if n == "bench" else PROVISIONS[n](bench) for n in self._wanted}
        return lambda: self._body(**given)

    def runtest(self) -> None:
        raise TypeError("a check runs only in a sandbox")


class BundledSuites(pytest.Directory):
    def __init__(self, *, plan: Plan, problem: Callable[[str], None], **node: Any) -> None:
        super().__init__(**node)
        self._plan, self._problem = plan, problem

    def collect(self) -> Iterator[BundledItem]:
        try:
            yield from self._items()
        except SetupError as error:
            self._problem(str(error))

    def _items(self) -> Iterator[BundledItem]:
        for check, body in checks_in(modules_citing(self._plan.narrowed_to)):
            if cases := self._plan.add(check):
                wanted = tuple(inspect.signature(body).parameters)
            for case in cases:
                name = f"{case.id}[{case.device.name}-{case.round}]"
                yield BundledItem.from_parent(self, name=name, case=case, body=body, wanted=wanted)
