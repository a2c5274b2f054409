"""`astrobed sim`, `check` and `report`, as a user meets them."""

import json
import math
import os
import signal
import subprocess

import bags
import jsonschema
import numpy as np
import pytest
from launches import ROOT, wait_for
from ruamel.yaml import YAML

SHIPPED = sorted(path for path in (ROOT / "config").glob("*/*.yaml") if path.parent.name != "problems")


def rotate(q, vector):
    axis = np.array([q.x, q.y, q.z])
    return vector + 2 * np.cross(axis, np.cross(axis, vector) + q.w * np.array(vector))


def degrees_between(a, b):
    return math.degrees(math.atan2(np.linalg.norm(np.cross(a, b)), np.dot(a, b)))


def test_a_run_leaves_its_three_results(pointing_run):
    assert sorted(path.name for path in pointing_run.iterdir()) == ["bag", "report.html", "summary.json"]
    summary = bags.summary(pointing_run)
    assert (summary["passed"], summary["seed"], summary["simulated_seconds"]) == (True, 1, 2400)
    assert summary["cpu_seconds"] > 0
    shade = next(check for check in summary["checks"] if check["name"] == "cold_face_in_shade")
    assert shade["limit"] == pytest.approx(math.pi / 2)
    assert shade["value"] > shade["limit"]


def test_the_recorded_motion_points_as_the_scenario_asks(pointing_run):
    topics = bags.decoded(pointing_run)
    odometry = topics["/truth/odometry"]
    assert [bags.seconds(message) for message in odometry] == [step / 2 for step in range(4801)]
    assert topics["/truth/joint_states"][0].name == [f"wheel_{index}" for index in range(4)]
    pose = odometry[-1].pose.pose
    sun = -np.array([pose.position.x, pose.position.y, pose.position.z])
    assert degrees_between(rotate(pose.orientation, [0, 0, 1]), [1, 0, 0]) < 0.1
    assert degrees_between(rotate(pose.orientation, [1, 0, 0]), sun) == pytest.approx(90, abs=0.1)
    assert degrees_between(rotate(pose.orientation, [0, -1, 0]), sun) > 90
    assert topics["/tf"][-1].transforms[0].transform.rotation == pose.orientation


def test_the_same_seed_repeats_and_another_differs(astrobed, pointing_run, tmp_path):
    astrobed("sim", "pointing", "--out", tmp_path / "same")
    astrobed("sim", "pointing", "--seed", 2, "--out", tmp_path / "other")
    for name in ("bag/bag_0.mcap", "report.html"):
        assert (tmp_path / "same" / name).read_bytes() == (pointing_run / name).read_bytes()
    assert bags.raw(tmp_path / "other")["/truth/odometry"] != bags.raw(pointing_run)["/truth/odometry"]


def test_the_scenario_in_a_bag_repeats_the_run(astrobed, pointing_run, tmp_path):
    (tmp_path / "again.yaml").write_text(bags.decoded(pointing_run)["/scenario"][0].data)
    assert astrobed("sim", tmp_path / "again.yaml", "--out", tmp_path / "out").returncode == 0
    assert bags.raw(tmp_path / "out") == bags.raw(pointing_run)


def test_a_report_is_made_from_the_bag_alone(astrobed, pointing_run, tmp_path):
    assert astrobed("report", pointing_run / "bag", "--out", tmp_path).returncode == 0
    assert (tmp_path / "report.html").read_bytes() == (pointing_run / "report.html").read_bytes()
    assert astrobed("report", pointing_run / "bag", "--out", tmp_path).returncode == 2


def test_a_failed_check_gives_status_one(astrobed, tmp_path):
    result = astrobed("sim", "pointing", "--set", "components.controller.attitude_gain=0", "--no-record", cwd=tmp_path)
    assert result.returncode == 1
    assert "FAILED thrust_on_target" in result.stdout
    assert [path.name for path in tmp_path.glob("results/pointing-*/*")] == ["summary.json"]


def test_results_are_never_overwritten(astrobed, pointing_run):
    before = (pointing_run / "summary.json").read_bytes()
    for command in ("sim", "launch"):
        result = astrobed(command, "pointing", "--seed", 5, "--out", pointing_run)
        assert result.returncode == 2
        assert "already" in result.stderr
    assert (pointing_run / "summary.json").read_bytes() == before


def test_a_misspelt_key_gives_its_line_and_the_right_one(astrobed, tmp_path):
    (tmp_path / "mine.yaml").write_text("version: 1\nextends: pointing\ncomponents:\n  controller:\n    rate_gian: 3\n")
    for command in ("check", "sim", "launch"):
        result = astrobed(command, "mine.yaml", cwd=tmp_path)
        assert result.returncode == 2
        assert "mine.yaml:5" in result.stderr
        assert "did you mean `rate_gain`" in result.stderr
    assert not (tmp_path / "results").exists()


def test_ctrl_c_leaves_a_whole_bag(tmp_path):
    command = [os.environ["ASTROBED"], "sim", "wheels_only", "--duration", "1e7", "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        storage = tmp_path / "bag" / "bag_0.mcap"
        wait_for(lambda: storage.exists() and storage.stat().st_size > 100_000, "bag")
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=30) == 130
    summary = bags.summary(tmp_path)
    assert (summary["passed"], summary["error"]) == (False, "interrupted")
    assert len(bags.raw(tmp_path)["/truth/odometry"]) == summary["steps"] + 1


def test_check_knows_a_problem_from_a_scenario(astrobed, tmp_path):
    for name, kind in {"agile": "slew", "envisat_approach": "docking", "detumbling_module": "sizing"}.items():
        shipped = ROOT / "config" / "problems" / f"{name}.yaml"
        assert f"valid {kind} problem" in astrobed("check", shipped).stdout
        (tmp_path / "mine.yaml").write_text(shipped.read_text().replace("inertia:", "inertai:"))
        refused = astrobed("check", tmp_path / "mine.yaml")
        assert refused.returncode == 2
        assert "did you mean `inertia`" in refused.stderr


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_shipped_file_passes_check_and_its_schema(astrobed, path):
    kind = path.parent.name.removesuffix("s")
    result = astrobed("check", path)
    assert f"valid {kind}" in result.stdout, result.stderr
    schema = json.loads((ROOT / "config" / "schema" / f"{kind}.json").read_text())
    document = YAML(typ="safe").load(path)
    jsonschema.validate(document, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document | {"misspelt": 1}, schema)
