"""Vehicles as URDF and SDF, read by Python's XML parser."""

from pathlib import Path
from xml.etree import ElementTree

import bags
import pytest

VEHICLES = Path(__file__).parents[1] / "config" / "vehicles"


def exported(astrobed, *arguments):
    result = astrobed("export", *arguments)
    assert result.returncode == 0, result.stderr
    return ElementTree.fromstring(result.stdout)


def test_the_urdf_has_the_joints_of_the_topics_in_their_order(astrobed, tmp_path):
    astrobed("sim", "cruise", "--duration", 4, "--out", tmp_path / "run")
    published = bags.decoded(tmp_path / "run")["/truth/joint_states"][0].name
    assert [joint.get("name") for joint in exported(astrobed, "urdf", "solar_electric").iter("joint")] == published


@pytest.mark.parametrize("vehicle", ["servicing_craft", "flexible"])
def test_the_two_formats_describe_one_tree(astrobed, vehicle):
    robot, model = exported(astrobed, "urdf", vehicle), exported(astrobed, "sdf", vehicle).find("world/model")
    for link in robot.iter("link"):
        ours, theirs = link.find("inertial"), model.find(f"link[@name='{link.get('name')}']/inertial")
        assert theirs.findtext("mass") == ours.find("mass").get("value")
        assert theirs.findtext("pose") == ours.find("origin").get("xyz") + " 0 0 0"
        assert {entry.tag: entry.text for entry in theirs.find("inertia")} == ours.find("inertia").attrib
    for ours in robot.iter("joint"):
        theirs = model.find(f"joint[@name='{ours.get('name')}']")
        pose = model.find(f"link[@name='{theirs.findtext('child')}']/pose")
        assert pose.get("relative_to") == theirs.findtext("parent") == ours.find("parent").get("link")
        assert pose.text == ours.find("origin").get("xyz") + " 0 0 0"
        assert theirs.findtext("axis/xyz") == ours.find("axis").get("xyz")


def test_a_panel_has_a_spring(astrobed):
    model = exported(astrobed, "sdf", "flexible").find("world/model")
    assert model.findtext("joint[@name='panel_0']/axis/dynamics/spring_stiffness") == "12"


def test_a_files_name_stays_a_name(astrobed, tmp_path):
    file = tmp_path / 'my "<craft>.yaml'
    file.write_text((VEHICLES / "hub.yaml").read_text())
    assert exported(astrobed, "urdf", file).get("name") == "my___craft_"


def test_wheels_too_large_for_their_hub_are_refused(astrobed, tmp_path):
    file = tmp_path / "mine.yaml"
    file.write_text("version: 1\nextends: hub\nhub: {inertia: [0.1, 0.1, 0.1]}\n")
    result = astrobed("export", "sdf", file)
    assert (result.returncode, result.stdout) == (2, "")
    assert "mine.yaml: hub.inertia" in result.stderr
