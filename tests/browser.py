"""Headless Chromium, for tests of the HTML report."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 800}


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "these tests need Chromium on PATH: apt-get install chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])


@contextmanager
def opened(browser, path, viewport=DESKTOP, **options):
    """The page, which must raise no error and ask for nothing but itself."""
    page = browser.new_page(viewport=viewport, offline=True, **options)
    complaints = []
    page.on("pageerror", complaints.append)
    page.on("console", lambda message: complaints.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or complaints.append(request))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert not complaints


def totals(page):
    cells = page.locator(".tallies tfoot td").all()
    return {cell.get_attribute("data-label"): int(cell.text_content()) for cell in cells}


def overflows(page):
    """Whether the page scrolls sideways, or a count spills over its neighbour."""
    boxes = page.locator("html, .tallies td")
    return boxes.evaluate_all("boxes => boxes.some(box => box.scrollWidth > box.clientWidth)")
