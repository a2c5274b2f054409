"""Prints each table, then the rows by kind and those that disagree. The exit status is 1 for a new disagreement."""

import argparse
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from . import cruise, docking, tally
from .claims import NEW_DISAGREEMENT, table


def example(name: str) -> Iterator[str]:
    """Tables that need the algorithms themselves are Rust examples."""
    command = ["cargo", "run", "--quiet", "--release", "--locked", "-p", "astrobed-sim", "--example", name]
    result = subprocess.run(command, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE, text=True)
    yield from result.stdout.splitlines()
    if result.returncode != 0 and NEW_DISAGREEMENT not in result.stdout:
        sys.exit(f"the example {name} could not run")


TABLES: dict[str, Callable[[], Iterator[str]]] = {
    "cruise": lambda: table("The solar-electric cruise", cruise.claims()),
    "monte_carlo": lambda: table("The cruise's Monte Carlo", cruise.monte_carlo()),
    "estimators": lambda: table("The two estimators", cruise.estimators(), ("`steady_state`", "`momentum_balance`")),
    "docking": lambda: table("Docking in closed loop", docking.claims(), ("limit", "ours")),
    "slews": partial(example, "slew_papers"),
    "docking_plans": partial(example, "docking_papers"),
    "detumbling": partial(example, "detumble_papers"),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="./test papers", description=__doc__)
    parser.add_argument("--only", action="append", choices=TABLES, help="only this table; repeatable")
    chosen = parser.parse_args().only or TABLES
    printed = []
    for line in (line for name, lines in TABLES.items() if name in chosen for line in lines()):
        print(line, flush=True)
        printed.append(line)
    rows = list(tally.rows(printed))
    print(f"### By kind\n\n{tally.counts(rows)}\n\n### The disagreements\n\n{tally.disagreements(rows)}")
    return int(any(row.verdict == NEW_DISAGREEMENT for row in rows))


if __name__ == "__main__":
    sys.exit(main())
