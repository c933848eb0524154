"""A blocked call must be ended before the device can be put back."""

import os
import signal
import threading

import pytest

from v4l2probe.check.background import Background
from v4l2probe.device.memory import Region
from v4l2probe.uapi import syscalls


def test_a_call_is_still_ended_after_ctrl_c_broke_off_the_wait_for_it():
    empty, far_end = os.pipe()
    memory, answers = Region(1), []
    call = Background(lambda: answers.append(syscalls.read(empty, memory.address, 1)), "read()", 30)
    before = signal.signal(signal.SIGUSR2, signal.default_int_handler)
    threading.Timer(0.1, signal.pthread_kill, (threading.get_ident(), signal.SIGUSR2)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call.blocked(30)
        assert call.interrupt()
        assert [os.strerror(answer.errno) for answer in answers] == ["Interrupted system call"]
    finally:
        signal.signal(signal.SIGUSR2, before)
        os.close(far_end)
        os.close(empty)
