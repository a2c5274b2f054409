"""Runs on real ROS 2 processes."""

import json
import os
import signal
import subprocess
import sys
import time

import bags
import psutil
import pytest
from launches import RCLPY_NODES, ROOT, launched, program, run_rclpy, wait_for

SHORT = ("pointing", "--duration", 400)
ENDLESS = ("wheels_only", "--duration", "1e6")


@pytest.fixture(scope="module")
def short_run(astrobed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("short")
    astrobed("sim", *SHORT, "--out", folder)
    return folder


def test_nodes_record_the_same_bytes_as_one_process(astrobed, pointing_run, tmp_path):
    result = astrobed("launch", "pointing", "--out", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "PASSED" in result.stdout
    assert "WARN" not in result.stderr
    bags.assert_same_bytes(pointing_run, tmp_path)
    assert (tmp_path / "report.html").read_bytes() == (pointing_run / "report.html").read_bytes()
    reporters = {array.status[0].name for array in bags.decoded(tmp_path)["/diagnostics"]}
    assert reporters >= {"/dynamics", "/navigation", "/attitude_reference", "/sequencer", "/controller"}


@pytest.mark.parametrize("node", ["controller", "recorder"])
def test_load_and_a_paused_node_change_no_byte(astrobed, node, tmp_path):
    arguments = ("pointing", "--duration", 800)
    astrobed("sim", *arguments, "--out", tmp_path / "sim")
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(os.cpu_count())]
    try:
        with launched(tmp_path / "nodes", *arguments) as launch:
            launch.wait_until_stepping()
            paused = launch.nodes()[node]
            paused.suspend()
            time.sleep(2)
            assert not (launch.out / "summary.json").exists(), "the run was over before the pause"
            paused.resume()
            launch.finish()
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "nodes")


def test_mixed_periods_sleep_and_thinning_change_no_byte(astrobed, tmp_path):
    scenario = ROOT / "tests" / "scenarios" / "mixed_periods.yaml"
    astrobed("sim", scenario, "--out", tmp_path / "sim")
    astrobed("launch", scenario, "--out", tmp_path / "nodes")
    assert len(bags.summary(tmp_path / "nodes")["phases"]) == 4
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "nodes")


def test_the_rclpy_example_closes_the_loop(astrobed, pointing_run, tmp_path):
    result = astrobed("launch", "pointing", "controller:=examples/controller.py", "--out", tmp_path, cwd=ROOT)
    assert result.returncode == 0, result.stdout + result.stderr
    commands = "/command/joint_torques"
    assert bags.raw(tmp_path)[commands] != bags.raw(pointing_run)[commands]


def test_a_node_with_default_qos_joins_too(astrobed, tmp_path):
    controller = f"controller:={RCLPY_NODES / 'faulty_controller.py'}"
    astrobed("launch", *SHORT, controller, "--out", tmp_path, env=os.environ | {"FAULT": "none"})
    assert bags.summary(tmp_path)["simulated_seconds"] == 400


@pytest.mark.parametrize(
    ("fault", "words"),
    [("nan", "effort holds NaN"), ("short", "effort has 3 values"), ("stamp", "stamped"), ("silent", "stalled")],
)
def test_a_faulty_controller_is_named(astrobed, tmp_path, fault, words):
    controller = f"controller:={RCLPY_NODES / 'faulty_controller.py'}"
    arguments = (*SHORT, controller, "stall_timeout:=6", "--out", tmp_path)
    result = astrobed("launch", *arguments, env=os.environ | {"FAULT": fault})
    text = result.stdout + result.stderr
    assert result.returncode == 1
    assert all(part in text for part in (words, "controller", "command/joint_torques")), text
    assert not bags.summary(tmp_path)["passed"]


def test_a_node_that_never_starts_is_named(astrobed, tmp_path):
    result = astrobed("launch", *SHORT, "navigation:=false", "stall_timeout:=3", "--out", tmp_path)
    assert result.returncode == 1
    assert "navigation never started" in result.stderr


@pytest.mark.parametrize("node", ["navigation", "recorder"])
def test_a_node_that_dies_is_named(node, tmp_path):
    with launched(tmp_path, *ENDLESS) as launch:
        launch.wait_until_stepping()
        nodes = launch.nodes()
        nodes[node].kill()
        status, text = launch.finish()
    assert status == 1
    assert f"the node {node} died" in text
    assert node == "recorder" or bags.summary(tmp_path)["error"].startswith(f"the node {node} died")
    assert not any(process.is_running() for process in nodes.values())


