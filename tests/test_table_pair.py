"""Two vehicles on one table, each with a bridge and an emulator in processes of their own, and the same in Gazebo."""

import math
import signal
import time

import pytest
from bags import decoded, summary
from gazebos import GAZEBO, fly
from launches import ROOT, launched, wait_for
from tables import table

BURNS = ROOT / "tests" / "scenarios" / "burn_pair.yaml"


def test_they_dock_in_gazebo_and_touch_nothing(astrobed, tmp_path):
    fly(astrobed, tmp_path, "table_pair", *GAZEBO)
    assert summary(tmp_path)["warnings"] == []


@pytest.mark.real_time
def test_they_dock_by_the_emulators_own_truth(tmp_path):
    with table(tmp_path, "table_pair") as lab:
        vehicles = [lab.start_vehicle(name) for name in ("client", "chaser")]
        status, text = lab.launch().finish()
        assert status == 0, text
        client, chaser = (next(row for row in reversed(part.truth()) if row["armed"]) for part in vehicles)
    heading, own_heading = (2 * math.atan2(row["qz"], row["qw"]) for row in (client, chaser))
    port = client["x"] + 0.35 * math.cos(heading), client["y"] + 0.35 * math.sin(heading)
    miss = math.dist(port, (chaser["x"], chaser["y"]))
    turn = math.degrees(math.remainder(own_heading - heading - math.pi, math.tau))
    print(f"table_pair: {1000 * miss:.1f} mm and {turn:.2f} deg")
    assert (miss < 0.01, abs(turn) < 2) == (True, True)
    own = ["table/safety", "emulator/actuators", "emulator/pose", "emulator/imu"]
    assert {f"/{name}/{topic}" for name in ("client", "chaser") for topic in own} <= decoded(lab.out).keys()


@pytest.mark.real_time
def test_one_argument_starts_and_arms_both_emulators(tmp_path):
    with launched(tmp_path, BURNS, "--plant", "air_bearing", "--duration", 0.5) as launch:
        status, text = launch.finish()
    assert (status, "left/air_bearing: armed" in text, "right/air_bearing: armed" in text) == (0, True, True), text


@pytest.mark.real_time
def test_a_link_that_cannot_be_opened_ends_the_launch_with_its_cause(astrobed, tmp_path):
    link = "vehicles.right.table.hardware={mocap_topic: pose, serial: {device: /no/such/port, baud: 115200}}"
    result = astrobed("launch", BURNS, "--plant", "air_bearing", "--set", link, "--out", tmp_path)
    assert result.returncode != 0
    assert "recorder: right/air_bearing: table.hardware.serial.device" in result.stderr


@pytest.mark.real_time
def test_an_operators_word_to_the_run_or_to_one_vehicle_holds_for_both(tmp_path):
    with table(tmp_path, BURNS, table={"emulator": {"auto_arm": False}}) as lab:
        vehicles = [lab.start_vehicle(name) for name in ("left", "right")]
        launch = lab.launch()
        wait_for(lambda: "--namespace" in lab.operate("check").stderr, "refusal of a check of both")
        lab.arm()
        for part in vehicles:
            part.wait_until_burning()
        stopped = time.time()
        assert lab.operate("stop", "--namespace", "right").returncode == 0
        for part in vehicles:
            part.assert_shut(stopped)
        assert "emergency stop" in lab.operate("arm", "--namespace", "left").stderr
        launch.process.send_signal(signal.SIGINT)
        launch.finish()
    assert all(f"of {name} at" in summary(lab.out)["error"] for name in ("left", "right"))


@pytest.mark.real_time
def test_when_one_bridge_is_killed_the_other_vehicle_brakes_and_can_still_be_stopped(tmp_path):
    with table(tmp_path, BURNS, duration=4) as lab:
        left, right = (lab.start_vehicle(name) for name in ("left", "right"))
        launch = lab.launch()
        right.wait_until_burning()
        launch.spawned("/left", "air_bearing").kill()
        killed = time.time()
        left.assert_shut(killed)
        wait_for(lambda: not right.truth()[-1]["armed"], "end of braking")
        assert right.truth()[-1]["speed"] < 0.02
        assert lab.operate("stop").returncode == 0
        assert launch.finish()[0] == 1
    error = summary(lab.out)["error"]
    assert error.startswith("the node left/air_bearing died")
    assert "(partner: the air_bearing of left is silent" in error


@pytest.mark.real_time
def test_ctrl_z_brakes_both(tmp_path):
    with table(tmp_path, BURNS) as lab:
        vehicles = [lab.start_vehicle(name) for name in ("left", "right")]
        launch = lab.launch()
        vehicles[1].wait_until_burning()
        launch.process.send_signal(signal.SIGTSTP)
        suspended = time.time()
        for part in vehicles:
            part.assert_braked(suspended)
