"""The newest kernel. Before 7.3.7, a read on 9p could fail while another process appended."""

import pytest

from tests.guest.outcomes import REPORTS, boot
from v4l2probe.results import store
from v4l2probe.results.model import Status

pytestmark = [pytest.mark.guest, pytest.mark.long]


def test_a_run_whose_folder_is_on_9p_finishes(tmp_path):
    code, console = boot(tmp_path, "latest", ["vivid"], "-m", "tests.guest.inside.on_9p", 1, "ctrl")

    assert code == 0, console
    assert {path.name for path in (tmp_path / "run-0").iterdir()} >= REPORTS
    run = store.load(tmp_path / "run-0")
    assert run.problems == ()
    assert run.counts[Status.PASS] >= 20
