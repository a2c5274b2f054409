"""Exports of a run in orbit, as other programs read them."""

import csv
import os
import subprocess
from datetime import datetime, timedelta

import bags
import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo
from gazebos import ODOMETRY, fly, series
from launches import ROOT

LOW_ORBIT = ROOT / "tests" / "scenarios" / "low_orbit.yaml"
EPOCH = datetime(2027, 3, 20, 12)


@pytest.fixture(scope="module")
def run(astrobed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("low_orbit") / "results"
    fly(astrobed, folder, LOW_ORBIT)
    return folder


def export(astrobed, run, out, *flags):
    result = astrobed("bag", "export", run, "--out", out, *flags)
    assert result.returncode == 0, result.stdout + result.stderr
    return out


def rotations(quaternions):
    """Matrices that take body vectors into inertial axes."""
    cross = np.cross(np.eye(3), quaternions[:, None, :3])
    return np.eye(3) + 2 * quaternions[:, 3, None, None] * cross + 2 * cross @ cross


@pytest.mark.parametrize("topic", [ODOMETRY, "/target" + ODOMETRY])
def test_an_outside_parser_reads_the_orbit(astrobed, run, tmp_path, topic):
    file = export(astrobed, run, tmp_path, "--format", "oem") / f"{topic[1:].replace('/', '.')}.oem"
    (segment,), truth = NdmIo().from_path(file).body.segment, bags.decoded(run)[topic]
    header, states = segment.metadata, segment.data.state_vector
    assert (header.center_name, header.ref_frame, header.time_system) == ("EARTH", "GCRF", "UTC")
    assert (header.start_time, header.stop_time) == (states[0].epoch, states[-1].epoch)
    dates = [datetime.fromisoformat(state.epoch) for state in states]
    assert dates == [EPOCH + timedelta(seconds=bags.seconds(message)) for message in truth]
    position, velocity = (
        1e3 * np.array([[getattr(state, axis + suffix).value for axis in "xyz"] for state in states])
        for suffix in ("", "_dot")
    )
    assert position == pytest.approx(series(truth, "pose.pose.position"), abs=1e-6)
    assert velocity[1:-1] == pytest.approx(position[2:] - position[:-2], abs=1e-3)


def test_an_outside_parser_reads_the_attitude(astrobed, run, tmp_path):
    file = export(astrobed, run, tmp_path, "--format", "aem", "--from", "1 min", "--to", 90) / "truth.odometry.aem"
    (segment,), truth = NdmIo().from_path(file).body.segment, bags.decoded(run)[ODOMETRY][120:181]
    header = segment.metadata
    assert (header.ref_frame_a, header.ref_frame_b, header.attitude_dir.value) == ("GCRF", "SC_BODY_1", "A2B")
    assert datetime.fromisoformat(header.start_time) == EPOCH + timedelta(minutes=1)
    turns = [state.quaternion_state.quaternion for state in segment.data.attitude_state]
    read = [[turn.q1, turn.q2, turn.q3, turn.qc] for turn in turns]
    assert np.array(read) == pytest.approx(series(truth, "pose.pose.orientation"), abs=1e-14)


def test_a_run_starts_again_from_its_own_oem(astrobed, run, tmp_path):
    file = export(astrobed, run, tmp_path, "--format", "oem", "--topic", "/target" + ODOMETRY)
    start = ["--set=start.tle=null", f"--set=start.oem={file / 'target.truth.odometry.oem'}"]
    again = fly(astrobed, tmp_path / "again", LOW_ORBIT, *start, "--set=epoch=2027-03-20T12:05:00.25Z", "--duration=1")
    first = series(bags.decoded(run)["/target" + ODOMETRY], "pose.pose.position")
    # The chord's middle lies a quarter of a metre under the orbit.
    miss = series(again["/target" + ODOMETRY], "pose.pose.position")[0] - first[600:602].mean(axis=0)
    assert np.linalg.norm(miss) == pytest.approx(0.26, abs=0.01)


def test_csv_has_a_time_range_and_roll_pitch_and_yaw(astrobed, run, tmp_path):
    export(astrobed, run, tmp_path, "--topic", ODOMETRY, "--from", "9 min", "--rpy")
    with (tmp_path / "truth.odometry.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [float(row["time"]) for row in rows] == [540 + 0.5 * step for step in range(121)]
    roll, pitch, yaw, *parts = (
        np.array([float(row[f"pose.pose.orientation.{name}"]) for row in rows])
        for name in ["roll", "pitch", "yaw", *"xyzw"]
    )
    about_x, about_y, about_z = (
        rotations(np.column_stack([np.outer(np.sin(angle / 2), axis), np.cos(angle / 2)]))
        for angle, axis in zip([roll, pitch, yaw], np.eye(3), strict=True)
    )
    assert min(abs(angle).max() for angle in (roll, pitch, yaw)) > 0.1
    assert about_z @ about_y @ about_x == pytest.approx(rotations(np.column_stack(parts)), abs=1e-12)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--from", "20", "--to", "10"], "--from is after --to"),
        (["--from", "1 h"], "past the end"),
        (["--to", "3 kg"], "cannot be in kg"),
        (["--format", "oem", "--rpy"], "--format csv only"),
        (["--format", "oem", "--from", "0.1", "--to", "0.2"], "no true odometry in that time"),
        (["--format", "aem", "--topic", "/truth/joint_states"], "is not the true odometry"),
    ],
)
def test_an_export_that_cannot_be_is_refused(astrobed, run, tmp_path, flags, words):
    result = astrobed("bag", "export", run, "--out", tmp_path, *flags)
    assert (result.returncode, words in result.stderr, list(tmp_path.iterdir())) == (2, True, []), result.stderr


def test_an_ephemeris_needs_an_epoch_and_overwrites_nothing(astrobed, run, pointing_run, tmp_path):
    (tmp_path / "target.truth.odometry.oem").write_text("mine")
    for bag, words in [(pointing_run, "has no `epoch`"), (run, "exists already")]:
        result = astrobed("bag", "export", bag, "--out", tmp_path, "--format", "oem")
        assert (result.returncode, words in result.stderr) == (2, True), result.stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_a_start_from_a_tle_keeps_its_bytes_under_a_maths_library_that_rounds_otherwise(astrobed, run, tmp_path):
    source, library = tmp_path / "other.c", tmp_path / "other.so"
    nudged = "double {0}({1}) {{ return nextafter({0}l({2}), INFINITY); }}\n".format
    functions = [nudged(name, "double x", "x") for name in ("sin", "cos")]
    functions += [nudged(name, "double x, double y", "x, y") for name in ("pow", "atan2")]
    functions += ["void sincos(double x, double *s, double *c) { *s = sin(x); *c = cos(x); }\n"]
    source.write_text("#include <math.h>\n" + "".join(functions))
    subprocess.run(["cc", "-shared", "-fPIC", "-fno-builtin", "-o", library, source, "-lm"], check=True)
    result = astrobed("sim", LOW_ORBIT, "--out", tmp_path / "other", env=os.environ | {"LD_PRELOAD": str(library)})
    assert (result.returncode, "LD_PRELOAD" in result.stderr) == (0, False), result.stderr
    bags.assert_same_bytes(run, tmp_path / "other")
