"""Running and reading from Python, beside the command and beside `rosbags`."""

import csv
import html
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time

import bags
import numpy as np
import pytest
from launches import ROOT

import astrobed as package
from astrobed import Bag, InputError, RunError, Simulation, campaign, plan_docking, plan_slew, run

COSTS = ("cpu_seconds", "wall_seconds")
BURN = ROOT / "tests" / "scenarios" / "burn.yaml"


def without_costs(summary):
    return {key: value for key, value in summary.items() if key not in COSTS}


def assert_is_csv(table, file):
    with file.open(newline="") as lines:
        names, *rows = csv.reader(lines)
    assert list(table) == names, file
    for name, cells in zip(names, zip(*rows, strict=True), strict=True):
        column = table[name]
        read = {"f": lambda cell: float(cell or "nan"), "i": int, "b": lambda cell: cell == "true", "O": str}
        np.testing.assert_array_equal(column, [read[column.dtype.kind](cell) for cell in cells], f"{file} {name}")


# Between them they have every type of message, several vehicles, several phases and a thinned recording.
@pytest.mark.parametrize(
    ("scenario", "duration"),
    [("pointing", 700), ("table_docking", 6), ("cruise_noisy", 9000), ("formation", 20), ("detumble", 600)],
)
def test_a_run_has_the_numbers_and_the_bag_of_the_command(astrobed, tmp_path, scenario, duration):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    astrobed("sim", scenario, "--seed", 3, "--duration", duration, "--out", theirs)
    assert astrobed("bag", "export", theirs, "--out", tmp_path / "csv").returncode == 0
    result, bag = run(scenario, set={"duration": duration}, seed=3), Bag(theirs)
    assert without_costs(result.summary) == without_costs(bags.summary(theirs))
    for topic in result.topics:
        for table in (result.table(topic), bag.table(topic)):
            assert_is_csv(table, tmp_path / "csv" / f"{topic.replace('/', '.')}.csv")
    result.save(ours)
    assert bags.raw(ours) == bags.raw(theirs)


def test_a_table_is_what_rosbags_reads(pointing_run):
    result, messages = run("pointing"), bags.decoded(pointing_run)["/truth/odometry"]
    assert result.passed
    assert result.table("/truth/odometry")["twist.twist.angular.y"].tolist() == [
        m.twist.twist.angular.y for m in messages
    ]


def test_nothing_is_written_unless_it_is_asked_for_and_nothing_is_overwritten(tmp_path, monkeypatch, pointing_run):
    monkeypatch.chdir(tmp_path)
    result = run("pointing")
    assert list(tmp_path.iterdir()) == []
    run("pointing", out="flown", topics=[])
    assert (tmp_path / "flown/bag/bag_0.mcap").read_bytes() == (pointing_run / "bag/bag_0.mcap").read_bytes()
    for again in (lambda: run("pointing", out="flown"), lambda: result.save("flown")):
        with pytest.raises(InputError, match="holds a run's"):
            again()
    with pytest.raises(FileExistsError):
        result.report().save("flown/report.html")


def test_a_result_can_be_sent_to_another_process():
    result = run("pointing")
    sent = pickle.loads(pickle.dumps(result))
    assert (sent.summary, repr(sent)) == (result.summary, repr(result))
    np.testing.assert_equal(sent.table("truth/odometry"), result.table("truth/odometry"))


def test_a_report_is_shown_inline_as_the_commands_page(pointing_run):
    frame = run("pointing").report()._repr_html_()
    assert html.unescape(frame.split('srcdoc="')[1].split('"')[0]) == (pointing_run / "report.html").read_text()
    assert Bag(pointing_run).report().html == (pointing_run / "report.html").read_text()


