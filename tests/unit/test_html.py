from contextlib import ExitStack
from dataclasses import replace

import pytest

from tests import browser
from tests.unit import failures, runs
from tests.unit.runs import ioctl
from v4l2probe import report
from v4l2probe.report.html import intervals, timeline
from v4l2probe.results.model import Call, Result, Status, Thumbnail


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as chromium:
        yield chromium


@pytest.fixture
def show(chromium, tmp_path):
    def show(run, **options):
        report.write_all(run, tmp_path)
        return stack.enter_context(browser.opened(chromium, tmp_path / "report.html", **options))

    with ExitStack() as stack:
        yield show


def clauses(page):
    return page.locator("tr.clause:visible code").all_inner_texts()


def test_it_shows_the_verdict_and_the_evidence_without_a_script(show):
    run = runs.ordinary()
    page = show(run, java_script_enabled=False)
    assert page.locator("#verdict h2").first.inner_text() == "Does not conform"
    assert browser.totals(page) == run.counts
    assert page.locator("tr.clause a", has_text="stream.fail").get_attribute("href") == runs.URL
    failure = page.locator(".finding.fail").inner_text()
    for part in (
        "Text of fail.",
        "saw fail",
        "QBUF(1)",
        "[A]",
        "vb2_start",
        "-k 'stream.check_fail",
    ):
        assert part in failure
    assert "saw untested" in page.locator("#gaps").inner_text()
    assert page.locator("#frames svg").count() == 1


def test_findings_come_first_and_worst_first_with_their_results_folded(show):
    page = show(failures.mixed(), java_script_enabled=False)
    assert page.locator("section").evaluate_all("all => all.map(s => s.id)")[1] == "findings"
    assert page.inner_text("#findings h2") == "3 findings: 1 critical, 1 major, 1 minor"
    assert page.locator(".severity").all_inner_texts() == ["critical", "major", "minor"]
    assert page.is_visible("#f1 pre:has-text('RIP: 0010')")
    assert page.locator("#f3 .result:visible").count() == 0
    page.click("#f3 > summary")
    assert page.locator("#f3 .result > summary code").all_inner_texts() == ["f.a", "f.b"]


def test_checks_for_other_kinds_of_node_are_left_out(show):
    page = show(failures.mixed())
    assert browser.totals(page)["skip"] == 1
    assert "not a node of the role" not in page.content()
    assert "leaves out 1 check for other kinds" in page.inner_text("#gaps")


def test_a_failure_shows_the_expected_and_the_seen_picture(show):
    pictures = (
        Thumbnail("Expected: <b>bars", 2, 2, "ff0000ff0000" + "0000ff00ff00"),
        Thumbnail("Seen: YUYV", 2, 1, "0000ffff0000"),
        Thumbnail("Damaged", 1, 1, '"/><a '),
    )
    run = runs.ordinary()
    results = [replace(r, pictures=pictures) if r.status is Status.FAIL else r for r in run.results]
    page = show(runs.as_read(replace(run, results=tuple(results))), viewport=browser.PHONE)
    page.evaluate("document.querySelectorAll('.finding details').forEach(d => d.open = true)")
    figures = page.locator(".finding.fail .pictures figure")

    def colour(figure, across, down):
        (svg := figures.nth(figure).locator("svg")).scroll_into_view_if_needed()
        box = svg.bounding_box()
        spot = box["x"] + across * box["width"], box["y"] + down * box["height"]
        return page.evaluate("at => document.elementFromPoint(...at).getAttribute('fill')", spot)

    assert figures.locator("figcaption").all_inner_texts() == [each.label for each in pictures]
    corners = [colour(0, across, down) for down in (0.25, 0.75) for across in (0.25, 0.75)]
    assert corners == ["#ff0000", "#ff0000", "#0000ff", "#00ff00"]
    assert [colour(1, across, 0.5) for across in (0.25, 0.75)] == ["#0000ff", "#ff0000"]
    assert figures.nth(2).locator("svg *").count() == 0
    assert not browser.overflows(page)


