"""Pages in Chromium and Firefox, offline. Any console error or network request fails the test that caused it."""

import os
import shutil
from functools import cache

import pytest
from playwright.sync_api import expect, sync_playwright

# The page unpacks and draws for seconds on a loaded machine.
PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)

TIME_RANGES = "[...document.querySelectorAll('.js-plotly-plot')].map((plot) => plot.layout.xaxis.range)"
PICTURE = "document.querySelector('#playback canvas').toDataURL()"
LINES = """(title) => [...document.querySelectorAll('#plots figure')]
  .find((figure) => figure.querySelector('h3').textContent.startsWith(title))
  .querySelector('.js-plotly-plot').data.map((line) => [...line.y])"""
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}

in_both_browsers = pytest.mark.parametrize("browser_name", ["chromium", "firefox"])


@pytest.fixture(scope="module")
def browsers():
    # The ROS 2 wheels bring their own copies of libraries that the browsers load too.
    environment = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"}

    @cache
    def named(name):
        if name == "firefox":
            # This channel drives a stock Firefox, by WebDriver BiDi.
            return playwright.firefox.launch(
                channel="moz-firefox", executable_path=shutil.which("firefox-esr"), env=environment
            )
        flags = ["--disable-gpu", "--disable-quic"]
        return playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags, env=environment)

    with sync_playwright() as playwright:
        yield named


@pytest.fixture
def browser_name():
    return "chromium"


@pytest.fixture
def browser(browsers, browser_name):
    return browsers(browser_name)


@pytest.fixture
def open_report(browser):
    contexts, complaints = [], []

    def note_console(message):
        if message.type in ("error", "warning"):
            complaints.append(message.text)

    def note_request(request):
        if not request.url.startswith(("data:", "blob:")) and not request.is_navigation_request():
            complaints.append(request.url)

    def open_in(folder, first_plot=None, **options):
        contexts.append(browser.new_context(offline=True, **{"viewport": {"width": 1440, "height": 1200}} | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", note_console)
        page.on("request", note_request)
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.goto((folder / "report.html").as_uri(), wait_until="commit" if first_plot else "load")
        if first_plot:
            page.locator("path.js-line").first.wait_for(state="attached")
            first_plot()
        if options.get("java_script_enabled", True):
            expect(page.locator("main")).to_have_attribute("aria-busy", "false")
        return page

    yield open_in
    for context in contexts:
        context.close()
    assert complaints == []


def eventually(page, condition):
    """Playwright's own wait evaluates text inside the page, which the page's content policy forbids."""
    for _ in range(PATIENCE_MS // 50):
        if condition():
            return
        page.wait_for_timeout(50)
    pytest.fail("the page never came to that state")


def point_at(page, share):
    """Moves the mouse to that share of the first plot's time axis."""
    area = page.locator(".nsewdrag").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=4)


def cursor_time(page):
    return float(page.get_by_label("Time", exact=True).input_value())


def every_plot_shows(page, start, end):
    # A mouse is placed to a pixel, of some hundreds.
    wanted = pytest.approx([start, end], abs=0.02 * (end - start))
    plots = page.locator("#plots figure").count()
    eventually(page, lambda: page.evaluate(TIME_RANGES) == [wanted] * plots)


def figure_of(page, title):
    return page.locator("#plots figure").filter(has=page.locator("h3", has_text=title)).first


def go_to(page, time):
    """Types as a user would: in Firefox, `fill` empties a number field that has a value."""
    field = page.locator("#go-to")
    field.press("ControlOrMeta+a")
    field.press_sequentially(str(time))
    field.press("Enter")


def readouts(figure):
    return [
        float("nan" if text == "–" else text.replace("−", "-")) for text in figure.locator(".readout").all_inner_texts()
    ]
