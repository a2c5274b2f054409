"""`astrobed plan slew` with the published methods, and with another planner's waypoints."""

import csv
import json
import math
from pathlib import Path

import pytest

PROBLEMS = Path(__file__).parents[1] / "config" / "problems"


@pytest.mark.parametrize("problem", ["agile", "cubesat_three_cones", "demeter_unwinding", "loaded_wheels"])
def test_the_default_beats_every_valid_method(astrobed, tmp_path, problem):
    result = astrobed("plan", "slew", PROBLEMS / f"{problem}.yaml", "--method", "all", "--out", tmp_path / "all.csv")
    assert result.returncode == 0, result.stderr
    with (tmp_path / "all.csv").open() as table:
        valid = [row for row in csv.DictReader(table) if row["planned"] == "true"]
    objective = "duration" if "objective: time" in (PROBLEMS / f"{problem}.yaml").read_text() else "effort"
    assert len(valid) > 3
    assert min(valid, key=lambda row: float(row[objective]))["method"] == "optimal"
    assert "potential-field" in (tmp_path / "all.html").read_text()


@pytest.mark.parametrize(("method", "cause"), [("polynomial-3", "cuts"), ("potential-field", "local minimum")])
def test_a_method_that_fails_says_why_and_leaves_no_plan(astrobed, tmp_path, method, cause):
    problem = PROBLEMS / "cubesat_three_cones.yaml"
    result = astrobed("plan", "slew", problem, "--method", method, "--out", tmp_path / "plan.csv")
    assert result.returncode == 1
    assert cause in result.stderr
    assert not (tmp_path / "plan.csv").exists()


@pytest.mark.parametrize(("duration", "status"), [(300, 0), (100, 1)])
def test_waypoints_become_a_plan_only_within_the_limits(astrobed, tmp_path, duration, status):
    goal = [part / math.sqrt(6) * math.tan(math.radians(141) / 4) for part in (2, 1, 1)]
    rows = [[0, 0, 0, 0] + [0] * 6, [duration, *goal] + [0] * 6]
    waypoints = tmp_path / "theirs.csv"
    waypoints.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    arguments = ["--waypoints", waypoints, "--out", tmp_path / "plan.csv", "--json"]
    result = astrobed("plan", "slew", PROBLEMS / "panels.yaml", *arguments)
    assert result.returncode == status, result.stderr
    assert json.loads(result.stdout)["planned"] == (status == 0)


def test_a_plan_is_scored_in_closed_loop_at_the_density_that_is_asked_for(astrobed, tmp_path):
    def planned(name, *flags):
        problem = PROBLEMS / "panels.yaml"
        return astrobed("plan", "slew", problem, "--out", tmp_path / f"{name}.csv", "--json", *flags)

    smooth = json.loads(planned("smooth", "--method=polynomial-7", "--score=18,130,0.1").stdout)
    # With feed-forward and a right inertia, the torque that is flown is the planned one less the gyroscopic part.
    assert smooth["score"]["effort"] == pytest.approx(smooth["effort"], rel=0.3)
    assert smooth["score"]["attitude_error"] < 0.01 < smooth["score"]["wheel_energy"]
    heavier = json.loads(planned("heavier", "--method=polynomial-7", "--score=18,130,0.2").stdout)
    assert heavier["score"]["wheel_energy"] == pytest.approx(smooth["score"]["wheel_energy"] / 2, rel=0.01)

    waypoints = tmp_path / "ends.csv"
    waypoints.write_text(
        "t,qx,qy,qz,qw,wx,wy,wz,ax,ay,az\n0,0,0,0,1,0,0,0,0,0,0\n"
        "300,0.769663555,0.384831777,0.384831777,0.333806859,0,0,0,0,0,0\n"
    )
    theirs = json.loads(planned("theirs", "--waypoints", waypoints, "--score=18,130,0.1").stdout)
    assert 0 < theirs["score"]["attitude_error"] < 0.01

    coarse, fine = (json.loads(planned(f"grid{n}", "--method=grid", f"--density={n}").stdout) for n in (4, 14))
    assert coarse["duration"] != fine["duration"]
    for flags in (["--density=9"], ["--score=1,2"], ["--score=1e9,1e9,1"], ["--method=all", "--score=1,1,1"]):
        assert planned("refused", *flags).returncode == 2, flags
