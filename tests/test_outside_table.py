"""Docking on a table that shares no code with ours, built rightly and built wrong in one way at a time."""

import signal
import time

import pytest
from bags import summary
from launches import wait_for
from outside_tables import needs_outside_table, outside_table

pytestmark = [pytest.mark.real_time, needs_outside_table]


def test_a_rightly_built_table_docks(tmp_path):
    with outside_table(tmp_path) as (lab, launch, truth):
        lab.arm()
        status, text = launch.finish()
        assert status == 0, text
        x, y, _ = truth()["pose"]
    assert summary(lab.out)["warnings"] == []
    # The target stands at the origin, and its docking point is 0.35 m from that.
    assert (x * x + y * y) ** 0.5 == pytest.approx(0.35, abs=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--marker-yaw 90", "marker"),
        ("--wiring 2,3,0,1,4,5,6,7", "wiring"),
        ("--wiring 1,0,3,2,5,4,7,6", "wiring"),
        ("--stuck 2", "stuck"),
        ("--thrust 1.4,1.4,1.4,1.4,1.4,0,1.4,1.4", "dead"),
        ("--scale 0.1", "scale"),
    ],
)
def test_a_fault_that_shows_only_in_flight_shuts_the_valves_and_is_named(tmp_path, options, words):
    with outside_table(tmp_path, *options.split()) as (lab, launch, truth):
        lab.arm()
        shut = next(line for line in launch.process.stdout if "air_bearing: disarmed (" in line)
        refusal = lab.operate("arm")
        assert truth()["valve_seconds"] > 0
        time.sleep(0.5)
        launch.process.send_signal(signal.SIGINT)
        launch.finish()
    assert words in summary(lab.out)["error"]
    assert "motion_mismatch" in shut
    assert words in shut
    assert (refusal.returncode, words in refusal.stderr) == (1, True)


@pytest.mark.parametrize(("options", "words"), [("--up y", "up_axis"), ("--scale 1000", "mocap_scale")])
def test_a_pose_that_cannot_be_this_tables_never_arms(tmp_path, options, words):
    with outside_table(tmp_path, *options.split()) as (lab, _, truth):
        wait_for(lambda: words in lab.operate("arm").stderr, "refusal", seconds=20)
        assert truth()["armed_seconds"] == 0


def test_the_valve_check_finds_crossed_wires_that_a_docking_would_forgive(tmp_path):
    with outside_table(tmp_path, "--wiring", "7,1,2,3,4,5,6,0") as (lab, _, truth):
        checked = lab.check()
        assert truth()["top_speed"] < 0.06
    assert checked.returncode == 1
    assert "valve 0 acts as thruster 7" in checked.stderr
    assert "valve 7 acts as thruster 0" in checked.stderr
    assert checked.stderr.count("% of its thrust") == 6
