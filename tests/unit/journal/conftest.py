import pytest

from tests.unit import runs
from tests.unit.journal.sample import A, B, result
from v4l2probe.results.journal import NAME


@pytest.fixture
def path(tmp_path):
    return tmp_path / NAME


@pytest.fixture
def writer(path):
    with runs.begin(path) as writer:
        writer.plan([result(A, clauses=("x",)), result(B)], [])
        yield writer
