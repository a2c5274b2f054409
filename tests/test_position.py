"""Going from place to place on ROS 2 nodes, by the timeline and by what an ordinary client sends."""

import re
import signal
import time

import bags
import pytest
from clients import rclpy_client
from launches import ROOT, launched, wait_for


@pytest.mark.parametrize("law", ["mrp", "mpc"])
def test_the_square_has_the_same_bytes_on_nodes(astrobed, tmp_path, law):
    for way in ("sim", "launch"):
        changes = ["--set", f"components.controller.law={law}", "--set", "components.dynamics.period=50 ms"]
        result = astrobed(way, "table_square", *changes, "--out", tmp_path / way)
        assert result.returncode == 0, result.stdout + result.stderr
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "launch")


def test_the_pages_scenario_and_path_are_flown(astrobed, tmp_path):
    blocks = dict(re.findall(r"```(yaml|csv)\n(.*?)```", (ROOT / "docs" / "position.md").read_text(), re.DOTALL))
    (tmp_path / "tour.yaml").write_text(blocks["yaml"])
    (tmp_path / "circle.csv").write_text(blocks["csv"])
    timeline = "[{name: timed, guidance: goto, path: circle.csv, until: {finished: true}}]"
    (tmp_path / "timed.yaml").write_text(
        f"version: 1\nextends: tour.yaml\nobstacles: null\nchecks: {{clear: null}}\ntimeline: {timeline}"
    )
    for name in ("tour", "timed"):
        result = astrobed("sim", tmp_path / f"{name}.yaml", "--out", tmp_path / name)
        assert result.returncode == 0, result.stdout + result.stderr
    (tmp_path / "circle.csv").unlink()
    bags.assert_reruns_alike(astrobed, tmp_path / "timed", ["position_guidance"])


@pytest.mark.real_time
@pytest.mark.parametrize(("twist", "wrench"), [("Twist", "WrenchStamped"), ("TwistStamped", "Wrench")])
def test_a_client_flies_it_and_its_silence_stops_it(astrobed, tmp_path, twist, wrench):
    changes = ["--set", "start.position=[-1, -1, 0]", "--duration", "600"]
    with launched(tmp_path, "table_hold", "--real-time", *changes) as launch, rclpy_client() as client:
        client.subscribe("/navigation/state", "astrobed_msgs/msg/NavigationState")
        client.advertise("/goal_pose", "geometry_msgs/msg/PoseStamped")
        client.advertise("/cmd_vel", f"geometry_msgs/msg/{twist}", reliable=twist == "Twist")
        client.advertise("/command/wrench", f"geometry_msgs/msg/{wrench}")

        def latest():
            return client.heard("/navigation/state", -1)[0]

        def send(topic, kind, fields):
            stamped = {"header": {"stamp": {"sec": 1_800_000_000}}, kind.removesuffix("Stamped").lower(): fields}
            client.publish(topic, stamped if kind.endswith("Stamped") else fields)
            time.sleep(0.03)
            return latest()["velocity"]

        def is_at_rest():
            return max(map(abs, latest()["velocity"].values())) < 0.004

        wait_for(lambda: client.heard("/navigation/state", -1), "state")
        wait_for(lambda: send("/cmd_vel", twist, {"linear": {"x": 0.08}})["x"] > 0.07, "steering", seconds=20)
        wait_for(lambda: send("/cmd_vel", twist, {"linear": {"x": float("nan")}})["x"] < 0.004, "stop", seconds=20)
        wait_for(lambda: send("/command/wrench", wrench, {"force": {"y": 1.0}})["y"] > 0.06, "push", seconds=20)
        wait_for(is_at_rest, "stop after the wrench", seconds=20)
        pose = {"position": {"x": -0.9, "y": -0.8}, "orientation": {"w": 1.0}}
        client.publish("/goal_pose", {"header": {"frame_id": "map"}, "pose": pose})
        place = pytest.approx({"x": -0.9, "y": -0.8, "z": 0}, abs=0.005)
        wait_for(lambda: latest()["position"] == place, "arrival", seconds=20)
        launch.process.send_signal(signal.SIGINT)
        assert "a message on cmd_vel is ignored: linear holds NaN" in launch.finish()[1]
    assert bags.summary(tmp_path)["breaches"] == []
    bags.assert_reruns_alike(astrobed, tmp_path, ["position_guidance", "controller"])


def test_a_python_controller_flies_the_square_by_wrenches_and_a_limp_one_does_not(astrobed, tmp_path):
    scenario = ROOT / "examples" / "python" / "wrench_law.yaml"
    for bandwidth, status in [(1.2, 0), (0.05, 1)]:
        changes = ["--set", f"components.law.bandwidth={bandwidth}", "--no-record"]
        result = astrobed("sim", scenario, *changes, "--out", tmp_path / str(status))
        assert result.returncode == status, result.stdout + result.stderr
