"""`astrobed replay --rerun`, and the live tuning that it must reproduce."""

import json

import bags
import pytest
from clients import rclpy_client
from launches import ROOT, launched

pytestmark = pytest.mark.real_time

FLIGHT = ["dynamics", "navigation", "attitude_reference", "sequencer", "controller"]
RUNS = {
    "pointing": FLIGHT,
    "slew": ["slew_planner", "sequencer"],
    "envisat": ["docking_guidance", "controller"],
    "cruise": ["platform_reference", "cm_estimator", "controller"],
    ROOT / "tests" / "scenarios" / "mixed_periods.yaml": FLIGHT,
}


@pytest.mark.parametrize("scenario", RUNS, ids=lambda scenario: getattr(scenario, "stem", scenario))
def test_unchanged_every_node_gives_the_same_bytes(astrobed, tmp_path, scenario):
    astrobed("sim", scenario, *(["--duration", 20000] if scenario == "cruise" else []), "--out", tmp_path)
    bags.assert_reruns_alike(astrobed, tmp_path, RUNS[scenario])


def test_a_changed_gain_differs_where_a_whole_run_first_does(astrobed, pointing_run, tmp_path):
    change = "components.controller.attitude_gain=12"
    astrobed("sim", "pointing", "--set", change, "--out", tmp_path / "whole")
    topic = "/command/joint_torques"
    pairs = zip(bags.raw(pointing_run)[topic], bags.raw(tmp_path / "whole")[topic], strict=True)
    first = next(new for old, new in pairs if old != new)

    arguments = ("--rerun", "controller", "--set", "attitude_gain=12", "--json", "--out", tmp_path / "rerun")
    result = astrobed("replay", pointing_run, *arguments)
    difference = json.loads(result.stdout)["first_difference"]
    assert (result.returncode, difference["topic"], difference["time"]) == (1, topic[1:], first[0] / 1e9)
    assert first[0] > 0
    rerun = bags.raw(tmp_path / "rerun")
    assert first in rerun[topic]
    assert rerun["/navigation/state"] == bags.raw(pointing_run)["/navigation/state"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--rerun", "controler"], "did you mean `controller`"),
        (["--rerun", "slew_planner"], "had no slew_planner"),
        (["--rerun", "controller", "--set", "rate_gian=1"], "did you mean `rate_gain`"),
        (["--rerun", "controller", "--set", "rate_gain=-1"], "0 or more"),
        (["--rerun", "controller", "--set", "components.period=1"], "which nodes step when"),
        (["--rerun", "controller", "--loop"], "cannot be used with"),
    ],
)
def test_a_bad_request_is_refused(astrobed, pointing_run, arguments, words):
    result = astrobed("replay", pointing_run, *arguments)
    assert (result.returncode, words in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize("pacing", [["--real-time", "--duration", 8], ["--duration", 1e6]], ids=["real", "lockstep"])
def test_a_gain_tuned_live_takes_effect_and_is_rerun(astrobed, tmp_path, pacing):
    with rclpy_client() as client, launched(tmp_path, "wheels_only", *pacing) as launch:
        launch.wait_until_recording()
        for bad, words in [(-1.0, "0 or more"), (float("nan"), "NaN"), ("fast", "fast")]:
            seen = client.tune("/controller", "rate_gain", bad)
            assert (seen["accepted"], seen["value"], words in seen["reason"]) == (False, 275, True), seen
        assert client.tune("/controller", "rate_gain", 40) == {
            "accepted": True,
            "reason": "",
            "value": 40,
            "least": [0],
        }
        assert not client.tune("/controller", "lockstep", "--real-time" in pacing)["accepted"]
        launch.finish() if "--real-time" in pacing else launch.interrupt_after_more_steps()
    steps = [step for log in bags.decoded(tmp_path)["/sync/steps"] for step in log.steps if step.changes]
    assert [step.changes for step in steps] == [["components.controller.rate_gain=40"]]
    bags.assert_reruns_alike(astrobed, tmp_path, FLIGHT)
    untuned = astrobed("replay", tmp_path, "--rerun", "controller", "--set", "rate_gain=275", "--json")
    changed_at = steps[0].stamp.sec + steps[0].stamp.nanosec / 1e9
    assert json.loads(untuned.stdout)["first_difference"]["time"] == pytest.approx(changed_at)


def test_a_ros_parameter_file_is_the_same_as_the_scenarios_values(astrobed, tmp_path):
    file = tmp_path / "gains.yaml"
    file.write_text(
        "/**:\n  ros__parameters: {attitude_gain: 12}\n"
        "controller:\n  ros__parameters: {known_torque: [0, 0.001, 1e-3]}\n"
        "navigation:\n  ros__parameters:\n    attitude: {sigma: 0.01}\n"
        # As `ros2 param dump` gives them for any node.
        "    start_type_description_service: true\n"
        "    qos_overrides:\n      /parameter_events: {publisher: {depth: 1000}}\n"
        "      /truth/odometry: {subscription: {reliability: best_effort}}\n"
    )
    changes = [
        "controller.attitude_gain=12",
        "controller.known_torque=[0,0.001,0.001]",
        "navigation.attitude.sigma=0.01",
    ]
    short = ("pointing", "--duration", 400)
    astrobed("sim", *short, *(f"--set=components.{change}" for change in changes), "--out", tmp_path / "sim")
    astrobed("launch", *short, f"params_file:={file}", "--out", tmp_path / "nodes")
    topic = "/command/joint_torques"
    assert bags.raw(tmp_path / "nodes")[topic] == bags.raw(tmp_path / "sim")[topic]
