"""What a report shows at any zoom, beside the bag as `rosbags` reads it."""

import csv
import json
import math
import shutil
import time
from itertools import pairwise

import pytest
from browsers import LINES, TIME_RANGES, cursor_time, eventually, figure_of, go_to, in_both_browsers, point_at, readouts
from PIL import Image
from playwright.sync_api import expect
from rosbags.highlevel import AnyReader

HOURS = 40
# Noise makes each sample unlike its neighbours.
NOISY = "components.navigation={attitude: {sigma: 0.001 deg}, rate: {sigma: 1.0e-4 deg/s}}"
TORQUES = "Joint torques commanded"
# A readout has five digits, and the page keeps six.
SHOWN, KEPT = 6e-5, 2e-6


def recorded_torques(results, start, end):
    """The wheels' commands by their time, ends included. They are found through the bag's index."""
    with AnyReader([results / "bag"]) as reader:
        topic = [connection for connection in reader.connections if connection.topic == "/command/joint_torques"]
        messages = reader.messages(topic, start=round(start * 1e9), stop=round(end * 1e9) + 1)
        return {stamp / 1e9: list(reader.deserialize(data, kind.msgtype).effort) for kind, stamp, data in messages}


@pytest.fixture(scope="module")
def long_run(astrobed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("long") / "results"
    assert astrobed("sim", "wheels_only", "--duration", f"{HOURS} h", "--set", NOISY, "--out", folder).returncode == 0
    assert json.loads(astrobed("bag", "info", folder, "--json").stdout)["messages"] > 10_000_000
    yield folder
    shutil.rmtree(folder)


@in_both_browsers
def test_zoomed_plots_of_ten_million_messages_show_the_recorded_values(open_report, long_run, browser_name):
    began = time.monotonic()
    page = open_report(
        long_run, first_plot=lambda: print(f"{browser_name}: first plot at {time.monotonic() - began:.1f} s")
    )
    print(f"{browser_name}: the whole page at {time.monotonic() - began:.1f} s")
    figure = figure_of(page, TORQUES)
    for moment in (12.3, 499.9, 500.0, 77_777.7, HOURS * 3600 - 0.1):
        go_to(page, moment)
        assert readouts(figure) == pytest.approx(recorded_torques(long_run, moment, moment)[moment], rel=SHOWN)

    go_to(page, 100_000)
    for zooms in (4, 4):
        page.evaluate("(zooms) => { while (zooms--) document.querySelector('#zoom-in').click(); }", zooms)
        eventually(page, lambda: len({tuple(view) for view in page.evaluate(TIME_RANGES)}) == 1)
        start, end = page.evaluate(TIME_RANGES)[0]
        recorded = list(recorded_torques(long_run, math.floor(10 * start) / 10, math.ceil(10 * end) / 10).values())
        for line, torques in zip(page.evaluate(LINES, TORQUES), zip(*recorded, strict=True), strict=False):
            assert [min(line), max(line)] == pytest.approx([min(torques), max(torques)], rel=KEPT)
    assert end - start < 30
    assert line == pytest.approx(torques, rel=KEPT)


@in_both_browsers
def test_the_keyboard_pins_steps_and_zooms(open_report, pointing_run):
    page = open_report(pointing_run)
    first, second = list(recorded_torques(pointing_run, 30, 40))[:2]
    figure = figure_of(page, TORQUES)
    go_to(page, first)
    figure.locator(".chart").press("ArrowRight")
    point_at(page, 0.9)
    assert cursor_time(page) == pytest.approx(second)
    assert readouts(figure) == pytest.approx(recorded_torques(pointing_run, second, second)[second], rel=SHOWN)
    whole = page.evaluate(TIME_RANGES)[0][1]
    figure.locator(".chart").press("+")
    eventually(page, lambda: page.evaluate(TIME_RANGES)[0][1] == pytest.approx(whole / 3))
    figure.locator(".chart").press("Escape")
    point_at(page, 0.75)
    assert cursor_time(page) == pytest.approx(whole / 4, rel=0.02)


def test_a_plot_is_saved_as_an_image_and_its_samples_as_csv(open_report, pointing_run):
    page = open_report(pointing_run)

    def saved(kind):
        with page.expect_download() as download:
            figure_of(page, TORQUES).get_by_text(kind).click()
        return download.value.path()

    rows = [[float(cell) for cell in row] for row in list(csv.reader(saved("CSV").read_text().splitlines()))[1:]]
    recorded = recorded_torques(pointing_run, 0, 1e6)
    assert rows == [pytest.approx([moment, *torques], rel=KEPT) for moment, torques in recorded.items()]
    with Image.open(saved("PNG")) as image:
        assert len(image.getcolors(1 << 24)) > 100


def test_a_failed_check_leads_to_its_worst_moment_and_a_final_limit_is_drawn(astrobed, open_report, tmp_path):
    checks = "checks={arrived: {last: 0}, calm: {metric: rate, below: 0.01 deg/s}}"
    assert astrobed("sim", "wheels_only", "--duration", 3600, "--set", checks, "--out", tmp_path).returncode == 1
    calm = next(it for it in json.loads((tmp_path / "summary.json").read_text())["checks"] if it["name"] == "calm")
    page = open_report(tmp_path)
    expect(page.locator("#plots figure", has_text="arrived").locator(".scatterlayer .point").first).to_be_visible()
    page.locator("#checks tr.failed a").click()
    figure = page.locator("#plots figure:has(:focus)")
    expect(figure).to_contain_text("calm")
    expect(figure).to_be_in_viewport()
    assert cursor_time(page) == pytest.approx(calm["worst_time"])
    assert pytest.approx(math.degrees(calm["value"]), rel=SHOWN) in readouts(figure)


def test_the_names_of_many_phases_do_not_overlap(astrobed, open_report, tmp_path):
    phases = [{"name": f"a_long_name_for_phase_{index}", "duration": 2 + 3 * (index % 4)} for index in range(20)]
    astrobed("sim", "wheels_only", "--duration", 130, "--set", f"timeline={json.dumps(phases)}", "--out", tmp_path)
    labels = open_report(tmp_path).locator("#plots figure").first.locator(".annotation-text").all()
    boxes = sorted((box["x"], box["x"] + box["width"]) for box in (label.bounding_box() for label in labels))
    assert len(boxes) >= 5
    assert all(one[1] <= other[0] for one, other in pairwise(boxes))


def test_in_the_dark_the_page_and_its_plots_are_dark(open_report, pointing_run, tmp_path):
    open_report(pointing_run, color_scheme="dark").screenshot(path=tmp_path / "page.png")
    with Image.open(tmp_path / "page.png") as image:
        shades = image.convert("L").histogram()
    assert sum(shades[:64]) > 0.8 * sum(shades)


@in_both_browsers
def test_a_table_is_shown_from_above_with_its_thrusters_and_no_sun(astrobed, open_report, tmp_path):
    assert astrobed("sim", "table_square", "--out", tmp_path).returncode == 0
    page = open_report(tmp_path)
    for part in (".fence", ".obstacle", ".plan", ".path", ".hub"):
        expect(page.locator(f"#floor svg {part}").first).to_be_visible()
    assert "Sun" not in page.locator("#plots").inner_text()
    with AnyReader([tmp_path / "bag"]) as reader:
        topic = [connection for connection in reader.connections if connection.topic == "/truth/odometry"]
        kind, _, data = next(reader.messages(topic, start=20_000_000_000))
        position = reader.deserialize(data, kind.msgtype).pose.pose.position
    go_to(page, 20)
    place = page.locator("#floor .body").evaluate(
        "({ transform }) => [...'ef'].map((at) => transform.baseVal[0].matrix[at])"
    )
    assert place == pytest.approx([position.x, position.y], abs=1e-5)
    lit = set()
    for moment in range(1, 20):
        go_to(page, moment)
        lit.add(page.locator("#floor .plume").evaluate_all("(all) => all.map(({ style }) => style.opacity > 0).join()"))
    assert len(lit) > 2


def test_two_runs_are_shown_with_their_difference(astrobed, open_report, pointing_run, tmp_path):
    astrobed("sim", "pointing", "--set", "components.controller.rate_gain=150", "--out", tmp_path / "other")
    astrobed("report", pointing_run, tmp_path / "other", "--out", tmp_path)
    page = open_report(tmp_path)
    go_to(page, 100)
    one, other = (recorded_torques(run, 100, 100)[100] for run in (pointing_run, tmp_path / "other"))
    difference = page.locator("#plots figure", has_text=TORQUES).filter(has_text="A − B")
    assert readouts(difference) == pytest.approx([a - b for a, b in zip(one, other, strict=True)], rel=SHOWN, abs=KEPT)
