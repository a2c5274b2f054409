"""Worlds that a lab writes and starts itself, and vehicles made from their models."""

import json
import re

import bags
import numpy as np
import pytest
from gazebos import ARTICULATED, GAZEBO, JOINTS, ODOMETRY, WORLDS, apart, degrees_apart, fly, gz, series, users_server
from launches import ROOT, launched

POSITION = "pose.pose.position"
THRUSTERS = [{"position": [0, y, 0], "direction": [1, 0, 0], "thrust": 1, "specific_impulse": 50} for y in (-0.1, 0.1)]


def imported(astrobed, model, file):
    result = astrobed("new", file, "--from", model)
    assert result.returncode == 0, result.stderr
    return result.stdout


def scenario(folder, vehicle, commands, **keys):
    components = {"period": 0.1, "dynamics": {"period": 0.02}, "controller": {"open_loop": commands}}
    timeline = [{"name": "run", "guidance": "hold"}]
    whole = {"version": 1, "duration": 3, "vehicle": vehicle, "components": components, "timeline": timeline}
    (folder / "scenario.yaml").write_text(json.dumps(whole | keys))
    return folder / "scenario.yaml"


@pytest.fixture
def on_the_table(astrobed, tmp_path):
    imported(astrobed, WORLDS / "lab.sdf", tmp_path / "puck.yaml")
    vehicle, commands = {"extends": "puck.yaml", "thrusters": THRUSTERS}, {"throttles": [1, 1], "joint_torques": [0.02]}
    floor = {"bearing": {"kind": "flat", "floor_tilt": [1e-3, 0]}}
    return scenario(tmp_path, vehicle, commands, environment=floor, start={"wheel_speeds": [10]})


@pytest.mark.parametrize("finds_plugin", [True, False])
def test_a_labs_world_is_joined_again_and_again(astrobed, tmp_path, on_the_table, finds_plugin):
    ours = fly(astrobed, tmp_path / "ours", on_the_table)
    with users_server(WORLDS / "lab.sdf", tmp_path, "-r", finds_plugin=finds_plugin) as terminal:
        for way in ("sim", "launch"):
            theirs = fly(astrobed, tmp_path / way, on_the_table, *GAZEBO, way=way, env=terminal)
            assert bags.summary(tmp_path / way)["warnings"] == []
            assert degrees_apart(ours, theirs) < 0.1
            assert apart(ours, theirs, ODOMETRY, POSITION) < 2e-3
            # The model's damping takes 6 rad/s, so it must act just once.
            assert apart(ours, theirs, JOINTS, "velocity") < 0.01

        ahead = ["--duration=6", "--set=components.controller.open_loop.joint_torques=[0.01]"]
        path = series(fly(astrobed, tmp_path / "hit", on_the_table, *ahead, *GAZEBO, env=terminal)[ODOMETRY], POSITION)
        assert 0.7 < path[:, 0].max() < 0.8
        assert "touched `post`" in bags.summary(tmp_path / "hit")["warnings"][0]


def test_a_world_that_cannot_run_the_scenario_says_why(astrobed, tmp_path, on_the_table):
    with users_server(WORLDS / "lab.sdf", tmp_path) as terminal:
        for index, (change, words) in enumerate(
            [
                ("vehicle.hub.mass=17", "its mass is 16.000000 kg, and the vehicle's 17"),
                ("vehicle.hub.center_of_mass.1=0.01", "its centre of mass"),
                ("vehicle.wheels.0.inertia=0.006", "`flywheel` does not turn the mass and inertia of wheel_0"),
                ("vehicle.wheels.0.axis=[1, 0, 0]", "no joint with the place and axis of wheel_0"),
                ("components.dynamics.period=5 ms", "does not divide"),
                ("start.position=[5, 0, 0]", "has fallen"),
            ]
        ):
            fly(astrobed, tmp_path / str(index), on_the_table, "--set", change, *GAZEBO, status=1, env=terminal)
            assert words in bags.summary(tmp_path / str(index))["error"]


