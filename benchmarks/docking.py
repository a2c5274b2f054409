"""The default docking method beside sequential cone programs solved by Clarabel."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from . import astrobed
from .table import Row, at_least, at_most

CASES = Path(__file__).parents[1] / "tests" / "reference" / "min_fuel_approaches.jsonl"


def planned(problem: dict[str, Any]) -> dict[str, float]:
    with TemporaryDirectory() as folder:
        file = Path(folder, "problem.json")
        file.write_text(json.dumps(problem))
        command = [astrobed.command(), "plan", "docking", str(file), "--out", f"{folder}/plan.csv", "--json"]
        measures: dict[str, float] = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return measures


def rows() -> Iterator[Row]:
    """The peer's times are those that the reference set records."""
    cases = [json.loads(line) for line in CASES.read_text().splitlines()]
    pairs = [(planned(case["input"]), case["expected"]) for case in cases]

    excess = [100 * (ours["approach_delta_v"] / peer["approach_delta_v"] - 1) for ours, peer in pairs]
    yield at_most(3, "delta-v over the cone programs', median, %", median(excess))
    yield at_most(10, "delta-v over the cone programs', worst, %", max(excess))

    seconds = [ours["solve_seconds"] for ours, _ in pairs]
    yield Row("median CPU ms", 1e3 * median(seconds))
    yield Row("worst CPU ms", 1e3 * max(seconds))
    yield at_least(10, "times as fast", median(peer["solver_seconds"] for _, peer in pairs) / median(seconds))
