"""A run's report.html, and the pages of other bags."""

import json

import foreign_bags as foreign
import pytest
from browsers import LINES, PHONE, PICTURE, cursor_time, eventually, every_plot_shows, in_both_browsers, point_at
from playwright.sync_api import expect


@pytest.fixture
def page(open_report, pointing_run):
    return open_report(pointing_run)


@pytest.fixture(scope="module")
def summary(pointing_run):
    return json.loads((pointing_run / "summary.json").read_text())


def test_verdict_and_checks_come_first_and_need_no_script(open_report, pointing_run, summary):
    page = open_report(pointing_run, java_script_enabled=False)
    assert page.locator("body").inner_text().split()[0] == "Passed"
    assert page.locator("#checks tbody tr.passed").count() == len(summary["checks"]) > 0


def test_failed_run_says_so_and_lists_a_failure_first(astrobed, open_report, tmp_path):
    assert astrobed("sim", "pointing", "--duration", 20, "--out", tmp_path / "run").returncode == 1
    page = open_report(tmp_path / "run")
    expect(page.locator("#verdict strong")).to_have_text("Failed")
    expect(page.locator("#checks .result").first).to_have_text("failed")


def test_description_stays_text(astrobed, open_report, tmp_path):
    text = "</script><img src=x onerror=alert(1)> &amp; <b>bold</b>"
    astrobed("sim", "pointing", "--duration", 20, "--set", f"description={text}", "--out", tmp_path / "run")
    page = open_report(tmp_path / "run")
    expect(page.locator("#description")).to_have_text(text)
    assert page.locator("img, b").count() == 0


@in_both_browsers
def test_plots_show_lines_units_and_limits(page):
    assert {"deg", "deg/s", "rpm", "N m"} <= set(page.locator("#plots h3 span").all_inner_texts())
    for figure in page.locator("#plots figure").all():
        assert figure.locator("path.js-line").count() > 0
    assert page.locator(".legend .limit").count() > 0
    for figure in page.locator("#plots figure:has(.limit)").all():
        assert figure.locator("path.js-line[style*='stroke-dasharray: 2px']").count() > 0


@in_both_browsers
def test_one_cursor_moves_every_plot_the_values_and_the_vehicle(page, summary):
    values, picture = page.locator(".readout").all_inner_texts(), page.evaluate(PICTURE)
    point_at(page, 0.5)
    assert cursor_time(page) == pytest.approx(summary["simulated_seconds"] / 2, rel=0.02)
    area = page.locator(".nsewdrag").first.bounding_box()
    for cursor in page.locator(".cursor").all():
        assert cursor.bounding_box()["x"] == pytest.approx(area["x"] + area["width"] / 2, abs=2)
    assert page.locator(".readout").all_inner_texts() != values
    eventually(page, lambda: page.evaluate(PICTURE) != picture)


@in_both_browsers
def test_dragging_zooms_every_plot_and_a_double_click_undoes_it(page, summary):
    length = summary["simulated_seconds"]
    point_at(page, 0.25)
    page.mouse.down()
    point_at(page, 0.75)
    page.mouse.up()
    every_plot_shows(page, 0.25 * length, 0.75 * length)
    page.locator(".nsewdrag").first.dblclick()
    every_plot_shows(page, 0, length)


def test_clicking_a_name_hides_its_line(page):
    figure = page.locator("#plots figure").first
    lines = figure.locator(".scatterlayer .trace")
    before = lines.count()
    figure.locator(".legend button").first.click()
    expect(lines).to_have_count(before - 1)


@in_both_browsers
def test_playback_runs_to_the_end_and_stops(page, summary):
    page.get_by_label("Playback speed").select_option(index=page.locator("#speed option").count() - 1)
    page.get_by_role("button", name="Play").click()
    eventually(page, lambda: cursor_time(page) == pytest.approx(summary["simulated_seconds"]))
    expect(page.locator("#play")).to_have_text("Play")