def test_ctrl_c_stops_every_node_and_leaves_a_whole_bag(tmp_path):
    with launched(tmp_path, *ENDLESS) as launch:
        launch.wait_until_stepping()
        nodes = launch.nodes().values()
        launch.process.send_signal(signal.SIGINT)
        assert launch.process.wait(timeout=2) == 130
    assert not any(process.is_running() for process in nodes)
    topics = bags.decoded(tmp_path)
    assert json.loads(topics["/summary"][0].data)["error"] == "interrupted"
    assert len(topics["/truth/odometry"]) > bags.summary(tmp_path)["steps"] > 0


@pytest.mark.real_time
def test_real_time_keeps_to_the_clock_and_controls(astrobed, tmp_path):
    arguments = ("wheels_only", "--duration", 4)
    astrobed("sim", *arguments, "--out", tmp_path / "sim")
    astrobed("launch", *arguments, "--real-time", "--out", tmp_path / "nodes")
    summary = bags.summary(tmp_path / "nodes")
    assert (summary["error"], summary["steps"]) == (None, 40)
    assert summary["wall_seconds"] >= 4
    ideal, real = (bags.decoded(tmp_path / way)["/truth/joint_states"][-1].velocity for way in ("sim", "nodes"))
    assert real == pytest.approx(ideal, rel=0.25)


@pytest.mark.real_time
def test_in_real_time_a_stale_command_is_no_command(tmp_path):
    with launched(tmp_path, "wheels_only", "--duration", 12, "--real-time") as launch:
        launch.wait_until_stepping()
        controller = launch.nodes()["controller"]
        controller.suspend()
        time.sleep(2.5)
        controller.resume()
        launch.finish()
    topics = bags.decoded(tmp_path)
    driven = "".join("1" if any(state.effort) else "0" for state in topics["/truth/joint_states"])
    assert "1" + "0" * 15 in driven
    assert driven.endswith("1")
    assert any("command/joint_torques" in array.status[0].message for array in topics["/diagnostics"])


def test_an_rclpy_client_sees_topics_and_parameters_in_a_namespace(tmp_path):
    with launched(tmp_path, "wheels_only", "--real-time", "namespace:=chaser") as launch:
        launch.wait_until_stepping()
        seen = json.loads(run_rclpy("observer.py", "/chaser"))
    assert seen["frames"] == ["world", "chaser/base_link"]
    assert seen["clock"] > 0
    assert seen["parameters"]["rate_gain"] == 275
    assert "N m s" in seen["description"]
    assert seen["set"] is False


def test_two_runs_at_once_do_not_hear_each_other(astrobed, short_run, tmp_path):
    with launched(tmp_path / "first", "wheels_only", "--real-time") as first:
        first.wait_until_stepping()
        astrobed("launch", *SHORT, "--out", tmp_path / "second")
    bags.assert_same_bytes(short_run, tmp_path / "second")


def test_a_whole_number_sets_a_parameter_and_is_recorded(astrobed, tmp_path):
    changes = {"rate_gain": "300", "known_torque": "[0.0, 0.001, 1e-3]"}
    sets = [part for key, value in changes.items() for part in ("--set", f"components.controller.{key}={value}")]
    astrobed("sim", "pointing", *sets, "--out", tmp_path / "sim")
    (tmp_path / "short.yaml").write_text("version: 1\nextends: pointing\nduration: 100\n")
    parameters = {"scenario": tmp_path / "short.yaml"} | changes
    arguments = [part for key, value in parameters.items() for part in ("-p", f"{key}:={value}")]
    with subprocess.Popen([program("controller"), "--ros-args", *arguments]) as controller:
        astrobed("launch", tmp_path / "short.yaml", "controller:=false", "--out", tmp_path / "nodes")
        assert controller.wait(timeout=60) == 0
    commands = bags.raw(tmp_path / "nodes")["/command/joint_torques"]
    assert commands == bags.raw(tmp_path / "sim")["/command/joint_torques"][:200]
    assert "rate_gain: 300" in bags.decoded(tmp_path / "nodes")["/scenario"][0].data


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-p", "rate_gian:=1"], "did you mean `rate_gain`"),
        (["-p", "rate_gain:=-1"], "rate_gain: must be 0 or more"),
        (["-p", "rate_gain:=.nan"], "finite"),
        (["--params-file", "absent.yaml"], "absent.yaml"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(arguments, words):
    command = [program("controller"), "--ros-args", "-p", "scenario:=pointing", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode == 2
    assert words in result.stderr
    assert "panicked" not in result.stderr


def test_killing_the_launcher_leaves_no_node(tmp_path):
    with launched(tmp_path, *ENDLESS) as launch:
        launch.wait_until_stepping()
        nodes = list(launch.nodes().values())

    def has_ended(node):
        try:
            return node.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert len(nodes) == 6
    wait_for(lambda: all(map(has_ended, nodes)), "end of the nodes")