def test_every_status_has_a_sign_of_its_own(show):
    signs = show(runs.ordinary()).locator("tr.clause td:nth-child(2) .mark").all_inner_texts()
    assert len(set(signs)) == len(Status)


def test_search_and_filters(show):
    page = show(runs.ordinary())
    assert len(clauses(page)) == len(Status)
    page.fill("#search", "OLDEST drops")
    assert clauses(page) == ["stream.pass"]
    page.fill("#search", "")
    page.click(".chips label:has-text('fail')")
    page.click(".chips label:has-text('pass')")
    assert clauses(page) == ["stream.fail", "stream.pass"]
    page.select_option("#device", label="out")
    assert clauses(page) == ["stream.pass"]
    assert page.locator("#matrix thead th:visible").all_inner_texts() == ["Clause", "out"]
    assert page.inner_text("#shown") == "1 of 8 clauses"


def test_a_row_unfolds_and_a_cell_leads_to_its_finding(show):
    page = show(runs.ordinary())
    assert page.locator("tr.detail:visible").count() == 0
    page.click("tr.clause:has-text('stream.skip') button")
    assert "saw skip" in page.inner_text("tr.detail:visible")
    assert not page.is_visible("text=an old bug")
    page.click("#matrix a.known")
    assert page.is_visible("text=an old bug")


def test_printing_shows_what_is_folded_on_the_screen(show):
    page = show(runs.ordinary())
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.is_visible("text=an old bug")
    assert not page.is_visible("#search")
    assert page.eval_on_selector(".tall", "box => box.scrollHeight <= box.clientHeight")


@pytest.mark.parametrize("viewport", [browser.DESKTOP, browser.PHONE], ids=["desktop", "phone"])
def test_hostile_text_stays_text_and_inside_the_page(show, viewport):
    run = replace(runs.hostile(), problems=runs.HOSTILE)
    page = show(run, viewport=viewport, bypass_csp=True)
    assert page.evaluate("window.injected") is None
    assert page.locator("img, a:not([href^='#'], [href^='https://'])").count() == 0
    assert page.locator("script").count() == 1
    assert runs.HOSTILE[0] in page.inner_text("#verdict")
    assert browser.totals(page) == run.counts
    assert not browser.overflows(page)


def states(*calls):
    steps = timeline.timeline(Result("a", "b", Status.FAIL, calls=calls)).steps
    return [" ".join(cell.state.value if cell else "." for cell in step.cells) for step in steps]


def test_the_timeline_follows_each_buffer():
    assert states(
        *runs.CALLS[:4],
        ioctl("STREAMON", value=1),
        ioctl("QUERYBUF", type=1, flags=0x4),
        Call("VIDIOC_DQBUF", "", 3, given={"type": 1, "index": 1}, got={"type": 1}),
        ioctl("CREATE_BUFS", index=2, count=1, **{"format.type": 1}),
        ioctl("DQBUF", type=1, index=1, flags=0x40),
        ioctl("STREAMOFF", value=1),
        Call("VIDIOC_REQBUFS", "", 3, given={"type": 1}, got={"type": 1}),
    ) == [
        "off A A .",
        "off Q A .",
        "off Q Q .",
        "off Q Q .",
        "on Q Q .",
        "on D Q .",
        "on A Q .",
        "on A Q A",
        "on A E A",
        "off A A A",
        ". . . .",
    ]


def test_the_timeline_keeps_two_contexts_apart():
    assert states(
        ioctl("REQBUFS", type=1, count=1),
        ioctl("REQBUFS", fd=4, type=1, count=1),
        ioctl("QBUF", fd=4, type=1),
        Call("close", "", 3),
    )[2:] == ["off A off Q", ". . off Q"]


def test_thinning_a_plot_keeps_the_one_late_frame():
    plot = intervals.plot([0.02] * 5000 + [0.08] + [0.02] * 5000)
    assert (plot.median, plot.longest) == (20, 80)
    assert plot.path.count("V0.0H") == 1
    assert plot.path.count("V") <= 200
