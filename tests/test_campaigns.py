"""Campaigns: threads, shards and their merge, and resuming."""

import csv
import json
import os
import shutil
import signal
import subprocess

import bags
import pytest
from campaigns import assert_same_results
from launches import wait_for

CAMPAIGN = ("campaign", "cruise_dispersed", "--duration", "2 h", "--runs", 25)


@pytest.fixture(scope="module")
def campaign(astrobed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    astrobed(*CAMPAIGN, "--threads", 1, "--out", folder)
    return folder


def test_threads_and_shards_leave_no_trace(astrobed, campaign, tmp_path):
    astrobed(*CAMPAIGN, "--threads", 3, "--out", tmp_path / "threads")
    assert_same_results(campaign, tmp_path / "threads")
    first = astrobed(*CAMPAIGN, "--shard", "2/2", "--out", tmp_path / "shards")
    assert "12 are still to run" in first.stdout
    astrobed(*CAMPAIGN, "--shard", "1/2", "--out", tmp_path / "shards")
    assert_same_results(campaign, tmp_path / "shards")


def test_a_killed_campaign_resumes_without_losing_a_run(astrobed, campaign, tmp_path):
    command = [os.environ["ASTROBED"], *map(str, CAMPAIGN), "--threads", "1", "--out", tmp_path]
    with subprocess.Popen(command) as process:
        wait_for((tmp_path / "runs/0/1.json").exists, "second run")
        process.send_signal(signal.SIGKILL)
    kept = {path: path.stat().st_ino for path in tmp_path.glob("runs/0/[0-9]*.json")}
    assert 2 <= len(kept) < 25
    astrobed(*CAMPAIGN, "--out", tmp_path)
    assert {path: path.stat().st_ino for path in kept} == kept
    assert_same_results(campaign, tmp_path)


def test_another_scenario_cannot_join_a_campaign(astrobed, campaign):
    result = astrobed(*CAMPAIGN, "--seed", 7, "--out", campaign)
    assert result.returncode == 2
    assert "another scenario" in result.stderr


def test_one_run_repeats_alone_in_one_process_and_on_nodes(astrobed, campaign, tmp_path):
    astrobed("sim", "cruise_dispersed", "--duration", "2 h", "--run", 4, "--no-record", "--out", tmp_path / "alone")
    assert bags.summary(tmp_path / "alone")["checks"] == json.loads((campaign / "runs/0/4.json").read_text())["checks"]
    for command in ("sim", "launch"):
        astrobed(command, "cruise_dispersed", "--duration", 400, "--run", 4, "--out", tmp_path / command)
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "launch")


def test_an_impossible_draw_fails_its_run_alone_and_names_stay_text(astrobed, tmp_path):
    (tmp_path / "wild.yaml").write_text(
        "version: 1\nextends: wheels_only\nduration: 10\ndispersions: {vehicle.hub.mass: {uniform: [-2500, 2500]}}\n"
        "checks: {arrived: null, '=cmd<script>': {metric: rate, below: 1}}\n"
    )
    result = astrobed("campaign", tmp_path / "wild.yaml", "--runs", 20, "--out", tmp_path / "out")
    assert result.returncode == 1
    rows = list(csv.DictReader((tmp_path / "out" / "runs.csv").open()))
    assert {(row["passed"], float(row["vehicle.hub.mass"]) > 0) for row in rows} == {("true", True), ("false", False)}
    assert "'=cmd<script>" in rows[0]
    page = (tmp_path / "out" / "report.html").read_text()
    assert "vehicle.hub.mass: must be above 0" in page
    assert "=cmd<script>" not in page


@pytest.fixture(scope="module")
def shards(astrobed, tmp_path_factory):
    folders = [tmp_path_factory.mktemp(f"shard{index}-") for index in range(3)]
    for index, folder in enumerate(folders):
        astrobed(*CAMPAIGN, "--shard", f"{index}/3", "--out", folder)
    return folders


def test_shards_from_several_folders_merge_to_one_machines_result(astrobed, campaign, shards, tmp_path):
    astrobed("merge", *reversed(shards), "--out", tmp_path)
    assert_same_results(campaign, tmp_path)


def test_a_missing_doubled_unfinished_or_foreign_shard_is_named(astrobed, shards, tmp_path):
    first, second, third = shards
    cut, foreign, half = shutil.copytree(third, tmp_path / "cut"), tmp_path / "foreign", tmp_path / "half"
    (cut / "runs/0/8.json").unlink()
    astrobed(*CAMPAIGN, "--seed", 7, "--shard", "2/25", "--out", foreign)
    astrobed(*CAMPAIGN, "--shard", "2/25", "--out", half)
    for folders, words in [
        ([first, third], "shard 1/3 is missing"),
        ([*shards, cut], f"shard 2/3 is doubled, in {third} and {cut}"),
        ([first, second, cut], f"shard 2/3 in {cut} is unfinished: it lacks run 8"),
        ([first, second, foreign], "another scenario"),
        ([*shards, half], f"shard 2/25 in {half} is of another split"),
    ]:
        result = astrobed("merge", *folders, "--out", tmp_path / "out")
        assert (result.returncode, words in result.stderr) == (2, True), result.stderr
        assert not (tmp_path / "out").exists()
