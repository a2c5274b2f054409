"""What RViz and Foxglove are given, as an rclpy client hears it."""

import itertools
import json
import math
from xml.etree import ElementTree

import pytest
from clients import rclpy_client, seconds
from launches import ROOT, launched, wait_for
from ruamel.yaml import YAML

pytestmark = pytest.mark.real_time

VIEWS = ROOT / "config" / "views"


@pytest.mark.parametrize(
    ("scenario", "names"),
    [
        ("slew", {"keep_out.0", "keep_out.0.body_axes", "slew"}),
        ("envisat", {"target.shape", "target.keep_out", "target.corridor", "approach", "thrust"}),
    ],
    ids=["slew", "docking"],
)
def test_every_marker_and_link_has_a_frame_and_the_layouts_show_them(tmp_path, scenario, names):
    layout = YAML(typ="safe").load(VIEWS / "astrobed.rviz")["Visualization Manager"]
    model, sketches = (display.get("Topic", display.get("Description Topic")) for display in layout["Displays"][:2])
    with rclpy_client() as client, launched(tmp_path, scenario, "--real-time"):
        client.subscribe(sketches["Value"], "visualization_msgs/msg/MarkerArray")
        client.subscribe(model["Value"], "std_msgs/msg/String", latched=True)
        client.subscribe("/tf", "tf2_msgs/msg/TFMessage")
        client.subscribe("/tf_static", "tf2_msgs/msg/TFMessage", latched=True)
        client.subscribe("/rosout", "rcl_interfaces/msg/Log", latched=True)

        def drawn():
            heard = (marker for array in client.heard(sketches["Value"], since=-30) for marker in array["markers"])
            markers = {marker["ns"]: marker for marker in heard if marker["points"]}
            return markers.keys() >= names and markers

        def latest(topic):
            return wait_for(lambda: client.heard(topic, since=-1), topic)[0]

        markers = wait_for(drawn, "markers")
        wait_for(lambda: any(log["msg"].startswith("phase ") for log in client.heard("/rosout")), "word of a phase")
        frames = {link["child_frame_id"] for link in latest("/tf")["transforms"]}
        fixed = latest("/tf_static")["transforms"]
        stamps = [seconds(message["transforms"][0]["header"]["stamp"]) for message in client.heard("/tf")]
        robot = ElementTree.fromstring(latest(model["Value"])["data"])
        logs, scene = (
            client.heard("/rosout"),
            json.loads((VIEWS / "foxglove.json").read_text())["configById"]["3D!scene"],
        )
        assert all(client.offers(topic) for topic in scene["topics"])
    assert "hub_center_of_mass" in {link["child_frame_id"] for link in fixed}
    assert all(earlier < later for earlier, later in itertools.pairwise([0, *stamps]))
    assert frames >= {marker["header"]["frame_id"] for marker in markers.values()}
    assert frames >= {link.get("name") for link in robot.iter("link")}
    assert frames >= {layout["Global Options"]["Fixed Frame"], scene["followTf"]}
    assert any(log["name"] == "recorder" and log["msg"].startswith("phase ") for log in logs)
    if "target.keep_out" in markers:
        assert all(
            math.hypot(end["y"] / 3, end["z"] / 2) == pytest.approx(1) for end in markers["target.keep_out"]["points"]
        )