def test_a_model_that_is_removed_ends_the_run_and_not_the_server(astrobed, tmp_path):
    (tmp_path / "world.sdf").write_text(astrobed("export", "sdf", "pair_chaser").stdout)
    never_docks = ["pair_chaser", "--duration=1e5", "--set=timeline.0.until=null", *GAZEBO]
    with (
        users_server(tmp_path / "world.sdf", tmp_path) as terminal,
        launched(tmp_path / "run", *never_docks, env=terminal) as launch,
    ):
        launch.wait_until_stepping()
        assert (
            "busy with another run" in astrobed("sim", *never_docks, "--out", tmp_path / "second", env=terminal).stdout
        )
        types = ["--reqtype", "gz.msgs.Entity", "--reptype", "gz.msgs.Boolean", "--timeout", "10000"]
        for model in ("spacecraft_target", "spacecraft"):
            gz(
                "service",
                "-s",
                "/world/astrobed/remove",
                *types,
                "--req",
                f'name: "{model}", type: MODEL',
                env=terminal,
            )
        status, text = launch.finish()
        assert (status, "was removed" in text) == (1, True), text
        assert "/world/astrobed/control" in gz("service", "--list", env=terminal)


def test_a_world_that_the_first_release_exported_still_runs(astrobed, tmp_path):
    ours = fly(astrobed, tmp_path / "ours", ARTICULATED)
    with users_server(WORLDS / "articulated_0.1.0.sdf", tmp_path, finds_plugin=False) as terminal:
        result = astrobed("launch", ARTICULATED, *GAZEBO, "--out", tmp_path / "theirs", env=terminal)
    assert (result.returncode, "joined the Gazebo server" in result.stderr) == (0, True), result.stderr
    theirs = bags.decoded(tmp_path / "theirs")
    assert bags.summary(tmp_path / "theirs")["warnings"] == []
    assert degrees_apart(ours, theirs) < 0.03
    # That world has the wheels' friction, which takes 3e-3 rad/s in a step from one at its limit.
    assert apart(ours, theirs, JOINTS, "velocity") < 4e-3


@pytest.mark.parametrize("run", [["formation", "--duration=100", "--set=checks=null"], ["table_slew"], ["pair_chaser"]])
def test_an_exported_world_is_joined(astrobed, tmp_path, run):
    (tmp_path / "world.sdf").write_text(astrobed("export", "sdf", *run).stdout)
    with users_server(tmp_path / "world.sdf", tmp_path) as terminal:
        result = astrobed("sim", *run, *GAZEBO, "--no-record", "--out", tmp_path / "run", env=terminal)
    assert (result.returncode, "joined the Gazebo server" in result.stderr) == (0, True), result.stdout + result.stderr


def test_somebody_elses_world_is_left_alone(astrobed, tmp_path):
    (tmp_path / "other.sdf").write_text('<sdf version="1.9"><world name="warehouse"/></sdf>')
    with users_server(tmp_path / "other.sdf", tmp_path) as terminal:
        result = astrobed("sim", ARTICULATED, *GAZEBO, "--out", tmp_path / "run", env=terminal)
    assert (result.returncode, "started Gazebo" in result.stderr) == (0, True), result.stderr


def test_a_urdf_flies_in_our_plant_as_gazebos_own_reading_of_it_does(astrobed, tmp_path):
    """libsdformat converts the file, so no frame or inertia on Gazebo's side has been through our reader."""
    notes = imported(astrobed, WORLDS / "cubesat.urdf", tmp_path / "cubesat.yaml")
    assert ("`rw_a` is wheel_0" in notes, "`wing_drive` is array_0" in notes) == (True, True)
    start = {"rate": [0.3, -0.2, 0.4], "wheel_speeds": [100], "hinge_angles": [0.5]}
    run = scenario(tmp_path, "cubesat.yaml", {"joint_torques": [0.01, 0.002]}, start=start)
    model = re.search("<model.*</model>", gz("sdf", "--print", WORLDS / "cubesat.urdf"), re.DOTALL)[0]
    model = model.replace("</model>", '<plugin filename="astrobed-plant-system" name="astrobed::Plant"/></model>')
    physics = "<physics name='fast' type='dart'><real_time_factor>0</real_time_factor></physics>"
    (tmp_path / "world.sdf").write_text(f"<sdf version='1.11'><world name='room'>{physics}{model}</world></sdf>")
    ours = fly(astrobed, tmp_path / "ours", run)
    with users_server(tmp_path / "world.sdf", tmp_path) as terminal:
        theirs = fly(astrobed, tmp_path / "theirs", run, *GAZEBO, env=terminal)
    assert 0 < degrees_apart(ours, theirs) < 0.05
    assert apart(ours, theirs, ODOMETRY, POSITION) < 1e-4
    assert apart(ours, theirs, JOINTS, "velocity") < 1e-3


