"""What the leak check makes of the kernel's counters, which a model moves here."""

import pytest

from suites.debugging.counters import FLOORS, Counters, expect_level
from v4l2probe import Failed, Untested


class Model(Counters):
    """Each piece of work takes a second, and adds the next of `steps` to one counter."""

    def __init__(self, steps, *, name="SUnreclaim", per_second=0, freed_after=1e9, kasan=False):
        self._steps, self._name, self._kasan = iter(steps), name, kasan
        self._per_second, self._freed_after = per_second, freed_after
        self._time, self.added = 0, []

    def work(self):
        self._time += 1
        self.added.append((self._time, next(self._steps, 0)))

    def read(self):
        held = sum(size for when, size in self.added if self._time < when + self._freed_after)
        return {**dict.fromkeys(FLOORS, 0), self._name: held + self._time * self._per_second}

    def keeps_freed_slabs(self):
        return self._kasan

    def wait(self, seconds):
        self._time += seconds

    def now(self):
        return self._time

    def judge(self):
        expect_level(self, self.work, "each use", lambda _: None)
        return len(self.added)


@pytest.mark.parametrize(
    ("model", "uses"),
    [
        pytest.param(Model([]), 1, id="level"),
        pytest.param(Model([63] * 9), 1, id="below the floor"),
        pytest.param(Model([500], freed_after=0.05), 1, id="freed after a grace period"),
        pytest.param(Model([5000]), 3, id="a cache that fills"),
        pytest.param(Model([100, 900, 900, 100]), 7, id="out of step"),
        pytest.param(Model([100] * 9, freed_after=10), 9, id="freed late"),
        pytest.param(Model([100] * 7), 9, id="another program that has ended"),
        pytest.param(Model([100] * 9, kasan=True), 9, id="quarantine"),
    ],
)
def test_growth_that_is_no_leak_passes(model, uses):
    assert model.judge() == uses


@pytest.mark.parametrize(
    ("model", "seen"),
    [
        (Model([64] * 9), "SUnreclaim grows by 64 kB for each use"),
        (Model([900] + [100] * 8, per_second=1), "SUnreclaim grows by 101 kB"),
        (Model([4] * 9, name="VmallocUsed", kasan=True), "VmallocUsed grows by 4 kB"),
    ],
)
def test_growth_in_step_with_the_work_fails(model, seen):
    with pytest.raises(Failed, match=seen):
        model.judge()


def test_growth_at_an_uneven_rate_is_no_pass():
    with pytest.raises(Untested, match="not in step"):
        Model([100, 100, 100, 230, 100, 100, 100, 100, 100]).judge()


def test_growth_in_step_with_the_clock_is_not_the_drivers():
    with pytest.raises(Untested, match="while the device was idle"):
        Model([], per_second=100).judge()


@pytest.mark.parametrize("cycle", [4, 7, 20, 40])
def test_another_programs_bursts_are_never_the_drivers(cycle):
    class Bursts(Model):
        def read(self):
            full, part = divmod(self.now(), cycle)
            return {"VmallocUsed": 0, "SUnreclaim": 200 * (full * cycle / 2 + min(part, cycle / 2))}

    blamed = []
    for phase in range(100):
        model = Bursts([])
        model.wait(cycle * phase / 100)
        try:
            model.judge()
        except (Failed, Untested) as verdict:
            blamed += [phase] * isinstance(verdict, Failed)

    assert blamed == []


def test_a_falling_counter_may_hide_a_leak():
    with pytest.raises(Untested, match="SUnreclaim changed while"):
        Model([128] * 9, per_second=-300).judge()


def test_this_kernel_has_the_counters():
    assert Counters().read().keys() == FLOORS.keys()