def test_a_dict_a_path_and_changes_say_the_same(tmp_path, monkeypatch):
    keys = {"name": "heavy", "duration": "1 min", "start": {"rate": [0.01, 1e-5, 0]}, "vehicle": {"hub": {"mass": 800}}}
    (tmp_path / "mine.yaml").write_text(json.dumps({"version": 1, "extends": "pointing"} | keys))
    monkeypatch.chdir(tmp_path)
    changes = {
        "name": "heavy",
        "duration": 60,
        "start.rate": np.array([0.01, 1e-5, 0]),
        "vehicle.mass": np.float32(800),
    }
    results = [run(tmp_path / "mine.yaml"), run({"extends": "mine.yaml"}), run({"extends": "pointing"} | keys)]
    for result in results:
        assert without_costs(result.summary) == without_costs(run("pointing", set=changes).summary)
    assert results[0].table("truth/odometry")["twist.twist.angular.x"][0] == 0.01


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: run("pointng"), "did you mean `pointing`"),
        (lambda: run("pointing", set={"vehicle.hub.mas": 1}), "set: vehicle.hub.*did you mean `mass`"),
        (lambda: run("pointing", set={"vehicle.mass": float("nan")}), "mass.*no finite number"),
        (lambda: run("pointing", set={"duration": object()}), "no object"),
        (lambda: run("pointing", seed=-1), "seed"),
        (lambda: run("pointing", run=-1), "run"),
        (lambda: run({"vehicle": "hub"}), "dict.*components"),
        (lambda: run("pointing", topics=["truth/odometri"]), "did you mean `truth/odometry`"),
        (lambda: run("pointing", topics=[]).table("truth/odometry"), "was not kept"),
        (lambda: run("pointing", topics=[]).report(), "need every topic"),
        (lambda: campaign("pointing", 0), "runs must be at least 1"),
        (lambda: plan_slew("agile", "quick"), "method"),
        (lambda: Bag(ROOT / "docs"), "docs"),
        (lambda: Simulation("pointing").run_until(float("nan")), "time"),
        (lambda: Simulation("pointing").write("command/joint_torques", {"effort": [1]}), "has 1 values, and needs 4"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_campaign_has_the_commands_files_and_each_run_can_be_repeated(astrobed, tmp_path):
    astrobed("campaign", "cruise_dispersed", "--runs", 5, "--duration", 2000, "--out", tmp_path / "theirs")
    flown = campaign("cruise_dispersed", 5, set={"duration": 2000}, out=tmp_path / "ours")
    for name in ("runs.csv", "summary.json", "report.html"):
        assert (tmp_path / "ours" / name).read_bytes() == (tmp_path / "theirs" / name).read_bytes()
    table, again = flown.table(), run("cruise_dispersed", set={"duration": 2000}, run=3)
    assert table["run"].tolist() == list(range(5))
    values = {check["name"]: check["value"] for check in again.summary["checks"] if check["value"] is not None}
    assert values
    assert values == {name: table[name][3] for name in values}


@pytest.mark.parametrize(
    ("kind", "planner", "name"), [("slew", plan_slew, "sun_avoidance"), ("docking", plan_docking, "envisat_approach")]
)
def test_a_plan_is_the_commands(astrobed, tmp_path, kind, planner, name):
    file = ROOT / "config" / "problems" / f"{name}.yaml"
    printed = json.loads(astrobed("plan", kind, file, "--out", tmp_path / "plan.csv", "--json").stdout)
    plan = planner(name)
    assert plan.measures.items() < printed.items()
    assert_is_csv(plan.table(), tmp_path / "plan.csv")


def test_a_goal_inside_a_cone_raises_the_reason():
    at_rest, cone = {"attitude": [0, 0, 0, 1]}, {"body_axis": [1, 0, 0], "direction": [1, 0, 0], "half_angle": "9 deg"}
    problem = {"inertia": np.eye(3), "start": {"attitude": [0, 0, 1, 0]}, "goal": at_rest, "keep_out": [cone]}
    with pytest.raises(RunError, match=r"no plan: .*goal"):
        plan_slew(problem | {"objective": "time", "torque_limit": 1})


def test_a_bag_of_the_first_release_is_read():
    folder = ROOT / "tests" / "released" / "0.1.0" / "run"
    bag, messages = Bag(folder), bags.decoded(folder)["/truth/joint_states"]
    assert bag.topics["/truth/joint_states"] == "sensor_msgs/msg/JointState"
    assert bag.table("truth/joint_states")["velocity[1]"].tolist() == [message.velocity[1] for message in messages]


def test_a_script_flies_by_writing_throttles_which_hold():
    simulation = Simulation(BURN, set={"components.controller": None})
    simulation.step()
    simulation.write("command/throttles", {"throttles": [1, 0, 1, 0, 0, 0, 0, 0]})
    simulation.run_until(2)
    truth = simulation.read("truth/odometry")
    assert (simulation.time, truth.time) == (2, 2)
    assert truth.position == pytest.approx([0.5 * (2 * 1.4 / 17.8) * 2**2, 0, 0], abs=1e-12)


def test_a_snapshot_and_a_reset_go_on_with_the_same_numbers():
    simulation = Simulation("pointing", set={"duration": 100})

    def rate_at_the_end():
        while simulation.step():
            pass
        assert simulation.finished
        return simulation.read("navigation/state").rate.tolist()

    assert simulation.read("navigation/state") is None
    simulation.run_until(30)
    with pytest.raises(AttributeError, match="did you mean `rate`"):
        _ = simulation.read("navigation/state").rates
    snapshot, first = simulation.snapshot(), rate_at_the_end()
    simulation.restore(snapshot)
    assert (simulation.time, rate_at_the_end()) == (30, first)
    simulation.reset()
    assert rate_at_the_end() == first
    simulation.reset(seed=8)
    assert rate_at_the_end() != first


def test_other_threads_run_meanwhile():
    flight = threading.Thread(target=run, args=["wheels_only", {"duration": "2 d"}], kwargs={"topics": []})
    flight.start()
    turns = 0
    while flight.is_alive():
        turns += 1
        time.sleep(0.001)
    assert turns > 50


# A shell's background job starts with Ctrl-C ignored.
INTERRUPTED = """
import signal
from astrobed import *
signal.signal(signal.SIGINT, signal.default_int_handler)
print(flush=True)
try:
    {}
except KeyboardInterrupt:
    print(run("pointing").passed)
"""
ENDLESS = {"duration": "3000 d", "components.recorder.period": "1 h"}
LAW = {"components.controller": {"type": f"{ROOT}/tests/python_laws.py:Damper"}}


@pytest.mark.parametrize(
    "call",
    [
        f"run('wheels_only', {ENDLESS}, out='out')",
        f"run('wheels_only', {ENDLESS | LAW}, out='out')",
        f"Simulation('wheels_only', {ENDLESS}).run_until(1e9)",
        f"campaign('wheels_only', 4, {ENDLESS}, out='out')",
        f"campaign('wheels_only', 4, {ENDLESS | LAW}, out='out')",
    ],
    ids=["run", "law", "simulation", "campaign", "campaign of a law"],
)
def test_ctrl_c_raises_and_leaves_nothing_false(tmp_path, call):
    options = {"stdout": subprocess.PIPE, "text": True, "cwd": tmp_path, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", INTERRUPTED.format(call)], **options) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            os.killpg(process.pid, signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "True\n"
        finally:
            process.kill()
    assert list(tmp_path.glob("out/runs/*/*")) == []
    if call.startswith("run"):
        assert bags.summary(tmp_path / "out")["error"] == "interrupted"
        assert bags.raw(tmp_path / "out")["/truth/odometry"]


def test_the_stubs_are_those_of_the_module_and_all_that_is_public_is_described(tmp_path):
    (tmp_path / "unlisted.txt").write_text("astrobed._native.__all__")
    stubtest = [sys.executable, "-m", "mypy.stubtest", "astrobed._native", "--ignore-positional-only", "--concise"]
    result = subprocess.run([*stubtest, "--allowlist=unlisted.txt"], capture_output=True, text=True, cwd=tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []


def test_the_gain_sweep_settles_fastest_near_critical_damping(tmp_path):
    script = ROOT / "examples" / "python" / "gain_sweep.py"
    lines = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True).splitlines()
    minutes = {line.split()[1]: float(line.split()[-2]) for line in lines if "settles in" in line}
    assert min(minutes, key=minutes.get) in ("150:", "275:")
    assert (tmp_path / "gain_sweep.png").read_bytes().startswith(b"\x89PNG")