@pytest.mark.parametrize("kind", ["urdf", "sdf"])
@pytest.mark.parametrize("vehicle", sorted(file.stem for file in (ROOT / "config" / "vehicles").iterdir()))
def test_a_shipped_vehicle_comes_back_from_its_export(astrobed, tmp_path, vehicle, kind):
    def numbers(reference):
        urdf = astrobed("export", "urdf", reference).stdout
        inertials = "".join(re.findall("<inertial>.*?</inertial>|<joint.*?<axis.*?>", urdf, re.DOTALL))
        return np.array(re.findall(r"(?<=[ \"])-?\d[\d.e-]*", inertials), dtype=float)

    (tmp_path / f"model.{kind}").write_text(astrobed("export", kind, vehicle).stdout)
    imported(astrobed, tmp_path / f"model.{kind}", tmp_path / "back.yaml")
    # The export lends a wheel a share of the hub's mass, in which the import then counts the tank.
    assert numbers(tmp_path / "back.yaml") == pytest.approx(numbers(vehicle), rel=1e-3, abs=0.03)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_as_windows_saves_it_gives_the_same_vehicle(astrobed, tmp_path, encoding):
    (tmp_path / "saved.urdf").write_text("\n" + (WORLDS / "cubesat.urdf").read_text(), encoding, newline="\r\n")
    for model, name in ((tmp_path / "saved.urdf", "saved.yaml"), (WORLDS / "cubesat.urdf", "clean.yaml")):
        imported(astrobed, model, tmp_path / name)
    assert (tmp_path / "saved.yaml").read_text() == (tmp_path / "clean.yaml").read_text()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            'value="12"',
            'value="12,5"',
            "bad.urdf:13: link `bus`, mass: expected a number, found `12,5`; write a decimal",
        ),
        ('value="12"', 'value="-12"', "negative mass"),
        ('value="12"', 'value="nan"', "expected a number"),
        ('value="12"', 'value="${mass}"', "run xacro"),
        ('izz="0.15"', 'izz="15"', "gives no real vehicle"),
        ('type="revolute"', 'type="prismatic"', "joint `wing_drive`: is prismatic"),
        ('<child link="wing"/>', '<child link="wnig"/>', "`wnig`, which is no link"),
        ('<child link="wing"/>', '<child link="camera"/>', "closes a loop"),
        (
            '<parent link="bus"/>\n    <child link="wing"/>',
            '<parent link="wing"/><child link="wing"/>',
            "is not joined",
        ),
        (
            '<parent link="bus"/>\n    <child link="wing"/>',
            '<parent link="rotor_a"/><child link="wing"/><origin xyz="0 1 0"/>',
            "no gimbal",
        ),
        ('<axis xyz="0 0 1"/>', '<axis xyz="0 0 0"/>', "an axis of no length"),
        ("</robot>", "", "not well-formed XML"),
        ("</robot>", "<a>" * 100_000, "nested deeper than the limit"),
    ],
    ids=range(13),
)
def test_a_bad_model_is_refused_by_its_place_and_cause(astrobed, tmp_path, old, new, words):
    (tmp_path / "bad.urdf").write_text((WORLDS / "cubesat.urdf").read_text().replace(old, new))
    result = astrobed("new", "mine", "--from", "bad.urdf", cwd=tmp_path)
    assert (result.returncode, words in result.stderr) == (2, True), result.stderr
    assert not (tmp_path / "mine.yaml").exists()
