"""A campaign's report: its bands, its causes, and the way to its runs."""

import json
import os
import subprocess

import bags
import pytest
from browsers import LINES, PHONE, in_both_browsers
from playwright.sync_api import expect

PLANTED = "vehicle.wheels.2.coulomb_friction"
TEN_DISPERSIONS = f"""
version: 1
extends: wheels_only
duration: 1 h
start: {{rate: [0, 0, 0]}}
checks: {{arrived: {{below: 0.05 deg}}}}
dispersions:
  vehicle.hub.mass: {{relative_sigma: 0.05}}
  vehicle.hub.inertia: {{relative_sigma: 0.01}}
  vehicle.wheels.0.axis: {{turn_sigma: 0.2 deg}}
  vehicle.wheels.1.axis: {{turn_sigma: 0.2 deg}}
  vehicle.wheels.0.inertia: {{relative_sigma: 0.02}}
  vehicle.wheels.1.max_torque: {{relative_sigma: 0.02}}
  {PLANTED}: {{uniform: [0, 0.04]}}
  vehicle.wheels.3.max_speed: {{relative_sigma: 0.02}}
  components.controller.rate_gain: {{relative_sigma: 0.01}}
  start.rate: {{sigma: 0.01 deg/s}}
"""


@pytest.fixture(scope="module")
def planted(astrobed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    (folder / "ten.yaml").write_text(TEN_DISPERSIONS)
    changes = ["--seed", 41, "--set", "vehicle.wheels.2.coulomb_friction=0.001"]
    result = astrobed("campaign", folder / "ten.yaml", *changes, "--runs", 60, "--out", folder / "it's here")
    assert result.returncode == 1, result.stdout + result.stderr
    return folder / "it's here"


@in_both_browsers
def test_one_planted_cause_among_ten_is_ranked_first(open_report, planted):
    page = open_report(planted)
    ranking = page.locator("#causes li")
    expect(ranking).to_have_count(10)
    expect(ranking.first).to_contain_text(PLANTED)
    expect(page.locator("#causes li:not(.chance)")).to_have_count(1)
    assert page.locator("#causes svg").first.locator("circle, path").count() == 60
    least, most = json.loads((planted / "summary.json").read_text())["pass_rate_interval"]
    expect(page.locator("#facts")).to_contain_text(f"{100 * least:.1f} to {100 * most:.1f} %")


def test_the_worst_run_is_a_click_away_and_its_command_gives_its_bytes(astrobed, open_report, planted, tmp_path):
    page = open_report(planted, **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    page.locator("#checks a").tap()
    run = json.loads((planted / "summary.json").read_text())["checks"][0]["worst_run"]
    command = page.locator(f"#run-{run}[open] code").inner_text().replace("astrobed", os.environ["ASTROBED"], 1)
    subprocess.run(f"{command} --out again", shell=True, cwd=tmp_path, check=False)
    assert (
        bags.summary(tmp_path / "again")["checks"] == json.loads((planted / f"runs/0/{run}.json").read_text())["checks"]
    )


def test_a_total_never_falls_as_runs_end(astrobed, open_report, tmp_path):
    astrobed("campaign", "envisat", "--runs", 8, "--out", tmp_path)
    runs = [json.loads(path.read_text()) for path in tmp_path.glob("runs/0/*.json")]
    assert len({run["simulated_seconds"] for run in runs}) > 4
    lines = open_report(tmp_path).evaluate(LINES, "Propellant")[:5]
    assert all(line == sorted(line) for line in lines)
    used = [next(check["value"] for check in run["checks"] if check.get("metric") == "propellant_used") for run in runs]
    assert [line[-1] for line in lines[3:]] == pytest.approx([min(used), max(used)], rel=1e-4)
