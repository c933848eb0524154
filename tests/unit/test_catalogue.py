"""Clauses, checks and mutants leave no gaps between them."""

import inspect
import re
from importlib import import_module

import pytest
import yaml

from tests.mutants.mutant import mutants
from v4l2probe import shipped, spec
from v4l2probe.check.declaration import check_of
from v4l2probe.check.index import bundled_checks, checks_in, modules_citing
from v4l2probe.pytest_plugin import fixtures

CHECKS = {name: check for name, (check, _) in bundled_checks().items()}
CITED = {clause for check in CHECKS.values() for clause in check.clauses}
CORE = {
    "streamon": """starts capture-idle output-idle output-queued m2m-needs-both
        failure-keeps-buffers repeat einval-type einval-no-buffers einval-output-empty epipe
        enolink timestamps""",
    "streamoff": """stops-dma unlocks-userptr empties-queues restartable unstarted repeat
        einval-type""",
    "stream": "type-selects-queue generic-errors",
    "read": """within-count layout zero-count huge-count one-frame short blocks eagain poll
        whole-frames discard-policy buffer-count error-starts-new-frame ebadf ebusy efault eintr
        eio einval""",
}
CORE_CLAUSES = {f"{subject}.{name}" for subject, names in CORE.items() for name in names.split()}


def test_the_core_clauses_keep_their_ids():
    core = {name for name in spec.catalogue() if name.startswith(("stream", "read."))}
    assert core == CORE_CLAUSES
    assert len(core) == 41


def test_every_clause_has_a_check():
    assert set(spec.catalogue()) - CITED == set(spec.SUPERVISED)


def test_every_cited_clause_exists():
    assert CITED - set(spec.catalogue()) == set()


def test_every_test_function_is_a_check_with_an_id_of_its_own():
    functions = []
    for path in shipped.SUITES.rglob("test_*.py"):
        parts = path.relative_to(shipped.SUITES.parent).with_suffix("").parts
        module = vars(import_module(".".join(parts)))
        functions += [body for name, body in module.items() if name.startswith("test")]
    assert [body for body in functions if not check_of(body)] == []
    assert len(functions) == len(CHECKS)


def test_selecting_by_clause_imports_every_module_that_checks_it():
    homes = {}
    for path in modules_citing():
        for check, _ in checks_in([path]):
            homes.setdefault(path, set()).update(check.clauses)
    for path, clauses in homes.items():
        # A module that spells its clauses out is found by that alone, so one of them is enough.
        hidden = {clause for clause in clauses if f'"{clause}"' not in path.read_text()}
        for clause in hidden | {min(clauses)}:
            assert path in modules_citing([clause]), clause
    assert len(modules_citing(CORE_CLAUSES)) < len(homes) / 2


def test_clause_ids_have_the_form_that_the_selection_looks_for():
    assert [
        clause for clause in CITED if not re.fullmatch(r"[a-z0-9-]+\.[a-z0-9.-]+", clause)
    ] == []


def test_checks_ask_only_for_what_is_provided():
    asked = {n for _, body in bundled_checks().values() for n in inspect.signature(body).parameters}
    assert asked <= set(vars(fixtures))


def test_every_check_says_what_it_catches():
    assert [name for name, check in CHECKS.items() if not check.purpose] == []


def test_every_check_has_a_mutant_and_every_mutant_a_check():
    assert {bug.check for bug in mutants()} == set(CHECKS)


def test_each_mutant_breaks_clauses_that_its_check_cites():
    unsaid = [bug for bug in mutants() if not bug.breaks and len(CHECKS[bug.check].clauses) > 1]
    uncited = [bug for bug in mutants() if not set(bug.breaks) <= set(CHECKS[bug.check].clauses)]
    assert [(bug.check, bug.name) for bug in unsaid + uncited] == []


def test_every_clause_that_a_check_cites_has_a_mutant_aimed_at_that_check():
    cited = {(name, clause) for name, check in CHECKS.items() for clause in check.clauses}
    proven = {(bug.check, c) for bug in mutants() for c in bug.breaks or CHECKS[bug.check].clauses}
    assert cited - proven == set()


def test_no_check_names_a_driver():
    names = re.compile(r"""["'](vivid|vim2m|vicodec|vimc|uvcvideo|v4l2.?loopback|testcam)""")
    guilty = [
        n for n, (_, body) in bundled_checks().items() if names.search(inspect.getsource(body))
    ]
    assert guilty == []


@pytest.mark.parametrize("path", sorted((shipped.PACKAGE / "spec/pages").glob("*.yaml")), ids=str)
def test_no_clause_is_lost_to_a_duplicate_key(path):
    page = {k.value: v for k, v in yaml.compose(path.read_text()).value}
    assert len(page["clauses"].value) == len(spec.load_page(path).clauses)
