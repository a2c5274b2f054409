"""Slews on ROS 2 nodes."""

import json
import math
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


def test_another_planners_file_is_flown_and_one_through_a_cone_is_refused(astrobed, tmp_path):
    def fly(axis):
        """Half a cosine of 150° about the axis, over twenty minutes."""
        rows = ["t;qx;qy;qz;qw;wx;wy;wz"]
        for second in range(0, 1201, 20):
            phase, whole = math.pi * second / 1200, math.radians(150)
            angle, rate = whole * (1 - math.cos(phase)) / 2, whole * math.sin(phase) * math.pi / 2400
            numbers = [second, *(part * math.sin(angle / 2) for part in axis), math.cos(angle / 2)]
            rows.append(";".join(f"{number:.12f}" for number in numbers + [part * rate for part in axis]))
        (tmp_path / "theirs.csv").write_text("\r\n".join(rows))
        changes = ["--set", "timeline.0.goal=null", "--set", "timeline.0.path=theirs.csv"]
        return astrobed("sim", "slew", *changes, "--no-record", cwd=tmp_path)

    away, through_the_sun = fly((0, -1, 0)), fly((0, 1, 0))
    assert away.returncode == 0, away.stdout + away.stderr
    assert 1260 < bags.summary(min(tmp_path.glob("results/*")))["simulated_seconds"] < 1400
    assert (through_the_sun.returncode, "keep_out.0" in through_the_sun.stdout + through_the_sun.stderr) == (1, True)
