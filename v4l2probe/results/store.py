"""A run's folder: claiming it, loading it, and merging several."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from v4l2probe.errors import SetupError
from v4l2probe.results import codec, journal, tail
from v4l2probe.results.bulk import collector_paused
from v4l2probe.results.model import Key, Result, Run, Stale, Status, concern, covers
from v4l2probe.results.run_state import UNATTRIBUTED, is_unattributed, with_triage

RESULTS = "results.json"
COVERAGE, COUNTERS = "kernel-coverage.info", "kernel-coverage.tar"
"""lcov data, and gcov's counters on their way out of a guest."""
OUTPUTS = (
    journal.NAME, RESULTS, "junit.xml", "results.ktap", "report.html", "kernel.log", "console.log",
    "pytest.log", COVERAGE, COUNTERS,
)  # fmt: skip
_LARGEST = 1 << 30
_T = TypeVar("_T")


def claim(folder: Path) -> None:
    """Makes `folder` ready for a new run. Only an earlier run's outputs are removed."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        paths = [folder / name for name in OUTPUTS]
        present = [path for path in paths if path.is_symlink() or path.exists()]
        opening = _opening(paths[0]) if paths[0].is_file() else None
        # A run that was killed at once leaves an empty journal and nothing else.
        ours = opening == journal.OPENING or (opening == b"" and len(present) == 1)
        for path in present:
            if not ours or path.is_symlink() or not path.is_file():
                raise SetupError(
                    f"{path} is not from a v4l2probe run, and this run would overwrite it. "
                    "Move it, or give --out another folder."
                )
        # The journal goes last: it is what shows that the others are ours.
        for path in reversed(present):
            path.unlink()
    except OSError as error:
        raise SetupError(
            f"Cannot write to {folder}: {error.strerror}. Give --out a writable folder."
        ) from None


def _opening(path: Path) -> bytes:
    opening = b""
    for piece in tail.pieces(path):
        if len(opening := opening + piece) >= len(journal.OPENING):
            break
    return opening[: len(journal.OPENING)]


@collector_paused()
def load(path: Path) -> Run:
    """Reads a run's folder, a journal or a results.json."""
    try:
        inside = [path / journal.NAME, path / RESULTS] if path.is_dir() else [path]
        source = next((candidate for candidate in inside if candidate.is_file()), None)
        if source is None:
            cause = f"holds no {journal.NAME} or {RESULTS}" if path.exists() else "does not exist"
            raise SetupError(f"{path} {cause}. Name the --out folder of a run.")
        if source.suffix == ".jsonl" or _opening(source) == journal.OPENING:
            return journal.JournalReader(source).run()
        return _load_results(source)
    except OSError as error:
        raise SetupError(
            f"Cannot read {path}: {error.strerror}. Name the --out folder of a run."
        ) from None


def _load_results(path: Path) -> Run:
    try:
        if path.stat().st_size > _LARGEST:
            raise codec.Malformed("it is larger than 1 GB")
        document = json.loads(tail.read(path))
        if not isinstance(document, dict) or "schema" not in document:
            raise codec.Malformed("it has no schema, so v4l2probe did not write it")
        codec.check_schema(document)
        if "results" not in document:
            raise codec.Malformed("results is missing")
        run = codec.decode(Run, document)
        if len({result.key for result in run.results}) < len(run.results):
            raise codec.Malformed("a check has two results on one device")
    except (ValueError, RecursionError) as error:
        raise SetupError(f"{path} cannot be read: {error}. {codec.REMEDY}") from None
    return replace(run, results=tuple(with_triage(result, run.clauses) for result in run.results))


def merge(runs: Sequence[Run]) -> Run:
    """Joins the shards of a run. Where two have a verdict for one check, the worse stands."""
    if len(runs) == 1:
        return runs[0]
    results = _merge_results(result for run in runs for result in run.results)
    kernels = _distinct(run.kernel for run in runs if run.kernel)
    notices = [notice for run in runs for notice in run.notices]
    if len(kernels) > 1:
        notices.append(f"These results come from different kernels: {', '.join(kernels)}.")
    stale = _distinct(entry for run in runs for entry in run.stale)
    return Run(
        version=", ".join(_distinct(run.version for run in runs if run.version)),
        started=min((run.started for run in runs if run.started), default=""),
        kernel=", ".join(kernels),
        machine=", ".join(_distinct(run.machine for run in runs if run.machine)),
        profiles=_distinct(name for run in runs for name in run.profiles),
        strict=any(run.strict for run in runs),
        quick=any(run.quick for run in runs),
        again=next((run.again for run in runs if run.again), ()),
        devices=tuple({device.name: device for run in runs for device in run.devices}.values()),
        clauses={name: clause for run in runs for name, clause in run.clauses.items()},
        results=results,
        notices=_distinct(notices),
        problems=_distinct(problem for run in runs for problem in run.problems),
        stale=tuple(entry for entry in stale if not any(_still_needs(r, entry) for r in results)),
    )


def _merge_results(results: Iterable[Result]) -> tuple[Result, ...]:
    merged: dict[Key, Result] = {}
    strays: dict[str, Result] = {}
    for result in results:
        if is_unattributed(result):
            strays.setdefault(result.message, result)
        else:
            merged[result.key] = min(merged.get(result.key, result), result, key=_precedence)
    renumbered = (replace(r, id=f"{UNATTRIBUTED}{n}") for n, r in enumerate(strays.values(), 1))
    return (*merged.values(), *renumbered)


def _precedence(result: Result) -> tuple[bool, int]:
    return result.status is Status.NOTRUN and not result.rounds, concern(result)


def _still_needs(result: Result, entry: Stale) -> bool:
    """Whether another shard's result shows that the entry may still be needed."""
    excused = result.status is Status.KNOWN and result.reason == entry.reason
    if not excused and result.status not in (Status.FAIL, Status.ERROR, Status.NOTRUN):
        return False
    return covers(entry.check, result.id)


def _distinct(items: Iterable[_T]) -> tuple[_T, ...]:
    return tuple(dict.fromkeys(items))
