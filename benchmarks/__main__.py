"""Measures each case and prints a table. The exit status is 1 if a target is missed."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from functools import partial

from . import bags, campaigns, docking, gazebo, growth, latency, predictive, python, simulation, slews, soak
from .table import Row, print_table

# Each takes the number of repeats.
CASES: dict[str, Callable[[int], Iterator[Row]]] = {
    **{case.scenario: partial(simulation.rows, case) for case in simulation.CASES},
    "recorded": simulation.recorded_rows,
    "campaign": campaigns.rows,
    "slews": lambda _: slews.rows(),
    "docking": lambda _: docking.rows(),
    "predictive": lambda _: predictive.rows(),
    "latency": lambda _: latency.rows(),
    "bags": bags.rows,
    "growth": growth.rows,
    "vehicles": growth.vehicle_rows,
    "python": python.rows,
    "gazebo": gazebo.rows,
    "soak": lambda _: soak.rows(),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="./test bench", description=__doc__)
    parser.add_argument("--case", action="append", choices=CASES, help="only this; repeatable. The soak must be named")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the best speed of (default 3)")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be 1 or more")

    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}; each speed is the best of {options.repeats}")
    chosen = options.case or [name for name in CASES if name != "soak"]
    rows = [row for name in chosen for row in print_table(name, CASES[name](options.repeats))]
    return int(any(row.missed for row in rows))


if __name__ == "__main__":
    sys.exit(main())
