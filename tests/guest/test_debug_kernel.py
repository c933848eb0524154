"""The debug kernel, which takes many minutes to build, and the checks that need it."""

import re

import pytest

from tests.commands import PROFILES
from tests.guest.outcomes import TESTCAM, in_vm
from tests.mutants.mutant import mutants
from tests.mutants.trial import complaint, selecting, trial
from v4l2probe import vm
from v4l2probe.results import store
from v4l2probe.results.model import Status

pytestmark = [pytest.mark.guest, pytest.mark.long]
BUGS = [bug for bug in mutants() if bug.kernel == "debug"]
START = "enomem.streamon_recovers.capture"


@pytest.fixture(scope="module")
def debug():
    # Here no time limit applies to the build.
    vm.prepare("debug", [], print)
    return "--kernel", "debug", "--inject-faults"


@pytest.fixture(scope="module")
def mutated(debug, tmp_path_factory):
    out = tmp_path_factory.mktemp("mutants")
    drivers = "--profile", PROFILES / "debug.yaml", "--module", TESTCAM
    return out, trial(out, selecting(BUGS), *debug, *drivers, "--coverage")


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: f"{bug.check}-{bug.name}")
def test_a_mutant_is_caught(mutated, bug):
    assert complaint(mutated[1], bug) == ""


def test_coverage_names_the_users_own_files(mutated):
    records = (mutated[0] / store.COVERAGE).read_text()
    files = re.findall(r"(?ms)^SF:(.*?)$.*?^LF:(\d+)\nLH:(\d+)", records)
    partly = [name for name, lines, reached in files if 0 < int(reached) < int(lines)]

    assert str(TESTCAM / "fault.c") in partly
    assert any(name.endswith("/videobuf2/videobuf2-core.c") for name in partly)


def test_a_failed_start_gets_a_verdict_without_a_lever(debug, tmp_path):
    outcome = in_vm(tmp_path, *debug, "--profile", "uvc", "-k", f"uvc-emulated and {START}")

    outcome.assert_complete()
    result = outcome.result("uvc-emulated", START)
    assert result.status is Status.PASS
    assert "streamon.failure-keeps-buffers" in result.clauses


def test_a_stock_kernel_names_the_option_that_it_lacks(tmp_path):
    options = "--kernel", "6.12", "--profile", "vim2m", "--inject-faults", "-k", START

    result = in_vm(tmp_path, *options).result("vim2m", START)

    assert result.status is Status.UNTESTED
    assert "CONFIG_FAULT_INJECTION" in result.message
