"""`astrobed plan docking`."""

import csv
import json
import math
from itertools import groupby, pairwise
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CASES = [json.loads(line) for line in (ROOT / "tests/reference/min_fuel_approaches.jsonl").read_text().splitlines()]


def plan(astrobed, folder, problem):
    (folder / "problem.json").write_text(json.dumps(problem))
    return astrobed("plan", "docking", folder / "problem.json", "--out", folder / "plan.csv", "--json")


@pytest.mark.parametrize("case", CASES)
def test_the_written_approach_takes_little_more_than_the_reference(astrobed, tmp_path, case):
    result = plan(astrobed, tmp_path, case["input"])
    assert result.returncode == 0, result.stderr
    with (tmp_path / "plan.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert [name for name, _ in groupby(row["segment"] for row in rows)] == ["approach", "hover", "descent"]
    arrival = next(index for index, row in enumerate(rows) if row["segment"] == "hover")
    velocities = [[float(row[axis]) for axis in ("vx", "vy", "vz")] for row in rows[: arrival + 1]]
    delta_v = sum(math.dist(*pair) for pair in pairwise(velocities))
    assert delta_v == pytest.approx(case["expected"]["approach_delta_v"], rel=0.03)


def test_the_example_is_planned(astrobed, tmp_path):
    result = astrobed("plan", "docking", ROOT / "config/problems/envisat_approach.yaml", "--out", tmp_path / "plan.csv")
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [({"latest_arrival": 10}, 1, "too little time"), ({"hover_duration": -1}, 2, "hover_duration")],
)
def test_no_plan_is_written_and_the_cause_is_given(astrobed, tmp_path, change, status, cause):
    result = plan(astrobed, tmp_path, CASES[0]["input"] | change)
    assert result.returncode == status
    assert cause in result.stderr
    assert not (tmp_path / "plan.csv").exists()
