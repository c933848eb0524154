"""A suite with two checks for each mutant: the one that it aims at, as it is and mutated.

The mutants of one check on one device and variant share the first.
"""

import ctypes
import inspect
import sys
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from tests.mutants.mutant import mutants, tampering
from tests.mutants.trial import CLAUSE, baseline_id, mutated_id
from v4l2probe import spec
from v4l2probe.check import Only, Scope, Stream
from v4l2probe.check.index import checks_in, modules_citing

_BUGS = [bug for bug in mutants() if bug.bits == 8 * ctypes.sizeof(ctypes.c_void_p)]
# Importing a module costs time here, and a 32-bit program needs few.
_SUBJECTS = tuple({bug.check.partition(".")[0] for bug in _BUGS})
_MODULES = modules_citing([clause for clause in spec.catalogue() if clause.startswith(_SUBJECTS)])
# Without pytest's hook, which would rewrite each module and could cache none.
_finders = sys.meta_path
sys.meta_path = [finder for finder in _finders if not hasattr(finder, "mark_rewrite")]
_CHECKS = {check.id: (check, body) for check, body in checks_in(_MODULES)}
sys.meta_path = _finders


def _target(bug, scope):
    def first(device, _):
        found = scope.variants(device)
        return [replace(v, name="") for v in found if bug.variant in v.name][:1]

    return Scope(first, "no such variant")


def _twin(bug, name, surround):
    check, body = _CHECKS[bug.check]
    wanted = list(inspect.signature(body).parameters)

    def test(**fixtures):
        with surround(fixtures["bench"]):
            return body(**{name: fixtures[name] for name in wanted})

    names = dict.fromkeys([*wanted, "bench"])
    test.__signature__ = inspect.Signature(
        [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in names]
    )
    only = Only.ALWAYS if check.only is Only.THOROUGH else check.only
    paired = replace(check, id=name, scope=_target(bug, check.scope), only=only, device=bug.device)
    # The frames that a baseline has recorded were not tampered with.
    stream = Stream.OWN if check.stream is Stream.OBSERVES else check.stream
    return replace(paired, clauses=(*check.clauses, CLAUSE), stream=stream).attach(test)


def _twins():
    paired = set()
    for bug in _BUGS:
        if baseline_id(bug) not in paired:
            paired.add(baseline_id(bug))
            yield _twin(bug, baseline_id(bug), nullcontext)
        yield _twin(bug, mutated_id(bug), partial(tampering, bug))


globals().update((f"test_{number}", twin) for number, twin in enumerate(_twins()))
