"""What `make corpus` runs, and the table that it writes."""

import fnmatch

import pytest

from scripts.corpus import boots, jobs, peer, table
from scripts.corpus.__main__ import choose
from v4l2probe import report, spec
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.results.model import Result, Run, Status

NAMES = ["vivid", "imx219", "rga"]
LOG = "$ v4l2-compliance -d x\nv4l2-compliance 1.32.0\n\ttest A: OK\nTotal for x: 1\n"


def store_run(folder, passes, kernel="7.3", log=""):
    folder.mkdir(parents=True, exist_ok=True)
    results = tuple(Result(f"a.b{n}", "node", Status.PASS, ()) for n in range(passes))
    report.write_all(Run(kernel=kernel, results=results), folder)
    if log:
        (folder / peer.LOG).write_text(log)


def rows(page):
    return [line for line in page.splitlines() if line.startswith("| ")][2:]


def test_the_corpus_is_chosen_by_glob_or_group():
    assert choose(["imx21[9]", "vim*", "vimc"]) == ["imx219", "vim2m", "vimc"]
    assert choose(["drivers", "sensors", "socs"]) == choose([])
    with pytest.raises(SetupError, match="fits no bundled profile"):
        choose(["nothing"])


def test_the_peers_tests_are_counted_even_if_it_is_killed():
    log = "$ v4l2-compliance -u x\n\ttest A: OK (Not Supported)\n\ttest VIDIOC_B/C: FAIL\n"

    assert table.read_peer(f"{log}Total for x: 2") == table.PeerCounts(1, 1, ("B/C",))
    assert table.read_peer(log).failing == ("B/C", "(did not finish)")


def test_socs_share_a_guest_on_the_latest_kernel():
    assert peer.sharing(["rga", "vivid", "imx219", "rkisp1"]) == ["rga", "rkisp1"]
    assert peer.sharing(["vivid", "vimc", "rga"]) == ["vivid"]
    assert [boots.kernel_for(name, "6.1") for name in NAMES] == ["6.1", "6.1", "latest"]


def test_the_debug_kernel_gets_a_selection_with_faults_and_no_soc():
    names = ["vim2m", "v4l2loopback", *NAMES]

    selected, whole = jobs.plan(names, "debug"), jobs.plan(names, "debug", whole=True)

    assert list(selected) == ["drivers", "v4l2loopback", "imx219"]
    assert " ".join(jobs.arguments(selected["drivers"])).startswith(
        "vm --kernel debug --profile vim2m --profile vivid --inject-faults --clause enomem.* "
    )
    assert list(whole) == names[:-1]
    assert all(job.inject_faults and not job.clauses for job in whole.values())


def test_each_clause_of_that_selection_exists():
    assert all(fnmatch.filter(spec.catalogue(), glob) for glob in jobs.DEBUG_CLAUSES)


def test_a_stock_kernel_gets_every_check():
    assert [" ".join(jobs.arguments(job)) for job in jobs.plan(NAMES, "6.1").values()] == [
        "vm --kernel 6.1 --profile vivid",
        "vm --kernel 6.1 --profile imx219 --destructive",
        "vm --kernel latest --profile rga",
    ]


def test_a_subset_keeps_the_other_rows(tmp_path):
    for name in NAMES:
        store_run(tmp_path / "all" / name, 1, log=LOG)
    store_run(tmp_path / "some/imx219", 2)
    store_run(tmp_path / "some/rga", 3, kernel="7.4")
    earlier = table.page(NAMES, tmp_path / "all")

    assert table.page(NAMES, tmp_path / "none", earlier) == earlier
    assert rows(table.page(NAMES, tmp_path / "some", earlier)) == [
        "| vivid | 7.3 | no | 1 | 0 | 0 | 0 | 0 | 0 | 0 | 1.32.0 | 1 | 0 |  |",
        "| imx219 | 7.3 | no | 2 | 0 | 0 | 0 | 0 | 0 | 0 | 1.32.0 | 1 | 0 |  |",
        "| rga | 7.4 | no | 3 | 0 | 0 | 0 | 0 | 0 | 0 | (not run) |  |  |  |",
    ]


@pytest.mark.parametrize(("clauses", "count"), [((), 1), (("read.*",), 0)])
def test_a_run_of_chosen_checks_makes_no_row(tmp_path, clauses, count):
    Job(profiles=("vivid",), clauses=clauses).begin(tmp_path / "vivid", ())
    store_run(tmp_path / "vivid", 1)

    assert len(rows(table.page(NAMES, tmp_path))) == count
