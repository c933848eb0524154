"""Two checks, and short ways to write and read their journal."""

from v4l2probe.results.journal import JournalReader
from v4l2probe.results.model import Result, Status

A, B = ("cam", "a"), ("cam", "b")


def result(key, status=Status.NOTRUN, **more):
    return Result(key[1], key[0], status, **more)


def statuses(path):
    return [r.status.value for r in JournalReader(path).run().results]


def append(path, data):
    with path.open("ab") as file:
        file.write(data)
