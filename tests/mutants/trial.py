"""Runs the mutants in a guest, and judges the outcome."""

import compileall

from tests.commands import PROFILES, ROOT, v4l2probe
from tests.guest.codec_table import TESTCODEC, profile_with_table
from v4l2probe import spec
from v4l2probe.engine.execution import ONLY_SHARED
from v4l2probe.profile import known, loader
from v4l2probe.results import store
from v4l2probe.results.model import NEXT_OFFENDER, Status

# A driver's own bug may strike the baseline, whose id no profile knows.
KNOWN = (*loader.load("vivid").known, *loader.load("vicodec").known)
CLAUSE = "pair.tried"


def mutated_id(bug):
    return f"pair.{bug.check.replace('.', '-')}.{bug.name}.mutated"


def baseline_id(bug):
    return f"pair.{bug.check.replace('.', '-')}.{bug.device}.{bug.variant or 'first'}.baseline"


def selecting(bugs):
    """A -k expression for these mutants and their baselines."""
    return " or ".join(dict.fromkeys(name(b) for b in bugs for name in (baseline_id, mutated_id)))


def trial(out, keyword, *options):
    if "--profile" not in options:
        (out / "table").mkdir(parents=True, exist_ok=True)
        profile = profile_with_table(out / "table", PROFILES / "mutants.yaml")
        options += ("--profile", profile, "--module", ROOT / "tests/driver", "--module", TESTCODEC)
        options += ("--module", "vimc-must-connect", "--module", ROOT / "tests/sensor")
        options += ("--module", "videodev-streams")
    # A guest cannot keep what it compiles.
    compileall.compile_dir(ROOT / "tests/mutants", quiet=1)
    options += ("--suite", ROOT / "tests/mutants/suite", "--clause", CLAUSE, "--destructive")
    done = v4l2probe("vm", *options, "-k", keyword, "--out", out)
    assert (out / "results.json").exists(), done.stderr
    return store.load(out)


def unknown_offenders(run, bug, result):
    offenders = result.message.split(NEXT_OFFENDER)
    return [o for o in offenders if not known.find(KNOWN, bug.device, bug.check, o, run.kernel)]


def complaint(run, bug):
    """What is wrong, unless the check finds nothing new as it is, and does so itself if mutated."""
    results = {result.key: result for result in run.results}
    baseline = results.get((bug.device, baseline_id(bug)))
    mutated = results.get((bug.device, mutated_id(bug)))
    if baseline is None or mutated is None:
        return f"it was not run: {bug.device} is not there, or has no such variant"
    excused = baseline.status is Status.FAIL and not unknown_offenders(run, bug, baseline)
    if baseline.status not in (Status.PASS, Status.DIVERGENT) and not excused:
        return (
            f"without it the check is {baseline.status.value}: {baseline.message} {baseline.stack}"
        )
    if mutated.status is not Status.FAIL:
        return f"with it the check is {mutated.status.value}: {mutated.message} {mutated.stack}"
    if ONLY_SHARED in mutated.notes:
        return f"it is caught only on a shared stream: {mutated.message}"
    if excused and not unknown_offenders(run, bug, mutated):
        return f"with it the check finds only the driver's own bug: {mutated.message}"
    if set(mutated.clauses) - set(baseline.clauses) & set(spec.SUPERVISED):
        return f"it was the supervisor that failed it, not the check: {mutated.message}"
    if not set(bug.breaks) <= set(mutated.clauses):
        return f"the failure cites {', '.join(mutated.clauses)} instead: {mutated.message}"
    return ""
