"""Each mutant is caught by the check that it is aimed at, which passes without it."""

import pytest

from tests.mutants.mutant import mutants
from tests.mutants.trial import complaint, trial

pytestmark = pytest.mark.guest
NATIVE = [bug for bug in mutants() if bug.bits == 64 and not bug.kernel]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    run = trial(tmp_path_factory.mktemp("mutation"), "pair.")
    assert run.problems == ()
    return run


@pytest.mark.parametrize("bug", NATIVE, ids=lambda bug: f"{bug.check}-{bug.name}")
def test_it_is_caught(run, bug):
    assert complaint(run, bug) == ""
