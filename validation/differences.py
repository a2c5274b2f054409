"""How far two runs of one scenario are apart, from their bags."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Table = dict[str, NDArray[np.float64]]
# Each has its unit, and the size below which it is only rounding.
QUANTITIES = {"attitude": ("deg", 1e-8), "rate": ("deg/s", 1e-9), "position": ("m", 1e-9), "wheel speed": ("rpm", 1e-7)}
COLUMNS = ("time", "pose.pose.", "twist.twist.angular.", "velocity[")


def truth(results: Path, vehicles: Sequence[str]) -> dict[str, Table]:
    """Each vehicle's true motion and joints, by the names of their exported files."""
    topics = [f"{vehicle}truth/{topic}" for vehicle in vehicles for topic in ("odometry", "joint_states")]
    choices = [part for topic in topics for part in ("--topic", topic)]
    export = [os.environ["ASTROBED"], "bag", "export", str(results), *choices, "--out", str(results / "csv")]
    subprocess.run(export, check=True, capture_output=True)
    return {file.stem: _read(file) for file in sorted((results / "csv").iterdir())}


def _read(file: Path) -> Table:
    with file.open() as lines:
        header, first = (next(lines).rstrip().split(",") for _ in range(2))
    hinges = {f"velocity{name[4:]}" for name, cell in zip(header, first, strict=True) if _is_hinge(name, cell)}
    wanted = {name: place for place, name in enumerate(header) if name.startswith(COLUMNS) and name not in hinges}
    numbers = np.loadtxt(file, delimiter=",", skiprows=1, usecols=list(wanted.values()), ndmin=2)
    return dict(zip(wanted, numbers.T, strict=True))


def _is_hinge(column: str, cell: str) -> bool:
    return column.startswith("name[") and not cell.startswith("wheel_")


def largest(ours: dict[str, Table], theirs: dict[str, Table]) -> dict[str, float]:
    """Over every vehicle, and every stamp that both runs have."""
    found = dict.fromkeys(QUANTITIES, 0.0)
    for topic, table in ours.items():
        for quantity, sizes in _differences(table, theirs[topic]).items():
            found[quantity] = float(sizes.max(initial=found[quantity]))
    return found


def _differences(ours: Table, theirs: Table) -> dict[str, NDArray[np.float64]]:
    _, *rows = np.intersect1d(ours["time"], theirs["time"], return_indices=True)

    def both(prefix: str) -> list[NDArray[np.float64]]:
        names = [name for name in ours if name.startswith(prefix)]
        return [np.array([table[name][row] for name in names]) for table, row in zip((ours, theirs), rows, strict=True)]

    if "pose.pose.position.x" not in ours:
        return {"wheel speed": np.abs(np.subtract(*both("velocity["))) * 30 / np.pi}
    a, b = both("pose.pose.orientation.")
    chord = np.minimum(np.linalg.norm(a - b, axis=0), np.linalg.norm(a + b, axis=0))
    return {
        "attitude": np.degrees(4 * np.arcsin(chord / 2)),
        "rate": np.degrees(np.linalg.norm(np.subtract(*both("twist.twist.angular.")), axis=0)),
        "position": np.linalg.norm(np.subtract(*both("pose.pose.position.")), axis=0),
    }
