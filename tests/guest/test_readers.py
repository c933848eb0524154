"""The readers that CI systems use accept our reports, of a real run and of a hostile one."""

import json
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from tests import browser, readers
from tests.unit import runs
from v4l2probe import report
from v4l2probe.report import verdict
from v4l2probe.results import store
from v4l2probe.results.model import Result, Run, Status
from v4l2probe.vm import apt, releases
from v4l2probe.vm.cache import Cache, cache_root

EXAMPLES = Path(__file__).parents[2] / "examples"
KUNIT = """
import json, sys, kunit_parser
print(json.dumps(vars(kunit_parser.parse_run_tests(sys.stdin).counts)), file=sys.stderr)
"""
LAVA = """
import sys, yaml
from lava_common import schemas
from lava_common.schemas.test import testdef
job, definition = (yaml.safe_load(open(name)) for name in sys.argv[1:])
schemas.validate(job, strict=True)
testdef.validate(definition)
"""


def debian(name, keep):
    """A cached folder, which `keep` fills from the unpacked Debian package."""

    def fill(entry):
        archive = apt.Archive(Cache(cache_root(), print))
        # Debian 13 has LAVA only in its backports.
        if not archive.find(name):
            archive = apt.Archive(archive.cache, releases.SUITES[releases.LATEST])
        package = archive.find(name)
        assert package, f"apt does not offer {name}"
        (entry / "package").mkdir()
        archive.unpack([package], entry / "package")
        keep(entry / "package", entry)
        shutil.rmtree(entry / "package")

    return Cache(cache_root(), print).entry(f"reader-{name}", fill)


@pytest.fixture(scope="module")
def kunit():
    def keep(package, entry):
        archive = package / "usr/src/linux-source-6.12.tar.xz"
        files = ["--strip-components=4", "--wildcards", "*/tools/testing/kunit/kunit_p*.py"]
        subprocess.run(["tar", "-xf", archive, *files], cwd=entry, check=True)

    def read(text):
        parsed = subprocess.run(
            [sys.executable, "-Xutf8", "-c", KUNIT],
            cwd=folder,
            input=text.encode(),
            capture_output=True,
            timeout=60,
            check=True,
        )
        counts = json.loads(parsed.stderr)
        assert (counts["crashed"], counts["errors"]) == (0, 0)
        return Counter(
            {"pass": counts["passed"], "fail": counts["failed"], "skip": counts["skipped"]}
        )

    folder = debian("linux-source-6.12", keep)
    return read


@pytest.fixture(scope="module")
def loopback_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("loopback")
    arguments = ["vm", "--kernel", "6.1", "--profile", "v4l2loopback", "--clause", "streamoff.*"]
    command = [sys.executable, "-m", "v4l2probe", *arguments, "--out", out]
    ran = subprocess.run(command, cwd=EXAMPLES.parent, capture_output=True, text=True, timeout=900)
    assert ran.returncode == 1, ran.stdout + ran.stderr
    return out


@pytest.mark.parametrize(
    "run",
    [
        runs.hostile(),
        replace(runs.hostile(), strict=True, problems=runs.HOSTILE),
        Run(),
        Run(results=(Result("same", "same", Status.PASS), Result("next", "same", Status.FAIL))),
    ],
    ids=["hostile", "strict", "empty", "namesake"],
)
def test_the_kernels_parser_is_not_misled(kunit, run):
    assert kunit(report.render(run, "ktap")) == readers.expected(run, excused="pass")


def test_lavas_validator_accepts_the_job_and_the_definition():
    def keep(package, entry):
        (package / "usr/lib/python3/dist-packages/lava_common").rename(entry / "lava_common")

    documents = [EXAMPLES / "lava/job.yaml", EXAMPLES / "lava/v4l2probe.yaml"]
    command = [sys.executable, "-c", LAVA, *documents]
    validated = subprocess.run(command, cwd=debian("lava-common", keep), capture_output=True)
    assert validated.returncode == 0, validated.stderr.decode()


@pytest.mark.guest
def test_readers_agree_on_a_real_failing_run(kunit, loopback_run):
    run = store.load(loopback_run)
    assert run.counts[Status.FAIL] >= 5
    assert store.load(loopback_run / "results.json") == run
    submission = report.render(run, "kcidb", **runs.OPTIONS["kcidb"])
    assert readers.kcidb(submission) == readers.expected(run)
    assert readers.junit((loopback_run / "junit.xml").read_text()) == readers.expected(run)
    assert kunit((loopback_run / "results.ktap").read_text()) == readers.expected(run, "pass")


@pytest.mark.guest
def test_a_real_failing_run_in_a_browser(loopback_run):
    page_file = (loopback_run / "report.html").resolve()
    with browser.chromium() as chromium, browser.opened(chromium, page_file, browser.PHONE) as page:
        assert Counter(browser.totals(page)) == verdict.for_people(store.load(loopback_run)).counts
        assert not browser.overflows(page)
        page.fill("#search", "streamoff.empties-queues")
        page.locator("tr.clause:visible a.fail").first.click()
        assert "Q" in page.locator(".result:target .calls .s").all_inner_texts()
