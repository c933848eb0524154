"""Notes which variants of each bundled check --quick would run on each device."""

import json
from contextlib import suppress

from tests.mutants.meter import APPLICABLE
from v4l2probe import EVERY_NODE, NotApplicable
from v4l2probe.check.declaration import Check
from v4l2probe.check.index import bundled_checks
from v4l2probe.engine import quick


def test_survey(bench):
    found = {}
    for name, (check, _) in bundled_checks().items():
        with suppress(NotApplicable):
            variants = quick.variants_of(check, check.scope.variants(bench.device))
            found[name] = [variant.name for variant in variants]
    bench.note(APPLICABLE + json.dumps(found))


Check("survey.applicable", ("kernel.quiet",), EVERY_NODE).attach(test_survey)
