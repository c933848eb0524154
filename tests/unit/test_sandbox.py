import os
import signal

import pytest

from v4l2probe.engine.sandbox import Lost, Sandbox, at_exit
from v4l2probe.errors import SetupError
from v4l2probe.uapi import syscalls


def handle(request, allow):
    if request == "block":
        syscalls.read(os.pipe()[0], syscalls.INACCESSIBLE, 7)
    elif request == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    elif request == "refuse":
        raise SetupError("no")
    elif request in ("busy", "endless"):
        for _ in range(100 if request == "busy" else 100_000):
            syscalls.sleep(0.02)
    elif request == "slow":
        allow(60)
        syscalls.sleep(1.2)
    return os.getpid()


def test_one_process_serves_many_requests_and_passes_errors_on():
    with Sandbox(handle) as sandbox:
        first = sandbox.ask("", 60)
        with pytest.raises(SetupError, match="no"):
            sandbox.ask("refuse", 60)
        assert sandbox.ask("", 60) == first != os.getpid()


def test_a_hang_names_its_call_and_a_new_process_takes_over():
    with Sandbox(handle) as sandbox:
        first = sandbox.ask("", 60)
        with pytest.raises(Lost, match=r"read\(count=7.*did not return within") as caught:
            sandbox.ask("block", 1)
        assert not caught.value.ours
        assert sandbox.ask("", 60) != first


def test_a_check_that_only_runs_slowly_is_no_hang():
    with Sandbox(handle) as sandbox:
        assert sandbox.ask("busy", 1.5) == sandbox.pid
        with pytest.raises(Lost, match="slowness") as caught:
            sandbox.ask("endless", 1)
    assert caught.value.ours


def test_a_death_outside_any_call_is_not_blamed_on_the_driver():
    with Sandbox(handle) as sandbox, pytest.raises(Lost, match="was killed") as caught:
        sandbox.ask("crash", 60)
    assert caught.value.ours


def test_a_request_can_earn_a_longer_deadline():
    told = []
    with Sandbox(handle) as sandbox:
        sandbox.ask("", 60)
        assert sandbox.ask("slow", 0.75, told.append) == sandbox.pid
    assert told == [60.75]


def test_it_cleans_up_when_it_is_closed(tmp_path):
    with Sandbox(lambda *_: at_exit.update(off=(tmp_path / "off").touch)) as box:
        box.ask(None, 30)
        assert not (tmp_path / "off").exists()

    assert (tmp_path / "off").exists()
