"""Several vehicles in one scenario, on ROS 2 nodes."""

import itertools
import math
import subprocess

import bags
import psutil
import pytest
from launches import ROOT, launched, program

NAMES = ("first", "second", "third")
SHORT = ("formation", "--duration", 200)


@pytest.fixture(scope="module")
def formation_run(astrobed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("formation")
    result = astrobed("sim", "formation", "--out", folder)
    assert (result.returncode, "PASSED" in result.stdout) == (0, True), result.stdout + result.stderr
    return folder


def test_the_formation_gives_the_same_bytes_and_report_on_nodes(astrobed, formation_run, tmp_path):
    result = astrobed("launch", "formation", "--out", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    assert {f"/{name}/command/joint_torques" for name in NAMES} <= set(bags.raw(tmp_path))
    bags.assert_same_bytes(formation_run, tmp_path)
    assert (tmp_path / "report.html").read_bytes() == (formation_run / "report.html").read_bytes()
    bags.assert_reruns_alike(astrobed, tmp_path, ["second/controller", "third/navigation"])


def test_separation_is_what_another_reader_finds_in_the_bag(formation_run):
    messages = bags.decoded(formation_run)
    tracks = [[state.pose.pose.position for state in messages[f"/{name}/truth/odometry"]] for name in NAMES]
    least = min(
        math.dist((one.x, one.y, one.z), (other.x, other.y, other.z))
        for first, second in itertools.combinations(tracks, 2)
        for one, other in zip(first, second, strict=True)
    )
    (check,) = (check for check in bags.summary(formation_run)["checks"] if check["name"] == "apart")
    assert check["value"] == pytest.approx(least, abs=1e-6)


def test_one_vehicle_docks_with_another_with_the_same_bytes_on_nodes(astrobed, tmp_path):
    for command in ("sim", "launch"):
        result = astrobed(command, ROOT / "tests" / "scenarios" / "docking_pair.yaml", "--out", tmp_path / command)
        assert result.returncode == 0, result.stdout + result.stderr
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "launch")


def test_a_node_that_is_left_out_can_be_started_by_hand(astrobed, tmp_path):
    astrobed("sim", "formation", "--set", "duration=200", "--out", tmp_path / "sim")
    scenario = tmp_path / "short.yaml"
    scenario.write_text("version: 1\nextends: formation\nname: formation\nduration: 200\n")
    names = ["-r", "__ns:=/second", "-r", "__node:=controller", "-p", f"scenario:={scenario}", "-p", "vehicle:=second"]
    with subprocess.Popen([program("component"), "--ros-args", *names]) as node:
        try:
            result = astrobed("launch", scenario, "without:=second/controller", "--out", tmp_path / "nodes")
        finally:
            node.kill()
    assert bags.summary(tmp_path / "nodes")["error"] is None, result.stdout + result.stderr
    topic = "/second/command/joint_torques"
    assert bags.raw(tmp_path / "nodes")[topic] == bags.raw(tmp_path / "sim")[topic]


def test_a_node_that_never_starts_or_is_misspelt_is_named(astrobed, tmp_path):
    result = astrobed("launch", *SHORT, "without:=third/navigation", "stall_timeout:=8", "--out", tmp_path / "absent")
    assert (result.returncode, "third/navigation never started" in result.stderr) == (1, True), result.stderr
    result = astrobed("launch", *SHORT, "without:=thrid/navigation", "--out", tmp_path / "misspelt")
    assert (result.returncode != 0, "did you mean `third/navigation`" in result.stderr) == (True, True), result.stderr


def test_a_vehicles_node_that_dies_is_named_and_leaves_none_behind(tmp_path):
    with launched(tmp_path, "formation", "--duration", "1e7") as launch:
        launch.wait_until_stepping()
        everyone = psutil.Process(launch.process.pid).children(recursive=True)
        launch.spawned("/second", "navigation").kill()
        status, text = launch.finish()
    assert (status, "the node second/navigation died" in text) == (1, True), text
    assert "second/navigation" in bags.summary(tmp_path)["error"]
    assert psutil.wait_procs(everyone, timeout=5)[1] == []


def test_a_table_refuses_vehicles_without_limits(astrobed, tmp_path):
    result = astrobed("launch", "formation", "--plant", "air_bearing", "--out", tmp_path)
    assert (result.returncode, "table is missing" in result.stderr) == (2, True), result.stderr


@pytest.mark.real_time
def test_the_formation_runs_in_real_time(astrobed, tmp_path):
    astrobed("launch", "formation", "--real-time", "--duration", 4, "--set=components.period=0.1", "--out", tmp_path)
    assert bags.summary(tmp_path)["error"] is None
    assert all(len(bags.raw(tmp_path)[f"/{name}/command/joint_torques"]) > 20 for name in NAMES)
