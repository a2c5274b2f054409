"""gazebo_bridge against `dynamics`, which shares no physics with DART, and against servers that the tests start."""

import os
import shutil
import signal
import subprocess
from contextlib import contextmanager

import bags
import numpy as np
import psutil
import pytest
from launches import ROOT, launched, program, wait_for

ARTICULATED = ROOT / "tests" / "scenarios" / "articulated.yaml"
TEST_SERVER = shutil.which("astrobed-gazebo-test-server")
SPIN_UP = ["slew", "--set", "components.controller.open_loop={joint_torques: [0.1, 0, 0, 0]}"]


def run_on(plant, astrobed, out, *arguments):
    command = ["sim", *arguments] if plant == "sim" else ["launch", *arguments, "--plant", plant]
    result = astrobed(*command, "--out", out)
    assert result.returncode == 0, result.stdout + result.stderr
    return bags.decoded(out)


def series(messages, field):
    """A row for each message."""
    for name in field.split("."):
        messages = [getattr(message, name) for message in messages]
    if isinstance(messages[0], np.ndarray):
        return np.array(messages)
    return np.array([[getattr(value, axis) for axis in "xyzw" if hasattr(value, axis)] for value in messages])


def degrees_apart(ours, theirs):
    a, b = (series(run["/truth/odometry"], "pose.pose.orientation") for run in (ours, theirs))
    chord = np.minimum(np.linalg.norm(a - b, axis=1), np.linalg.norm(a + b, axis=1))
    return np.degrees(4 * np.arcsin(chord / 2)).max()


def test_the_slew_passes_and_stays_within_a_tenth_of_a_degree_of_the_simulator(astrobed, tmp_path):
    quiet = ["slew", "--set", "components.navigation=null"]
    ours, theirs = (run_on(plant, astrobed, tmp_path / plant, *quiet) for plant in ("sim", "gazebo"))
    apart = degrees_apart(ours, theirs)
    print(f"{apart:.1e} deg apart")
    assert 0 < apart < 0.1


def test_all_that_the_bridge_models_moves_as_in_the_simulator(astrobed, tmp_path):
    ours, theirs = (run_on(plant, astrobed, tmp_path / plant, ARTICULATED) for plant in ("sim", "gazebo"))
    assert ours.keys() == theirs.keys() - {"/diagnostics"}
    # DART's first-order steps of 5 ms over 4 s. Each effect in the scenario is ten times its limit or more.
    assert degrees_apart(ours, theirs) < 0.03
    for topic, field, limit in [
        ("/truth/odometry", "pose.pose.position", 5e-4),
        ("/truth/odometry", "twist.twist.angular", 3e-5),
        ("/truth/joint_states", "velocity", 3e-3),
        ("/truth/joint_states", "effort", 1e-3),
        ("/truth/propulsion", "thrusts", 1e-9),
        ("/target/truth/odometry", "pose.pose.position", 1e-6),
    ]:
        assert np.abs(series(ours[topic], field) - series(theirs[topic], field)).max() < limit, (topic, field)
    hinges = [series(run["/truth/joint_states"], "position")[:, 3:] for run in (ours, theirs)]
    assert np.abs(hinges[0] - hinges[1]).max() < 0.01

    # A command that a step overtook would show here.
    run_on("gazebo", astrobed, tmp_path / "again", ARTICULATED)
    assert bags.raw(tmp_path / "again")["/truth/odometry"] == bags.raw(tmp_path / "gazebo")["/truth/odometry"]


@pytest.mark.parametrize(
    ("scenario", "keys"),
    [
        ("servicer", ["environment.solar_flux", "vehicle.tank"]),
        ("detumble", ["environment.geomagnetic_field"]),
        ("table_slew", ["environment.bearing"]),
    ],
)
def test_what_gazebo_cannot_model_is_refused_by_name(astrobed, tmp_path, scenario, keys):
    result = astrobed("launch", scenario, "--plant", "gazebo", "--out", tmp_path / "run")
    assert result.returncode == 2
    assert all(key in result.stderr for key in keys), result.stderr


def test_no_other_program_links_against_gazebo():
    def links(path):
        return "-transport" in subprocess.run(["ldd", path], capture_output=True, text=True, check=True).stdout

    assert links(program("gazebo_bridge"))
    assert not links(program("dynamics"))
    assert not links(os.environ["ASTROBED"])


