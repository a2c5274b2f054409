"""The default slew method beside IPOPT, Basilisk and two published optima, and on random problems."""

import json
import subprocess
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median

from .peers import basilisk_slew, ipopt_slew
from .planning import Case, cases, planned
from .table import Row, at_least, at_most

EXAMPLE = ["cargo", "run", "--quiet", "--release", "--locked", "-p", "astrobed-gnc", "--example", "slew_figures"]


def race(
    problems: list[Case], cost: str, peer: str, solve: Callable[[Case], tuple[float, float]], speed_up: float
) -> Iterator[Row]:
    """In turns. The peer's cost shows that it is set up as it was for the reference."""
    turns = [
        (planned("slew", case)["solve_seconds"], *solve(case["input"]), case["expected"][cost]) for case in problems
    ]
    ours, theirs = median(turn[0] for turn in turns), median(turn[2] for turn in turns)
    yield at_most(
        5,
        f"{peer}'s {cost} off its reference, median, %",
        100 * median(abs(now / then - 1) for _, now, _, then in turns),
    )
    yield Row(f"median CPU ms, of {len(problems)}", 1e3 * ours)
    yield Row(f"{peer}, median CPU ms", 1e3 * theirs)
    yield at_least(speed_up, f"times as fast as {peer}", theirs / ours)


def rows() -> Iterator[Row]:
    run = subprocess.run(EXAMPLE, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE, check=True)
    figures: dict[str, dict[str, float]] = json.loads(run.stdout)

    yield at_most(0.5, "over the published optima, worst, %", 100 * (figures["published_slews"]["worst"] - 1))

    fastest = figures["min_time_slews"]
    yield at_most(2, "duration over IPOPT's, median, %", 100 * (fastest["median"] - 1))
    yield at_most(10, "duration over IPOPT's, worst, %", 100 * (fastest["worst"] - 1))
    yield from race(cases("min_time_slews"), "duration", "IPOPT", ipopt_slew.solve, speed_up=10)

    gentlest = figures["slew_problems"]
    yield at_most(0.4, "effort as a share of Basilisk's, median", gentlest["median"])
    yield at_most(1, "effort as a share of Basilisk's, worst", gentlest["worst"])
    direct = [case for case in cases("slew_problems") if basilisk_slew.takes(case["input"])]
    yield from race(direct, "effort", "Basilisk", basilisk_slew.solve, speed_up=1)

    random = figures["random"]
    yield at_least(995, f"solved, of {random['count']:,} random problems", random["solved"])
    yield at_most(0, "solved wrongly", random["wrong"])
    yield Row("random problems, median CPU ms", 1e3 * random["seconds"])
    yield Row("random problems, worst CPU ms", 1e3 * random["worst_seconds"])

    for (few, quick), (many, slow) in pairwise(figures["cones"].items()):
        yield at_most(10, f"time for {many} cones over that for {few}", slow / quick)
