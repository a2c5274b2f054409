"""One list of faults in one process, on nodes, in Gazebo and on the emulated table."""

import bags
import numpy as np
import pytest
from gazebos import GAZEBO, JOINTS, fly, series
from launches import ROOT
from tables import table

FAULTS = ROOT / "tests" / "scenarios" / "faults.yaml"
SHORT_CUBESAT = ["cubesat", "--duration=3 min", "--set=checks=null", "--set=faults.0.at=2 min"]
SHORT_CUBESAT += ["--set=start.rate=[0, 0, 0.1 deg/s]", "--set=timeline.1.duration=1 min"]


def events(folder):
    summary = bags.summary(folder)
    return [fault["part"] for fault in summary["faults"]], [found["part"] for found in summary.get("findings", [])]


@pytest.mark.parametrize("run", [[FAULTS], SHORT_CUBESAT], ids=["thruster, sensor and topics", "wheel"])
def test_faults_give_the_same_bytes_on_nodes(astrobed, tmp_path, run):
    for way in ("sim", "launch"):
        result = astrobed(way, *run, "--out", tmp_path / way)
        assert result.returncode == 0, result.stdout + result.stderr
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "launch")
    faults, findings = events(tmp_path / "launch")
    assert findings == faults[:1] != []


def test_a_thruster_dies_and_is_found_in_gazebo(astrobed, tmp_path):
    topics = fly(astrobed, tmp_path / "run", FAULTS, *GAZEBO)
    thrusts, times = (
        series(topics["/truth/propulsion"], "thrusts")[:, 0],
        map(bags.seconds, topics["/truth/propulsion"]),
    )
    is_dead = np.array(list(times)) > 3.001
    assert thrusts[is_dead].max() == 0 < thrusts[~is_dead].max()
    assert events(tmp_path / "run")[1] == ["thruster 0"]


def test_a_wheel_seizes_and_is_found_in_gazebo(astrobed, tmp_path):
    ours = fly(astrobed, tmp_path / "ours", *SHORT_CUBESAT)
    theirs = fly(astrobed, tmp_path / "theirs", *SHORT_CUBESAT, *GAZEBO)
    speeds = [series(run[JOINTS], "velocity") for run in (ours, theirs)]
    assert abs(speeds[1][-1, 2]) < 0.01 < 10 < abs(speeds[1][:, 2]).max()
    assert speeds[1][-1] == pytest.approx(speeds[0][-1], abs=1)
    assert events(tmp_path / "theirs") == (["wheel 2"], ["wheel 2"])


@pytest.mark.real_time
def test_a_valve_that_sticks_open_on_the_emulated_table_ends_the_run(tmp_path):
    faults = [{"at": "2 s", "thruster": 0, "kind": "stuck_open"}]
    with table(tmp_path, extends="table_hold", duration="4 s", faults=faults) as lab:
        lab.start_emulator()
        status, text = lab.launch().finish()
    assert (status, "motion_mismatch" in text) == (1, True), text
    assert events(lab.out)[0] == ["thruster 0"]
