"""Every command beside a closed pipe, a full disk, a wrong suffix and Ctrl-C."""

import json
import os
import resource
import signal
import subprocess
import time

import psutil
import pytest
from foreign_bags import counts, info
from launches import ROOT, wait_for
from rosbags.highlevel import AnyReader

PROBLEMS = ROOT / "config" / "problems"
SLEW, DOCKING = ("plan", "slew", PROBLEMS / "agile.yaml"), ("plan", "docking", PROBLEMS / "envisat_approach.yaml")
SHORT = ("wheels_only", "--duration", 20)
BAG = ROOT / "tests" / "released" / "0.1.0" / "run"
CAMPAIGN = BAG.with_name("campaign")
# Each with a name that suits its --out.
WRITERS = {
    "sim": (("sim", *SHORT), "out"),
    "campaign": (("campaign", *SHORT, "--runs", 2), "out"),
    "merge": (("merge", CAMPAIGN), "out"),
    "plan slew": (SLEW, "out.csv"),
    "plan docking": (DOCKING, "out.csv"),
    "report": (("report", BAG), "out"),
    "bag export": (("bag", "export", BAG), "out"),
    "rerun": (("replay", BAG, "--rerun", "controller"), "out"),
}
PRINTERS = {
    "help": ("--help",),
    "new": ("new", "--list"),
    "check": ("check", "pointing", "--print"),
    "export": ("export", "urdf", "hub"),
    "size": ("size", PROBLEMS / "detumbling_module.yaml"),
    "bag info": ("bag", "info", BAG),
    "completions": ("completions", "bash"),
    "bad input": ("check", "absent.yaml"),
}
COMMANDS = PRINTERS | {name: (*command, "--out", out) for name, (command, out) in WRITERS.items()}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_closed_pipe_changes_neither_the_status_nor_the_files(astrobed, tmp_path, name):
    reading, closed = os.pipe()
    os.close(reading)
    outcomes = []
    for place, pipes in enumerate([{}, {"stdout": closed}, {"stdout": closed, "stderr": closed}]):
        (folder := tmp_path / str(place)).mkdir()
        result = astrobed(*COMMANDS[name], cwd=folder, **pipes)
        outcomes.append((result.returncode, sorted(file.name for file in folder.rglob("*"))))
        assert "pipe" not in (result.stderr or "")
    os.close(closed)
    assert outcomes == [outcomes[0]] * 3


@pytest.mark.parametrize("command", [*(command for command, _ in WRITERS.values()), ("launch", "slew"), ("conform",)])
def test_a_suffix_that_a_command_does_not_write_is_refused(astrobed, tmp_path, command):
    result = astrobed(*command, "--out", "results.parquet", cwd=tmp_path)
    assert (result.returncode, ".parquet" in result.stderr, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize("folder", ["gain_0.5", "slew.fast/"])
def test_a_folder_may_have_a_dot_in_its_name(astrobed, tmp_path, folder):
    assert astrobed("bag", "export", BAG, "--out", folder, cwd=tmp_path).returncode == 0


def test_a_runs_folder_may_end_in_a_word(astrobed, tmp_path):
    assert astrobed("sim", "slew", "--out", "slew.fast", cwd=tmp_path).returncode == 0


def files_of_at_most(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("size", [60_000, 400_000, 1_000_000])
def test_a_run_that_fills_the_disk_leaves_a_bag_and_a_summary_that_open(astrobed, tmp_path, size):
    result = astrobed("sim", "wheels_only", "--duration", 20_000, "--out", tmp_path, preexec_fn=files_of_at_most(size))
    assert (result.returncode, "bag_0.mcap: File too large" in result.stdout + result.stderr) == (1, True)
    assert "File too large" in json.loads((tmp_path / "summary.json").read_text())["error"]
    assert not (tmp_path / "report.html").exists()
    found = info(astrobed, tmp_path)
    with AnyReader([tmp_path / "bag"]) as reader:
        assert reader.message_count == sum(1 for _ in reader.messages()) == found["messages"]
    assert counts(found)["/truth/odometry"] > size / 5000
    assert not found["complete"]
    assert astrobed("report", tmp_path).returncode == 0


@pytest.mark.parametrize("name", ["plan slew", "plan docking", "report", "bag export"])
def test_a_full_disk_leaves_no_half_of_a_file(astrobed, tmp_path, name):
    result = astrobed(*COMMANDS[name], cwd=tmp_path, preexec_fn=files_of_at_most(2000))
    assert (result.returncode, "File too large" in result.stderr, "out" in result.stderr) == (2, True, True)
    assert not any(file.is_file() for file in tmp_path.rglob("*"))


@pytest.mark.parametrize("command", [("sim",), ("campaign", "--runs", "1")])
def test_ctrl_c_does_not_wait_for_a_planner(tmp_path, command):
    """Judged by CPU time, which a loaded machine does not stretch. The search would go on for seconds."""
    weak = [f"--set=vehicle.wheels.{wheel}.max_torque=1e-12" for wheel in range(2)]
    with subprocess.Popen([os.environ["ASTROBED"], *command, "slew", *weak, "--out", tmp_path]) as run:
        process = psutil.Process(run.pid)
        wait_for(lambda: process.cpu_times().user > 0.2, "planning")
        run.send_signal(signal.SIGINT)
        before = process.cpu_times().user
        while process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.01)
        assert process.cpu_times().user - before < 0.7
    assert run.returncode == 130