def test_a_server_that_dies_is_named(tmp_path):
    with launched(tmp_path / "run", *SPIN_UP, "--plant", "gazebo") as launch:
        launch.wait_until_stepping()
        launch.nodes()["gazebo_bridge"].children()[0].kill()
        status, text = launch.finish()
    assert status == 1
    assert "has ended (signal: 9" in text


def test_the_bridges_own_server_dies_with_it(tmp_path):
    with launched(tmp_path / "run", *SPIN_UP, "--plant", "gazebo") as launch:
        launch.wait_until_stepping()
        bridge = launch.nodes()["gazebo_bridge"]
        server = bridge.children()[0]
        bridge.kill()
        wait_for(lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE, "end of the server")


@pytest.fixture
def users_server(astrobed, tmp_path, monkeypatch):
    """Starts a server on an exported world, with changes to its text, and waits for its clock."""
    for variable in ("IGN_PARTITION", "GZ_PARTITION"):
        monkeypatch.setenv(variable, f"test-{os.getpid()}-{tmp_path.name}")

    @contextmanager
    def start(*exported, edit=("", "")):
        world = tmp_path / "world.sdf"
        world.write_text(astrobed("export", "sdf", *exported).stdout.replace(*edit))
        with subprocess.Popen([TEST_SERVER, world] if TEST_SERVER else ["gz", "sim", "-s", world]) as server:
            try:
                gazebo_tool("topic", "-e", "-n", "1", "-t", "/world/astrobed/clock")
                yield server
            finally:
                server.kill()

    return start


def gazebo_tool(tool, *arguments):
    program = [f"/usr/libexec/ignition/transport11/ign-transport-{tool}"] if TEST_SERVER else ["gz", tool]
    return subprocess.run([*program, *arguments], capture_output=True, text=True, check=True, timeout=60).stdout


def joint_state():
    """Gazebo's stamp, and its joints' rates."""
    text = gazebo_tool("topic", "-e", "-n", "1", "-t", "/world/astrobed/model/spacecraft/joint_state")
    lines = [line.strip().partition(": ") for line in text.splitlines()]
    values = {key: [float(value) for name, _, value in lines if name == key] for key in ("sec", "velocity")}
    return values["sec"][0], np.array(values["velocity"][:4])


def test_a_joined_server_is_left_without_torque_and_cannot_be_joined_again(astrobed, users_server, tmp_path):
    with users_server(*SPIN_UP):
        with launched(tmp_path / "run", *SPIN_UP, "--plant", "gazebo") as launch:
            launch.wait_until_stepping()
            launch.process.send_signal(signal.SIGINT)
            assert "joining the server" in launch.finish()[1]
        then, before = joint_state()
        messages = "ignition.msgs" if TEST_SERVER else "gz.msgs"
        types = ["--reqtype", f"{messages}.WorldControl", "--reptype", f"{messages}.Boolean", "--timeout", "10000"]
        gazebo_tool("service", "-s", "/world/astrobed/control", *types, "--req", "pause: true, multi_step: 1000")
        wait_for(lambda: joint_state()[0] >= then + 5, "five more seconds")
        # The last torque would have added 3 rad/s.
        assert np.abs(joint_state()[1] - before).max() < 0.01

        result = astrobed("launch", *SPIN_UP, "--plant", "gazebo", "--out", tmp_path / "again")
        assert result.returncode == 1
        assert "start the server afresh" in result.stderr


@pytest.mark.parametrize(
    ("exported", "edit", "words"),
    [
        ("slew_flexible", ("", ""), "the world of another vehicle"),
        ("slew", ("<izz>4809.8", "<izz>4000.8"), "misses the start's rate"),
    ],
)
def test_a_wrong_world_is_refused(astrobed, users_server, tmp_path, exported, edit, words):
    turning = ["--set", "start.rate=[0, 0, 0.1]"]
    with users_server(exported, *turning, edit=edit):
        result = astrobed("launch", "slew", *turning, "--plant", "gazebo", "--out", tmp_path / "run")
    assert result.returncode == 1
    assert words in result.stderr
