"""v4l2loopback 0.12.7 has well-known bugs, and a run that names only its node shows each."""

import pytest

from tests.guest.outcomes import in_vm

pytestmark = pytest.mark.guest

CORE = {
    "streamon.einval-no-buffers",
    "streamon.capture-idle",
    "streamoff.einval-type",
    "streamoff.empties-queues",
    "read.poll",
}


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    clauses = [word for clause in CORE for word in ("--clause", clause)]
    options = ("--kernel", "6.1", "--module", "v4l2loopback", "-d", "/dev/video0", *clauses)
    return in_vm(tmp_path_factory.mktemp("loopback"), *options)


def test_it_breaks_the_core_clauses(outcome):
    failed = {clause for r in outcome.run.results if r.status == "fail" for clause in r.clauses}
    assert failed >= CORE
    assert outcome.having("error", "notrun") == []
    assert outcome.code == 1
    outcome.assert_complete()
