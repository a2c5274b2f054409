"""The verdict is the same on the terminal, in the summary and in the report, however a scenario is run."""

import json

import bags
import pytest
from launches import ROOT

BURN = (ROOT / "tests" / "scenarios" / "burn.yaml", "--duration", 4, "--set", "table.fence.max=[0.5, 0.5]")
UNCHECKED = ("wheels_only", "--duration", 1, "--set", "checks=null")
WAYS = [("sim",), ("launch",), ("campaign", "--runs", 2)]


def run(astrobed, folder, way, *arguments):
    result = astrobed(way[0], *arguments, *way[1:], "--out", folder)
    header = (folder / "report.html").read_text().split("<header")[1].split("</header>")[0]
    return result, bags.summary(folder), header


@pytest.mark.parametrize("way", WAYS, ids=lambda way: way[0])
def test_leaving_the_fence_fails_with_the_rule_and_the_time(astrobed, tmp_path, way):
    result, summary, header = run(astrobed, tmp_path, way, *BURN)
    assert (result.returncode, summary["passed"]) == (1, False)
    assert "FAILED: " in result.stdout
    assert "<strong>Failed</strong>" in header
    for text in (result.stdout, json.dumps(summary), (tmp_path / "report.html").read_text()):
        assert "outside table.fence at 2." in text


@pytest.mark.parametrize("way", WAYS, ids=lambda way: way[0])
def test_an_unchecked_run_finishes_and_its_broken_cone_is_a_warning(astrobed, tmp_path, way):
    cone = "cones.keep_out=[{body_axis: [1, 0, 0], direction: sun, half_angle: 10 deg}]"
    result, summary, header = run(astrobed, tmp_path, way, *UNCHECKED, "--set", cone)
    assert (result.returncode, summary["passed"], len(summary["warnings"])) == (0, True, 1)
    for text in (result.stdout, header):
        assert "FINISHED (no checks)" in text
        assert "cones.keep_out.0 is broken by up to 10 deg" in text
        assert "passed" not in text.lower()


def test_a_stored_campaign_opens_with_numbers_that_are_now_refused(astrobed, tmp_path):
    changes = ("--set", "start.orbit.inclination=98 rad", "--set", "checks.at_rest.below=45 rad/s")
    astrobed("campaign", "pointing", "--duration", 1, *changes, "--runs", 2, "--out", tmp_path / "old")
    manifest = tmp_path / "old" / "campaign.json"
    manifest.write_text(manifest.read_text().replace("98 rad", "98").replace("45 rad/s", "45"))
    astrobed("merge", tmp_path / "old", "--out", tmp_path / "new")
    assert bags.summary(tmp_path / "new") == bags.summary(tmp_path / "old")
