import signal
import subprocess
import sys
import threading

import pytest

from v4l2probe.errors import SetupError
from v4l2probe.vm.cache import Cache


def fill_with(text):
    return lambda entry: (entry / "content").write_text(text)


def test_an_entry_is_made_once(tmp_path):
    cache = Cache(tmp_path, print)
    cache.entry("one", fill_with("first"))
    assert (cache.entry("one", fill_with("second")) / "content").read_text() == "first"


def test_an_interrupted_entry_is_absent(tmp_path):
    def interrupted(entry):
        (entry / "half").touch()
        raise KeyboardInterrupt

    cache = Cache(tmp_path, print)
    with pytest.raises(KeyboardInterrupt):
        cache.entry("one", interrupted)
    assert not list(tmp_path.rglob("half"))
    assert [file.name for file in cache.entry("one", fill_with("whole")).iterdir()] == ["content"]


def test_a_killed_run_leaves_neither_lock_nor_litter(tmp_path):
    killed = (
        "import os, pathlib, sys; from v4l2probe.vm.cache import Cache\n"
        "Cache(pathlib.Path(sys.argv[1]), print).entry("
        "'one', lambda entry: ((entry / 'half').touch(), os.kill(os.getpid(), 9)))"
    )
    assert subprocess.call([sys.executable, "-c", killed, tmp_path]) == -signal.SIGKILL
    assert list(tmp_path.rglob("half"))

    entry = Cache(tmp_path, print).entry("one", fill_with("whole"))
    assert (entry / "content").read_text() == "whole"
    assert not list(tmp_path.rglob("half"))


@pytest.mark.parametrize(("files", "messages"), [(10, 0), (2500, 1)])
def test_only_a_large_unfinished_build_is_mentioned_as_it_is_removed(tmp_path, files, messages):
    left, shown = tmp_path / "work/one/1", []
    left.mkdir(parents=True)
    for number in range(files):
        (left / str(number)).touch()

    Cache(tmp_path, shown.append).entry("one", fill_with("whole"))

    assert (len(shown), left.exists()) == (messages, False)


def test_a_second_run_waits_and_uses_the_work_of_the_first(tmp_path):
    waiting = threading.Event()
    second = threading.Thread(
        target=Cache(tmp_path, lambda _: waiting.set()).entry, args=("one", fill_with("second"))
    )

    def first(entry):
        second.start()
        assert waiting.wait(30)
        (entry / "content").write_text("first")

    entry = Cache(tmp_path, print).entry("one", first)
    second.join()
    assert (entry / "content").read_text() == "first"


def test_a_cache_that_cannot_be_written_names_the_remedy(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SetupError, match="V4L2PROBE_CACHE"):
        Cache(tmp_path / "file" / "cache", print).entry("one", fill_with(""))
