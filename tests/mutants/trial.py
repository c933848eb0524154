"""Runs the mutants in a guest, and judges the outcome."""

from tests.commands import PROFILES, ROOT, v4l2probe
from tests.guest.codec_table import TESTCODEC, profile_with_table
from v4l2probe import spec
from v4l2probe.profile import known, loader
from v4l2probe.results import store
from v4l2probe.results.model import Status

# A driver's own race may strike the baseline, whose id no profile knows.
RACES = [entry for entry in loader.load("vivid").known if entry.intermittent]


def pair_id(bug, role):
    return f"pair.{bug.check.replace('.', '-')}.{bug.name}.{role}"


def trial(out, keyword, *options):
    if "--profile" not in options:
        (out / "table").mkdir()
        profile = profile_with_table(out / "table", PROFILES / "mutants.yaml")
        options += ("--profile", profile, "--module", ROOT / "tests/driver", "--module", TESTCODEC)
        options += ("--module", "vimc-must-connect", "--module", ROOT / "tests/sensor")
        options += ("--module", "videodev-streams")
    suite = ROOT / "tests/mutants/suite"
    done = v4l2probe("vm", *options, "--suite", suite, "--destructive", "-k", keyword, "--out", out)
    assert (out / "results.json").exists(), done.stderr
    return store.load(out)


def complaint(run, bug):
    """What is wrong, unless the check passes as it is, and fails by its own doing if mutated."""
    results = {result.key: result for result in run.results}
    baseline = results.get((bug.device, pair_id(bug, "baseline")))
    mutated = results.get((bug.device, pair_id(bug, "mutated")))
    if baseline is None or mutated is None:
        return f"it was not run: {bug.device} is not there, or has no such variant"
    raced = known.find(RACES, bug.device, bug.check, baseline.message, run.kernel)
    if baseline.status not in (Status.PASS, Status.DIVERGENT) and not raced:
        return (
            f"without it the check is {baseline.status.value}: {baseline.message} {baseline.stack}"
        )
    if mutated.status is not Status.FAIL:
        return f"with it the check is {mutated.status.value}: {mutated.message} {mutated.stack}"
    if set(mutated.clauses) - set(baseline.clauses) & set(spec.SUPERVISED):
        return f"it was the supervisor that failed it, not the check: {mutated.message}"
    return ""
