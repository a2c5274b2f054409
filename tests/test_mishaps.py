"""A run in real time that loses a node, its recorder or its disk."""

import json
import subprocess
import time

import bags
import psutil
import pytest
from clients import rclpy_client, seconds
from launches import launched, program, wait_for
from tables import table

pytestmark = pytest.mark.real_time


def test_after_kill_9_of_the_recorder_all_but_the_last_second_is_read(astrobed, tmp_path):
    with rclpy_client() as client, launched(tmp_path, "wheels_only", "--real-time") as launch:
        client.subscribe("/truth/odometry", "nav_msgs/msg/Odometry", latched=True)
        wait_for(lambda: len(client.heard("/truth/odometry")) > 25, "odometry")
        recorder = launch.nodes()["recorder"]
        published = seconds(client.heard("/truth/odometry", since=-1)[0]["header"]["stamp"])
        recorder.kill()
        launch.finish()
    found = json.loads(astrobed("bag", "info", tmp_path, "--json").stdout)
    assert not found["complete"]
    assert found["topics"]["/truth/odometry"]["count"] > 10 * (published - 1) > 0
    assert astrobed("report", tmp_path).returncode == 0
    bags.assert_reruns_alike(astrobed, tmp_path, ["controller"])


@pytest.mark.parametrize("node", ["controller", "sequencer"])
def test_a_node_that_is_killed_and_started_again_rejoins(astrobed, tmp_path, node):
    with launched(tmp_path, "wheels_only", "--real-time", "--duration", 9) as launch:
        launch.wait_until_recording()
        time.sleep(1.5)
        victim = launch.nodes()[node]
        arguments = victim.cmdline()[1:]
        victim.kill()
        time.sleep(2)
        with subprocess.Popen([program(node), *arguments]) as again:
            launch.finish()
            again.terminate()
    assert bags.summary(tmp_path)["error"].startswith(f"the node {node} died (signal: 9")
    driven = "".join("1" if any(state.effort) else "0" for state in bags.decoded(tmp_path)["/truth/joint_states"])
    assert "10000" in driven
    assert driven.endswith("1" * 10)
    bags.assert_reruns_alike(astrobed, tmp_path, [node, "dynamics"])


@pytest.mark.parametrize(("node", "thaws"), [("dynamics", True), ("dynamics", False), ("controller", False)])
def test_a_node_that_freezes_fails_the_run_by_name(tmp_path, node, thaws):
    with launched(tmp_path, "wheels_only", "--real-time", "--duration", 3, "--set", "checks=null") as launch:
        launch.wait_until_recording()
        time.sleep(1)
        frozen = launch.nodes()[node]
        frozen.suspend()
        if thaws:
            time.sleep(1)
            frozen.resume()
        status, text = launch.finish()
    assert (status, bags.summary(tmp_path)["passed"]) == (1, False), text
    assert bags.summary(tmp_path)["error"].startswith(f"{node} fell silent")


def test_what_a_users_node_has_started_does_not_outlive_a_killed_launch(tmp_path):
    own, left = tmp_path / "controller", tmp_path / "pids"
    own.write_text(f"#!/bin/sh\nsleep 600 & echo $! >{left}.new\nsetsid sleep 600 & echo $! >>{left}.new\n")
    own.write_text(own.read_text() + f"mv {left}.new {left}\nwait\n")
    own.chmod(0o755)
    with launched(tmp_path / "out", "wheels_only", f"controller:={own}"):
        wait_for(left.exists, "user's node")
        started = [psutil.Process(int(pid)) for pid in left.read_text().split()]
    wait_for(lambda: all(map(has_ended, started)), "end of its children", seconds=10)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_node_leaves_when_ros2_launch_is_killed(tmp_path):
    """The launcher is a stand-in of the same name. An idle node would otherwise wait for ever."""
    launcher = tmp_path / "ros2"
    launcher.write_text(f"#!/bin/sh\n{program('cm_estimator')} --ros-args -p scenario:=wheels_only &\nwait\n")
    launcher.chmod(0o755)
    with subprocess.Popen([launcher, "launch"]) as process:
        node = wait_for(psutil.Process(process.pid).children, "node")[0]
        wait_for(lambda: node.num_threads() > 4, "middleware")
        process.kill()
    wait_for(lambda: has_ended(node), "end of the node", seconds=10)


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "results").mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=96k", "tmpfs", disk]).returncode:
        pytest.skip("SKIPPED: a full disk needs a mount namespace")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_ends_a_simulation_and_keeps_what_was_written(astrobed, small_disk):
    result = astrobed("sim", "wheels_only", "--out", small_disk)
    assert result.returncode == 1
    assert "No space left on device" in result.stdout + result.stderr
    assert json.loads(astrobed("bag", "info", small_disk, "--json").stdout)["messages"] > 100
    assert "No space left on device" in bags.summary(small_disk)["error"]
    assert len(bags.raw(small_disk)["/truth/odometry"]) > 10


def test_a_full_disk_does_not_stop_a_tables_control_loop(astrobed, tmp_path, small_disk):
    with table(tmp_path, duration=8) as lab:
        lab.start_emulator()
        status, text = lab.launch().finish()
        burning = [row["time"] for row in lab.truth() if row["open_valves"] and row["armed"]]
    assert status == 1
    assert "No space left on device" in text
    assert "The run goes on" in text
    assert 0 < json.loads(astrobed("bag", "info", small_disk, "--json").stdout)["duration"] < 6
    assert burning[-1] - burning[0] > 7.5
