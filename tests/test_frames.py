"""A bag's frames, robot description and stamps, held to the rules by which tf takes or refuses a transform."""

import itertools
import math
from collections import defaultdict
from xml.etree import ElementTree

import bags
import pytest
from rosbags.highlevel import AnyReader
from rosbags.interfaces import QosDurability


@pytest.mark.parametrize(
    ("scenario", "prefixes", "others"),
    [
        ("table_docking_reacsa", [""], {"target", "marker", "thruster_7", "wheel_0_link"}),
        ("cruise", [""], {"array_1_link", "gimbal_tilt_link"}),
        ("formation", ["first/", "second/", "third/"], set()),
    ],
)
def test_a_bag_has_one_tree_of_frames_that_holds_every_link(astrobed, tmp_path, scenario, prefixes, others):
    astrobed("sim", scenario, "--duration", 10, "--set", "checks=null", "--out", tmp_path)
    topics = bags.decoded(tmp_path)
    parents, stamps = defaultdict(set), defaultdict(list)
    for message in topics["/tf"] + topics["/tf_static"]:
        for link in message.transforms:
            turn = link.transform.rotation
            assert math.hypot(turn.x, turn.y, turn.z, turn.w) == pytest.approx(1)
            parents[link.child_frame_id].add(link.header.frame_id)
            stamps[link.child_frame_id].append(bags.seconds(link))
    for frame, own in stamps.items():
        assert all(earlier < later for earlier, later in itertools.pairwise([0, *own])), frame
        assert not frame.startswith("/")
        (parent,) = parents[frame]
        assert parent == "world" or parents[parent] == {"world"}
    for prefix in prefixes:
        (description,) = topics[f"/{prefix}robot_description"]
        links = {link.get("name") for link in ElementTree.fromstring(description.data).iter("link")}
        assert {prefix + name for name in links | others | {"centered_world"}} <= stamps.keys()
        assert len(stamps[f"{prefix}base_link"]) == len(topics[f"/{prefix}truth/odometry"])


def test_what_is_sent_once_is_played_back_latched(pointing_run):
    with AnyReader([pointing_run / "bag"]) as reader:
        offers = {connection.topic: connection.ext.offered_qos_profiles for connection in reader.connections}
    for topic in ("/tf_static", "/robot_description"):
        assert [offer.durability for offer in offers[topic]] == [QosDurability.TRANSIENT_LOCAL]


def test_a_thrusters_frame_has_its_x_axis_along_its_force(astrobed, tmp_path):
    astrobed("sim", "table_identify", "--duration", 1, "--out", tmp_path)
    (fixed,) = bags.decoded(tmp_path)["/tf_static"]
    pose = next(link.transform for link in fixed.transforms if link.child_frame_id == "thruster_4")
    assert (pose.translation.x, pose.translation.y) == (0.12, 0.12)
    assert 2 * math.atan2(pose.rotation.z, pose.rotation.w) == pytest.approx(-math.pi / 2)