def test_scene_names_the_sun_and_the_axes_and_turns_when_dragged(page):
    page.evaluate("""() => {
        globalThis.written = [];
        const { fillText } = CanvasRenderingContext2D.prototype;
        CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
            written.push(text);
            fillText.call(this, text, ...place);
        };
    }""")
    picture = page.evaluate(PICTURE)
    canvas = page.locator("#playback canvas")
    canvas.drag_to(canvas, source_position={"x": 100, "y": 100}, target_position={"x": 180, "y": 120})
    eventually(page, lambda: page.evaluate(PICTURE) != picture)
    assert {"Sun", "x", "y", "z"} <= set(page.evaluate("written"))


def test_on_a_phone_nothing_overflows_and_the_buttons_zoom(open_report, pointing_run, summary):
    page = open_report(pointing_run, **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    page.get_by_label("Zoom the plots in").tap()
    every_plot_shows(page, 0, summary["simulated_seconds"] / 3)


def test_two_runs_are_laid_over_each_other_with_what_differs(astrobed, open_report, pointing_run, page, tmp_path):
    astrobed("sim", "pointing", "--set", "components.controller.rate_gain=150", "--out", tmp_path / "other")
    assert astrobed("report", pointing_run, tmp_path / "other", "--out", tmp_path).returncode == 0
    both, other = open_report(tmp_path), open_report(tmp_path / "other")
    expect(both.locator("tr", has_text="components.controller.rate_gain").locator("td")).to_have_text(
        ["components.controller.rate_gain", "275", "150"]
    )
    title = page.locator("h3").first.evaluate("(heading) => heading.firstChild.textContent")
    first, second = (alone.evaluate(LINES, title)[0] for alone in (page, other))
    assert first != second
    assert both.evaluate(LINES, title)[:2] == [first, second]


def test_another_tools_poses_make_a_page(astrobed, open_report, tmp_path):
    poses = [foreign.on_a_circle(step) for step in range(1000) if not 300 < step < 350]
    poses[10][1].pose.orientation.w = 0.0
    poses[20][1].pose.position.x = float("nan")
    topic = "/<script>alert(1)</script>"
    foreign.write(tmp_path / "theirs", {topic: poses, "/note": [foreign.text("hello")]}, "sqlite3 none")
    refused = astrobed("report", tmp_path / "theirs", "--topic", "/note", "--out", tmp_path)
    assert (refused.returncode, f"poses are on {topic}" in refused.stderr) == (2, True)
    assert astrobed("report", tmp_path / "theirs", "--topic", topic, "--out", tmp_path).returncode == 0
    page = open_report(tmp_path)
    cells = page.locator(".table td").all_text_contents()
    assert cells[:5] == [topic, foreign.POSE, "map", "949", "2"]
    assert [float(cell.split()[0]) for cell in cells[6:]] == pytest.approx([0.5, 9.99], abs=0.01)
    assert page.evaluate(LINES, "Speed")[0] == pytest.approx([1] * 948, abs=0.003)


def test_a_real_navigation_bag_gives_a_page_of_its_odometry(astrobed, open_report, tmp_path):
    topics = ["--topic", "/odom", "--topic", "/tf:base_link"]
    result = astrobed("report", foreign.real("nav2_turtlebot.mcap"), *topics, "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    page = open_report(tmp_path)
    expect(page.locator(".table tr", has_text="/odom")).to_contain_text("2639")
    assert len(page.evaluate(LINES, "Position")[0]) == 2639
    expect(page.locator("#routes polyline")).to_have_count(2)


def test_a_fault_and_its_finding_are_listed_and_marked_on_the_plots(astrobed, open_report, tmp_path):
    faults = ["--set=faults=[{at: 3 s, thruster: 0, kind: stuck_shut}]", "--set=components.fault_monitor={}"]
    astrobed("sim", "table_square", *faults, "--out", tmp_path / "run")
    page = open_report(tmp_path / "run")
    expect(page.get_by_role("row").filter(has_text="thruster 0 found failed")).to_be_visible()
    expect(page.locator("#plots figure").first.get_by_text("thruster 0 stuck shut")).to_be_visible()
