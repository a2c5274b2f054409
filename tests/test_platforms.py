"""The adapters to other platforms' topics, on real rclpy, against stand-ins for those platforms' messages."""

import importlib
import json
import subprocess
import sys

import pytest
from launches import ROOT, run_rclpy
from stand_ins import source_stand_ins

pytestmark = pytest.mark.real_time

PLATFORMS = ROOT / "platforms"
# Only the fields that the adapters set.
STAND_INS = {
    "px4_msgs": {
        "ActuatorMotors": "uint64 timestamp\nuint64 timestamp_sample\nfloat32[12] control\n",
        "OffboardControlMode": "uint64 timestamp\nbool direct_actuator\n",
    },
    "ff_msgs": {"ThrusterCommand": "std_msgs/Header header\nbool[8] switches\n"},
}


@pytest.fixture
def stand_ins(request, monkeypatch):
    source_stand_ins(request, monkeypatch, STAND_INS)


def probe(program, ending):
    results = json.loads(run_rclpy("platform_probe.py", PLATFORMS / program, ending))
    results["topics"] = set(results["topics"]) - {"/rosout", "/parameter_events"}
    assert results["status"] == 0
    return results


@pytest.mark.usefixtures("stand_ins")
def test_atmos_gets_the_duties_or_a_stop_and_is_never_armed():
    results = probe("atmos.py", "SIGTSTP")
    assert results["firing"] == [0.25, 0, 1, 0, 0, 0, 0, 0, None, None, None, None]
    assert results["at start"] == [None] * 12
    assert results["off"] == dict.fromkeys(results["off"], [None] * 12)
    assert results["direct actuator"] == [True]
    assert results["timestamps"] == [0]
    assert results["topics"] == {"/robot/fmu/in/actuator_motors", "/robot/fmu/in/offboard_control_mode"}


def export(action, loss):
    """As QGroundControl saves them."""
    rows = [("COM_OBL_RC_ACT", action, 6), ("COM_OF_LOSS_T", loss, 9), ("COM_RC_LOSS_T", 0.5, 9)]
    return "# Vehicle-Id Component-Id Name Value Type\n" + "".join(f"1\t1\t{n}\t{v}\t{t}\n" for n, v, t in rows)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (export(7, "0.200000002980232239").encode(), None),
        (export(7, "0,1").replace("\n", "\r\n").encode("utf-16"), None),
        (export(7, 0.1).replace("\t", ",").replace("\n", "\r").encode(), None),
        (b"x + COM_OBL_RC_ACT [61,250] : 7\nx + COM_OF_LOSS_T [62,251] : 0.1000\n", None),
        (b"param set COM_OF_LOSS_T 0.1\n# param set COM_OBL_RC_ACT 7\n", "COM_OBL_RC_ACT has no value"),
        (export(0, 0.1).encode(), "COM_OBL_RC_ACT is 0"),
        (export(7, 1.0).encode(), "COM_OF_LOSS_T is 1"),
        (None, "cannot be read"),
    ],
)
def test_px4s_failsafe_is_read_from_its_exported_parameters(tmp_path, monkeypatch, content, words):
    monkeypatch.syspath_prepend(PLATFORMS)
    file = tmp_path / "vehicle.params"
    if content:
        file.write_bytes(content)
    flaw = importlib.import_module("px4_failsafe").flaw(file)
    assert flaw is None if words is None else words in flaw


@pytest.mark.usefixtures("stand_ins")
def test_atmos_refuses_a_px4_that_would_keep_firing_and_warns_of_an_unchecked_one(tmp_path):
    file = tmp_path / "vehicle.params"
    file.write_text(export(0, 1.0))
    command = [PLATFORMS / "atmos.py", "--ros-args", "-p", f"px4_parameters:={file}"]
    refused = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (refused.returncode, "would keep firing" in refused.stderr) == (2, True)
    with subprocess.Popen(command[:1], stderr=subprocess.PIPE, text=True) as unchecked:
        said = unchecked.stderr.readline()
        unchecked.kill()
    assert "FAILSAFE IS NOT CHECKED" in said


@pytest.mark.usefixtures("stand_ins")
def test_stanfords_valves_open_for_their_time_or_stay_shut():
    results = probe("stanford.py", "SIGINT")
    assert results["firing"] == [True, False, True] + [False] * 5
    assert results["after a pulse"] == [False, False, True] + [False] * 5
    assert results["at start"] == [False] * 8
    assert results["off"] == dict.fromkeys(results["off"], [False] * 8)
    assert results["topics"] == {"/robot/ctrl/binary_thrust"}


@pytest.mark.parametrize(("program", "package"), [("atmos.py", "px4_msgs"), ("stanford.py", "ff_msgs")])
def test_an_absent_message_package_is_named(program, package):
    result = subprocess.run([sys.executable, "-E", "-B", PLATFORMS / program], capture_output=True, text=True)
    assert result.returncode == 2
    assert f"cannot import {package}" in result.stderr
    assert "Traceback" not in result.stderr
