"""A check that loops names every offender, and `known` has to excuse each."""

import pytest

from v4l2probe import under
from v4l2probe.check import Divergent, Failed, Untested, expect, separately
from v4l2probe.check.expectations import every_offender
from v4l2probe.check.verdicts import Expected
from v4l2probe.engine.verdict import with_known
from v4l2probe.profile.model import Known
from v4l2probe.results.model import Result, Status


def failure_of(*errors, last=None):
    with pytest.raises(Failed) as caught, every_offender():
        for error in errors:
            with separately():
                raise error
        if last:
            raise last
    return caught.value


def test_every_offender_is_named_once():
    assert str(failure_of(*map(Failed, "aba"), last=Failed("c"))) == "a; next, b; next, c"


def test_a_later_obstacle_does_not_hide_a_failure():
    assert str(failure_of(Failed("a"), last=Untested("no signal"))) == "a"


@pytest.mark.parametrize(
    ("last", "seen"), [(AssertionError("b"), "a; next, b"), (Expected("erratum"), "a")]
)
def test_an_assert_or_an_xfail_does_not_hide_an_earlier_offender(last, seen):
    assert str(failure_of(Failed("a"), last=last)) == seen


def test_an_obstacle_ends_only_its_own_block():
    assert str(failure_of(Untested("no signal"), Failed("b"))) == "b"
    with pytest.raises(Untested, match="no signal"), every_offender(), separately():
        raise Untested("no signal")


def test_each_offenders_clause_is_broken():
    assert failure_of(Failed("a", clause="x.a"), Failed("b", clause="x.b")).clauses == (
        "x.a",
        "x.b",
    )
    assert failure_of(Failed("a", clause="x.a"), Failed("b")).clauses == (), "that means all"


def test_a_divergence_does_not_hide_a_failure():
    failure = failure_of(Divergent("a"), Failed("b"))
    assert (type(failure), str(failure)) == (Failed, "b")
    assert type(failure_of(Divergent("a"), Divergent("b"))) is Divergent


def test_an_offender_breaks_the_clause_around_its_loop():
    with pytest.raises(Failed) as caught, every_offender(), under("a.b"), separately():
        expect(False, "a")
    assert caught.value.clauses == ("a.b",)


def test_outside_a_check_nothing_is_held_back():
    with pytest.raises(Failed), separately():
        expect(False, "a")


@pytest.mark.parametrize(
    ("quoted", "status"),
    [(["Gain"], Status.FAIL), (["Gain", "Hue"], Status.KNOWN), ([""], Status.KNOWN)],
)
def test_one_known_offender_does_not_excuse_another(quoted, status):
    message = str(failure_of(Failed("Gain has step 0"), Failed("Hue has step 0")))
    result = Result("queryctrl.limits", "cam", Status.FAIL, (), message)
    entries = [Known(check="queryctrl.*", reason="r", seen=seen) for seen in quoted]

    assert with_known(result, entries, "6.12").status is status
