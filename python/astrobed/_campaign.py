"""Many runs of a scenario, with its dispersions."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from astrobed import _native
from astrobed._report import Report
from astrobed._scenario import Changes, Source, load, require_count
from astrobed._tables import Table, read_csv

MOST_RUNS = 100_000_000


class Campaign:
    """A campaign's verdict and runs. Printed, it is the verdict as the command shows it."""

    def __init__(self, folder: Path, verdict: str) -> None:
        self._verdict = verdict
        self._rows = (folder / "runs.csv").read_text(encoding="utf-8")
        self._report = Report((folder / "report.html").read_text(encoding="utf-8"))
        self.summary: dict[str, Any] = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        """What summary.json holds."""
        self.passed: bool = self.summary["passed"]
        """Whether every run passed."""

    def table(self) -> Table:
        """The columns of runs.csv: each run's number, verdict, error, checked values and draws.

        A drawn list gives its column more dimensions, and what a run did not reach is NaN.
        """
        table = read_csv(self._rows.splitlines(keepends=True))
        for name, column in table.items():
            if column.dtype == object and name != "error":
                blank = np.nan * np.array(json.loads(max(column, key=len) or "0"))
                table[name] = np.array([json.loads(cell) if cell else blank for cell in column], dtype=float)
        return table

    def report(self) -> Report:
        """The campaign's report, which shows inline as the last value of a notebook's cell."""
        return self._report

    def __repr__(self) -> str:
        return self._verdict


def campaign(
    scenario: Source,
    runs: int,
    set: Changes = None,
    seed: int | None = None,
    *,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Campaign:
    """Flies a scenario many times with its dispersions, with the same numbers as `astrobed campaign`.

    Args:
        scenario: As for `run`, and so are `set` and `seed`.
        runs: How many. They are numbered from 0.
        workers: How many to make at once. Without it, one for each core.
        out: The campaign's folder, whose earlier runs are kept. Without it, nothing is left on the disk.
    """
    require_count("runs", runs)
    require_count("workers", workers)
    if runs > MOST_RUNS:
        raise _native.InputError(f"runs is over the limit of {MOST_RUNS}")
    loaded = load(scenario, set, seed)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch if out is None else out).absolute()
        return Campaign(folder, _native.campaign(loaded, runs, folder, workers))
