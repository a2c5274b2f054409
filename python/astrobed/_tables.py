"""Tables as dicts of NumPy columns."""

import csv
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = dict[str, NDArray[Any]]


def read_csv(lines: Iterable[str]) -> Table:
    """Reads one of our own tables."""
    names, *rows = csv.reader(lines)
    return {name: _column([row[at] if at < len(row) else "" for row in rows]) for at, name in enumerate(names)}


def _column(cells: Sequence[str]) -> NDArray[Any]:
    if set(cells) <= {"true", "false"}:
        return np.array([cell == "true" for cell in cells])
    if any(cells):
        with suppress(ValueError, OverflowError):
            return np.array([int(cell) for cell in cells])
        with suppress(ValueError):
            return np.array([float(cell or "nan") for cell in cells])
    return np.array(cells, dtype=object)
