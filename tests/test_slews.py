"""Slews on ROS 2 nodes."""

import json
import signal
from itertools import pairwise

import bags
import pytest
from launches import ROOT, launched, run_rclpy

SUCCEEDED, CANCELED, ABORTED = 4, 5, 6


def test_a_slew_on_nodes_passes_with_the_bytes_of_one_process(astrobed, tmp_path):
    for command in ("sim", "launch"):
        result = astrobed(command, "slew", "--out", tmp_path / command)
        assert result.returncode == 0, result.stdout + result.stderr
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "launch")


@pytest.mark.real_time
def test_in_real_time_control_goes_on_through_planning_failure_and_cancel(tmp_path):
    with launched(tmp_path, ROOT / "tests/scenarios/nimble.yaml", "--real-time") as launch:
        launch.wait_until_stepping()
        seen = json.loads(run_rclpy("slew_client.py"))
        launch.process.send_signal(signal.SIGINT)
        launch.finish()
    assert seen["hard"] == [ABORTED, "a new goal took over"]
    assert seen["impossible"][0] == seen["bad"][0] == ABORTED
    assert "keep_out.0" in seen["impossible"][1]
    assert "attitude has length 0" in seen["bad"][1]
    assert [seen["cancelled"], seen["easy"]] == [[CANCELED, ""], [SUCCEEDED, ""]]

    topics = bags.decoded(tmp_path)
    for topic in ("/guidance/slew", "/command/joint_torques"):
        stamps = [bags.seconds(message) for message in topics[topic]]
        assert max(later - earlier for earlier, later in pairwise(stamps)) < 0.051, topic
    assert len({goal.id for goal in topics["/sequencer/goal"] if goal.task}) == 4
