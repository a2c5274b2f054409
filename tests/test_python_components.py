"""One class in Python, unchanged in every way of running, and every way in which it can be wrong."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import bags
import numpy as np
import pytest
from clients import rclpy_client
from launches import ROOT, launched, wait_for
from python_laws import FILE, Damper, line_of
from tables import BURN, table

from astrobed import Bag, Component, InputError, RunError, Simulation, campaign, run

EXAMPLES = ROOT / "examples" / "python"
SCENARIO = EXAMPLES / "attitude_law.yaml"
SHORT = ["--duration", 100]
COMMANDS = "/command/joint_torques"


def using(name, /, **settings):
    return {"type": f"{FILE}:{name}"} | settings


def beside_pointing(name, /, **settings):
    return {"extends": "pointing", "duration": 10, "checks": None, "components": {"own": using(name, **settings)}}


@pytest.fixture(scope="module")
def own_run(astrobed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("law")
    result = astrobed("sim", SCENARIO, *SHORT, "--out", folder)
    assert bags.summary(folder)["error"] is None, result.stdout + result.stderr
    return folder


def test_the_example_commands_the_torque_of_its_closed_form():
    result = run("wheels_only", set={"duration": 1, "components.controller.type": f"{EXAMPLES}/attitude_law.py:Spring"})
    across, up = np.cos(np.radians(40)) / np.sqrt(2), np.sin(np.radians(40))
    axes = np.array([[x * across, y * across, up] for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))])
    on_the_hub = -axes.T @ [result.table(COMMANDS)[f"effort[{wheel}]"][0] for wheel in range(4)]
    assert on_the_hub == pytest.approx(9 * np.array([0.1, 0.2, -0.3]))


def test_nodes_record_the_same_bytes_as_one_process(astrobed, own_run, tmp_path):
    result = astrobed("launch", SCENARIO, *SHORT, "--out", tmp_path)
    assert bags.summary(tmp_path)["error"] is None, result.stdout + result.stderr
    bags.assert_same_bytes(own_run, tmp_path)
    bags.assert_reruns_alike(astrobed, tmp_path, ["controller"])


def test_a_launch_file_that_is_given_the_scenario_itself_starts_python(astrobed, own_run, tmp_path):
    shutil.copy(EXAMPLES / "attitude_law.py", tmp_path)
    (tmp_path / SCENARIO.name).write_text(SCENARIO.read_text().replace("40 min", "100 s"))
    with table(tmp_path) as rig:
        rig.scenario = tmp_path / SCENARIO.name
        for node in ("dynamics", "navigation", "attitude_reference", "sequencer", "controller"):
            rig.start_node(node, stall_timeout=60)
        rig.start_node("recorder", out=rig.out, stall_timeout=60).wait(timeout=200)
    assert bags.raw(rig.out)[COMMANDS] == bags.raw(own_run)[COMMANDS]


def test_a_script_has_the_bytes_of_the_command(own_run, tmp_path):
    run(SCENARIO, set={"duration": 100}, out=tmp_path)
    assert bags.raw(tmp_path) == bags.raw(own_run)


def test_it_flies_in_gazebo(astrobed, own_run, tmp_path):
    result = astrobed("sim", SCENARIO, *SHORT, "--plant", "gazebo", "--out", tmp_path)
    assert bags.summary(tmp_path)["error"] is None, result.stdout + result.stderr
    ours, theirs = (Bag(folder).table("truth/odometry")["twist.twist.angular.z"] for folder in (own_run, tmp_path))
    assert np.abs(ours - theirs).max() < 0.01 * np.abs(ours).max()


def test_a_rerun_takes_other_settings_and_a_replay_runs_its_node(astrobed, own_run):
    result = astrobed("replay", own_run, "--rerun", "controller", "--set", "damping=200", "--json")
    assert json.loads(result.stdout)["first_difference"]["topic"].endswith(COMMANDS[1:])
    result = astrobed("replay", own_run, "--node", "controller", "--rate", 100)
    assert result.returncode == 0, result.stdout + result.stderr


def test_opening_a_bag_or_a_campaign_runs_none_of_its_python(tmp_path):
    law, mark = tmp_path / "law.py", tmp_path / "mark"
    law.write_text(f"open({str(mark)!r}, 'w').close()\nfrom python_laws import Damper")
    changes = {"duration": 10, "components.controller": {"type": f"{law}:Damper"}}
    run("pointing", changes, out=tmp_path / "run")
    campaign("pointing", 2, changes, out=tmp_path / "campaign")
    mark.unlink()
    Bag(tmp_path / "run").report()
    for command in ("report run --out page", "replay run --rerun navigation", "merge campaign --out merged"):
        result = subprocess.run([sys.executable, "-m", "astrobed", *command.split()], cwd=tmp_path, capture_output=True)
        assert result.returncode < 2, result.stderr
    assert not mark.exists()


def test_its_settings_are_live_parameters(astrobed, tmp_path):
    with rclpy_client() as client, launched(tmp_path, SCENARIO, "--duration", 1e6) as launch:
        launch.wait_until_recording()
        assert client.tune("/controller", "damping", 200.0)["accepted"]
        launch.interrupt_after_more_steps()
    assert len([step for log in bags.decoded(tmp_path)["/sync/steps"] for step in log.steps if step.changes]) == 1
    bags.assert_reruns_alike(astrobed, tmp_path, ["controller"])


def test_a_campaign_shares_its_runs_among_processes_and_shows_no_trace_of_them(astrobed, tmp_path):
    (tmp_path / "ids").mkdir()
    worker = f"components.worker={json.dumps(using('Worker', folder=str(tmp_path / 'ids')))}"
    for threads in (1, 3):
        result = astrobed(
            "campaign",
            SCENARIO,
            "--runs",
            5,
            "--set",
            worker,
            "--threads",
            threads,
            "--out",
            tmp_path / f"by_{threads}",
        )
        assert result.returncode == 0, result.stdout + result.stderr
    assert len(list((tmp_path / "ids").iterdir())) == 1 + 3
    assert (tmp_path / "by_1/runs.csv").read_bytes() == (tmp_path / "by_3/runs.csv").read_bytes()


def test_the_campaign_example_passes(tmp_path):
    text = subprocess.check_output([sys.executable, EXAMPLES / "attitude_law.py"], cwd=tmp_path, text=True)
    assert "40 of 40 runs passed" in text


def test_an_edited_file_is_read_again_and_does_not_join_the_old_campaign(tmp_path):
    law = shutil.copy(FILE, tmp_path / "law.py")
    changes = {"duration": 10, "components.controller": {"type": f"{law}:Damper"}}
    campaign("pointing", 2, changes, out=tmp_path / "out")
    law.write_text(FILE.read_text().replace("gain: float = 100.0", "gain: float = 200.0"))
    assert run("pointing", changes).table("damper/count")["values[1]"][0] == 200
    with pytest.raises(InputError, match="Python source"):
        campaign("pointing", 4, changes, out=tmp_path / "out")


def test_a_class_without_a_file_runs_and_so_does_its_campaign():
    class Local(Damper):
        pass

    changes = {"duration": 10, "checks": None, "components.controller": {"type": Local, "gain": 7}}
    assert run("pointing", changes).table("damper/count")["values[1]"][-1] == 7
    assert campaign("pointing", 3, changes).passed


def test_a_phase_changes_a_setting_and_a_snapshot_holds_the_instance():
    later = {"name": "later", "guidance": "hold", "components": {"controller": {"gain": 5}}}
    timeline = [
        {"name": "first", "guidance": "hold", "duration": 10},
        {"name": "same", "guidance": "hold", "duration": 10},
        later,
    ]
    simulation = Simulation("pointing", set={"components.controller": using("Damper"), "timeline": timeline})
    simulation.run_until(15)
    snapshot, efforts = simulation.snapshot(), []
    assert simulation.read("damper/count").values.tolist() == [31, 100]
    for _ in range(2):
        simulation.restore(snapshot)
        simulation.run_until(19)
        efforts.append(simulation.read(COMMANDS).effort.tolist())
    assert efforts[0] == efforts[1]
    simulation.run_until(20)
    assert simulation.read("damper/count").values.tolist() == [1, 5]


def test_a_snapshot_that_cannot_be_copied_raises_the_cause():
    class Talker(Component):
        def __init__(self):
            self.module = os

    with pytest.raises(TypeError, match="module"):
        Simulation("pointing", set={"components.own.type": Talker}).snapshot()


def test_settings_arrive_in_their_types_and_in_si_units():
    written = {"angle": "90 deg", "count": 2.0, "flag": True, "name": 2024, "axis": [1, "2 mm"], "pair": [1, 2]}
    with pytest.warns(RuntimeWarning, match="LookupError"):
        result = run(beside_pointing("Echo", **written, mode="slow", loose=0.5, nested={"a": [1, "x", False]}))
    settings = result.exception.args[0]
    assert settings.pop("axis").tolist() == [1, 0.002]
    expected = {"angle": np.pi / 2, "count": 2, "flag": True, "name": "2024", "pair": (1.0, 2), "mode": "slow"}
    assert repr(settings) == repr(expected | {"loose": 0.5, "nested": {"a": [1, "x", False]}})


def test_a_sensor_reads_the_truth_only_if_it_says_so():
    result = run(beside_pointing("Sensor"))
    assert (
        result.table("gyro/rate")["vector.x"].tolist()
        == result.table("truth/odometry")["twist.twist.angular.x"][:-1].tolist()
    )
    with pytest.raises(InputError, match="does not declare reads_truth"):
        run(beside_pointing("Spy"))


@pytest.mark.parametrize(
    ("source", "entry", "words"),
    [
        ("", "type: lost.py:Law", "case.yaml:5: components.own.type: .*lost.py: No such file"),
        ("", "type: law.py", "write `law.py:Class`"),
        ("from python_laws import Echo", "type: law.py:Eko", "did you mean `Echo`"),
        ("class Law: pass", "type: law.py:Law", "derives from astrobed.Component"),
        ("x = 1\ndef (", "type: law.py:Law", "law.py:2: SyntaxError"),
        ("\n\nimport no_such", "type: law.py:Law", "law.py:3: ModuleNotFoundError"),
        ("from python_laws import Echo", "type: law.py:Echo", "components.own.angle: is missing"),
        ("from python_laws import Echo", "type: law.py:Echo, angel: 1", "did you mean `angle`"),
        ("from python_laws import Echo", "type: law.py:Echo, angle: .nan", "components.own.angle: .*no finite"),
        ("from python_laws import Echo", "type: law.py:Echo, angle: 1, count: 1.5", "count: expected a whole"),
        ("import astrobed\nclass Law(astrobed.Component): inputs = 'a'", "type: law.py:Law", "must be a list"),
        ("import astrobed\nclass Law(astrobed.Component): inputs = ['a']", "type: law.py:Law", "no component writes"),
        ("import astrobed\nclass Law(astrobed.Component): stage = 'last'", "type: law.py:Law", "stage.*not a choice"),
        (
            "import astrobed\nclass Law(astrobed.Component):\n def __init__(_): 1 / 0",
            "type: law.py:Law",
            "law.py:3: Zero",
        ),
    ],
)
def test_what_cannot_run_is_refused_with_its_place(tmp_path, source, entry, words):
    (tmp_path / "law.py").write_text(source)
    (tmp_path / "case.yaml").write_text(f"version: 1\nextends: pointing\n\ncomponents:\n  own: {{{entry}}}\n")
    with pytest.raises(InputError, match=words):
        run(tmp_path / "case.yaml", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_editors_save_it_runs(tmp_path, encoding):
    (tmp_path / "law.py").write_text(FILE.read_text(), encoding=encoding, newline="\r\n")
    assert run(
        "pointing", {"duration": 5, "checks": None, "components.controller.type": f"{tmp_path}/law.py:Damper"}
    ).passed


def test_without_the_package_the_command_says_how_to_get_it(astrobed, tmp_path):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    result = astrobed("sim", SCENARIO, env=environment | {"ASTROBED_PYTHON": sys.executable}, cwd=tmp_path)
    assert (result.returncode, "install it with pip" in result.stderr) == (2, True), result.stderr


RETURN = "return self.wrong()"
FAULTS = {
    "exception": ("np.linalg.inv(", "LinAlgError: Singular matrix"),
    "exit": ("sys.exit(", "SystemExit: enough"),
    "nan": (RETURN, "throttles holds NaN"),
    "infinite": (RETURN, "throttles holds inf"),
    "short": (RETURN, "has 3 values, and needs 8"),
    "column": (RETURN, "with the shape [8, 1]"),
    "scalar": (RETURN, "must be a flat list"),
    "complex": (RETURN, "complex128"),
    "text": (RETURN, "is a `str`"),
    "none": (RETURN, "gave None"),
    "missing": (RETURN, "nothing for command/throttles"),
    "empty": (RETURN, "empty dict"),
    "bare": (RETURN, "must be a dict"),
    "field": (RETURN, "did you mean `throttles`"),
    "topic": (RETURN, "command/throtles, which is none"),
}


def assert_names_the_fault(error, fault):
    line, words = FAULTS[fault]
    assert line_of(line) in error
    assert words in error


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_step_ends_the_run_with_its_line_and_a_readable_bag(tmp_path, fault):
    with pytest.warns(RuntimeWarning, match="controller at 1 s"):
        result = run(BURN, set={"components.controller": using("Faulty", fault=fault)}, out=tmp_path)
    assert not result.passed
    assert_names_the_fault(result.summary["error"], fault)
    assert len(bags.raw(tmp_path)["/command/throttles"]) == 10


def test_a_simulation_that_a_component_ended_steps_no_more_until_it_is_restored():
    simulation = Simulation(BURN, set={"components.controller": using("Faulty")})
    snapshot = simulation.snapshot()
    for words in ("LinAlgError", "restore or reset"):
        with pytest.raises(RunError, match=words):
            simulation.run_until(2)
    simulation.restore(snapshot)
    assert simulation.step()


@pytest.mark.parametrize("way", ["sim", "launch"])
def test_the_command_names_the_line_too(astrobed, tmp_path, way):
    result = astrobed(way, BURN, "--set", f"components.controller={json.dumps(using('Faulty'))}", "--out", tmp_path)
    assert result.returncode == 1
    assert_names_the_fault(bags.summary(tmp_path)["error"], "exception")
    assert len(bags.raw(tmp_path)["/command/throttles"]) == 10


def test_ctrl_c_ends_a_step_that_never_returns(tmp_path):
    endless = f"components.controller={json.dumps(using('Faulty', fault='endless'))}"
    with subprocess.Popen([os.environ["ASTROBED"], "sim", BURN, "--set", endless, "--out", tmp_path]) as process:
        wait_for((tmp_path / "bag").exists, "bag")
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    assert bags.summary(tmp_path)["error"] == "interrupted"


@pytest.mark.real_time
@pytest.mark.parametrize("fault", ["exception", "nan", "late", "endless"])
def test_on_the_table_a_wrong_step_ends_the_burn_and_leaves_the_valves_shut(tmp_path, fault):
    trigger = tmp_path / "now"
    with table(tmp_path, components={"controller": using("Faulty", fault=fault, trigger=str(trigger))}) as rig:
        rig.start_emulator()
        launch = rig.launch()
        rig.arm()
        rig.wait_until_burning()
        trigger.touch()
        began = time.time()
        wait_for(lambda: not rig.truth()[-1]["armed"], "disarming")
        truth = rig.truth()
        # The fault comes at the next step, and a silent controller is noticed within table.command_timeout.
        assert max(row["time"] for row in truth if row["open_valves"] == 0b101) - began < 0.1 + 0.25
        assert truth[-1]["open_valves"] == 0
        if fault != "endless":
            assert launch.finish()[0] == 1
            assert_names_the_fault(bags.summary(rig.out)["error"], "nan" if fault == "late" else fault)
            assert bags.raw(rig.out)["/command/throttles"]
