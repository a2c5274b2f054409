"""The planners' reference sets, and our plan for one of their problems."""

import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from . import astrobed

Case = dict[str, Any]


def cases(name: str) -> list[Case]:
    file = Path(__file__).parents[1] / "tests" / "reference" / f"{name}.jsonl"
    return [json.loads(line) for line in file.read_text().splitlines()]


def planned(kind: str, case: Case) -> dict[str, float]:
    with TemporaryDirectory() as folder:
        file = Path(folder, "problem.json")
        file.write_text(json.dumps(case["input"]))
        command = [astrobed.command(), "plan", kind, str(file), "--out", f"{folder}/plan.csv", "--json"]
        measures: dict[str, float] = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return measures
