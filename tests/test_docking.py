"""Docking, and the whole mission, on ROS 2 nodes."""

import json
import signal

import bags
from launches import launched, run_rclpy

SUCCEEDED, CANCELED = 4, 5
NODES = (
    "dynamics navigation platform_reference attitude_reference cm_estimator slew_planner docking_guidance controller"
)


def test_the_bare_command_flies_the_whole_mission_with_the_bytes_of_one_process(astrobed, tmp_path):
    astrobed("sim", "servicer", "--out", tmp_path / "sim")
    result = astrobed("--out", tmp_path / "nodes")
    assert result.returncode == 0, result.stdout + result.stderr
    phases = [phase["name"] for phase in bags.summary(tmp_path / "nodes")["phases"]]
    assert phases == ["cruise", "slew", "rendezvous", "dock", "brake", "settle"]
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "nodes")
    reporters = {array.status[0].name for array in bags.decoded(tmp_path / "nodes")["/diagnostics"]}
    assert reporters >= {f"/{node}" for node in NODES.split()}


def test_the_action_aborts_on_a_cancel_and_then_docks(tmp_path):
    waiting = ("--set", "timeline=[{name: wait, guidance: hold}]", "--duration", "1e5")
    with launched(tmp_path, "envisat", *waiting) as launch:
        launch.wait_until_stepping()
        aborted, docked = json.loads(run_rclpy("dock_client.py"))
        launch.process.send_signal(signal.SIGINT)
        launch.finish()
    assert (aborted[0], docked[0]) == (CANCELED, SUCCEEDED)
    assert "descent" in docked[1]
    assert bags.decoded(tmp_path)["/docking_guidance/status"][-1].stage == "docked"
    checks = {check["name"]: check["passed"] for check in bags.summary(tmp_path)["checks"]}
    assert checks["clear_of_the_target"]
