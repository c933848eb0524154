"""A suite with two checks for each mutant: the one that it aims at, as it is and mutated.

Their ids are `pair.<subject>-<check>.<mutant>.baseline` and `.mutated`.
"""

import ctypes
import inspect
from dataclasses import replace

from tests.mutants.mutant import mutants, tampering
from tests.mutants.trial import pair_id
from v4l2probe import spec
from v4l2probe.check import Only, Scope, Stream
from v4l2probe.check.index import checks_in, modules_citing

_BUGS = [bug for bug in mutants() if bug.bits == 8 * ctypes.sizeof(ctypes.c_void_p)]
# Importing a module costs time here, and a 32-bit program needs few.
_SUBJECTS = tuple({bug.check.partition(".")[0] for bug in _BUGS})
_MODULES = modules_citing([clause for clause in spec.catalogue() if clause.startswith(_SUBJECTS)])
_CHECKS = {check.id: (check, body) for check, body in checks_in(_MODULES)}


def _target(bug, scope):
    def first(device, _):
        found = scope.variants(device)
        return [replace(v, name="") for v in found if bug.variant in v.name][:1]

    return Scope(first, "no such variant")


def _twin(bug, role):
    check, body = _CHECKS[bug.check]
    wanted = list(inspect.signature(body).parameters)

    def test(**fixtures):
        arguments = {name: fixtures[name] for name in wanted}
        if role == "baseline":
            return body(**arguments)
        with tampering(bug, fixtures["bench"]):
            return body(**arguments)

    names = dict.fromkeys([*wanted, "bench"])
    test.__signature__ = inspect.Signature(
        [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in names]
    )
    only = Only.ALWAYS if check.only is Only.THOROUGH else check.only
    paired = replace(check, id=pair_id(bug, role), scope=_target(bug, check.scope), only=only)
    # The frames that a baseline has recorded were not tampered with.
    stream = Stream.OWN if check.stream is Stream.OBSERVES else check.stream
    return replace(paired, device=bug.device, stream=stream).attach(test)


for _number, _bug in enumerate(_BUGS):
    for _role in ("baseline", "mutated"):
        globals()[f"test_{_number}_{_role}"] = _twin(_bug, _role)
