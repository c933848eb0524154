"""Runs the saboteurs in a guest, and judges the outcome."""

from tests.commands import PROFILES, ROOT, v4l2probe
from v4l2probe import spec
from v4l2probe.profile import known, loader
from v4l2probe.results import store
from v4l2probe.results.model import Status

# A driver's own race may strike the honest twin, whose id no profile knows.
RACES = [entry for entry in loader.load("vivid").known if entry.intermittent]


def pair_id(bug, role):
    return f"pair.{bug.check.replace('.', '-')}.{bug.name}.{role}"


def trial(out, keyword, *options):
    if "--profile" not in options:
        options += ("--profile", PROFILES / "sabotage.yaml", "--module", ROOT / "tests/driver")
        options += ("--module", "vimc-must-connect", "--module", ROOT / "tests/sensor")
    suite = ROOT / "tests/sabotage/suite"
    done = v4l2probe("vm", *options, "--suite", suite, "--destructive", "-k", keyword, "--out", out)
    assert (out / "results.json").exists(), done.stderr
    return store.load(out)


def complaint(run, bug):
    """What is wrong, unless the check passes as it is, and fails by its own doing if sabotaged."""
    results = {result.key: result for result in run.results}
    honest = results.get((bug.device, pair_id(bug, "honest")))
    sabotaged = results.get((bug.device, pair_id(bug, "sabotaged")))
    if honest is None or sabotaged is None:
        return f"it was not run: {bug.device} is not there, or has no such variant"
    raced = known.find(RACES, bug.device, bug.check, honest.message, run.kernel)
    if honest.status not in (Status.PASS, Status.DIVERGENT) and not raced:
        return f"without it the check is {honest.status.value}: {honest.message} {honest.stack}"
    if sabotaged.status is not Status.FAIL:
        return (
            f"with it the check is {sabotaged.status.value}: {sabotaged.message} {sabotaged.stack}"
        )
    if set(sabotaged.clauses) - set(honest.clauses) & set(spec.SUPERVISED):
        return f"it was the supervisor that failed it, not the check: {sabotaged.message}"
    return ""
