"""`examples/own_component`, built outside the workspace, beside the nodes and the command that know nothing of it."""

import json
import os
import subprocess

import bags
import numpy as np
import psutil
import pytest
from clients import rclpy_client
from launches import ROOT, launched

EXAMPLE = ROOT / "examples" / "own_component"
SCENARIO = EXAMPLE / "scenario.yaml"
COMMANDS = "/command/joint_torques"


def own(*arguments):
    command = [os.environ["OWN_COMPONENT"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def own_launch(out, *arguments):
    return launched(out, SCENARIO, *arguments, command=os.environ["OWN_COMPONENT"])


@pytest.fixture(scope="module")
def own_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    result = own("sim", SCENARIO, "--out", folder)
    assert (result.returncode, "PASSED" in result.stdout) == (0, True), result.stdout + result.stderr
    return folder


def test_it_is_one_short_file_that_depends_on_astrobed_alone():
    (source,) = (EXAMPLE / "src").iterdir()
    assert len(source.read_text().splitlines()) < 60
    assert (EXAMPLE / "Cargo.toml").read_text().count("path =") == 1


def test_it_flies_in_the_built_in_controllers_place(own_run, pointing_run):
    assert bags.raw(own_run)[COMMANDS] != bags.raw(pointing_run)[COMMANDS]


def test_a_percentile_of_a_field_is_that_of_the_recorded_messages(own_run):
    (check,) = (check for check in bags.summary(own_run)["checks"] if check["name"] == "gentle")
    start = bags.summary(own_run)["simulated_seconds"] - 300
    samples = {bags.seconds(message): message.effort[0] for message in bags.decoded(own_run)[COMMANDS]}
    samples = {time: effort for time, effort in samples.items() if time >= start}
    assert check["value"] == pytest.approx(np.percentile(list(samples.values()), 95), rel=1e-12)
    assert check["worst_time"] == pytest.approx(max(samples, key=samples.get))


def test_nodes_record_the_same_bytes_as_one_process(own_run, tmp_path):
    result = own("launch", SCENARIO, "--out", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    bags.assert_same_bytes(own_run, tmp_path)
    bags.assert_reruns_alike(own, tmp_path, ["controller"])


def test_a_campaign_disperses_its_settings(tmp_path):
    result = own("campaign", SCENARIO, "--runs", 2, "--out", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "components.controller.damping" in (tmp_path / "runs.csv").read_text()


def test_a_rerun_with_another_gain_differs(own_run):
    bags.assert_reruns_alike(own, own_run, ["controller"])
    result = own("replay", own_run, "--rerun", "controller", "--set", "damping=200", "--json")
    assert json.loads(result.stdout)["first_difference"]["topic"].endswith(COMMANDS[1:])


def test_plain_astrobed_opens_its_bag_but_will_not_run_its_type(astrobed, own_run, tmp_path):
    assert astrobed("report", own_run, "--out", tmp_path / "report").returncode == 0
    assert (tmp_path / "report" / "report.html").read_bytes() == (own_run / "report.html").read_bytes()
    bags.assert_reruns_alike(astrobed, own_run, ["navigation"])
    for arguments in (["sim", SCENARIO], ["launch", SCENARIO], ["replay", own_run, "--rerun", "controller"]):
        result = astrobed(*arguments, cwd=tmp_path)
        assert (result.returncode, "`spring`" in result.stderr) == (2, True), result.stderr


def test_its_settings_are_live_parameters(tmp_path):
    with rclpy_client() as client, own_launch(tmp_path, "--duration", 1e6) as launch:
        launch.wait_until_recording()
        assert not client.tune("/controller", "damping", -1.0)["accepted"]
        assert client.tune("/controller", "damping", 200.0)["accepted"]
        launch.interrupt_after_more_steps()
    steps = [step for log in bags.decoded(tmp_path)["/sync/steps"] for step in log.steps if step.changes]
    assert len(steps) == 1
    bags.assert_reruns_alike(own, tmp_path, ["controller"])


def test_the_death_of_its_program_ends_the_run_and_is_named(tmp_path):
    with own_launch(tmp_path) as launch:
        launch.wait_until_stepping()
        everyone = psutil.Process(launch.process.pid).children(recursive=True)
        (program,) = launch.nodes()["controller"].children()
        program.kill()
        status, text = launch.finish()
    assert (status, "controller" in bags.summary(tmp_path)["error"]) == (1, True), text
    assert psutil.wait_procs(everyone, timeout=5)[1] == []


@pytest.mark.real_time
def test_it_runs_in_real_time(tmp_path):
    own("launch", SCENARIO, "--real-time", "--duration", 4, "--set", "components.period=0.05", "--out", tmp_path)
    assert bags.summary(tmp_path)["error"] is None
    assert len(bags.raw(tmp_path)[COMMANDS]) > 40
    bags.assert_reruns_alike(own, tmp_path, ["controller"])
