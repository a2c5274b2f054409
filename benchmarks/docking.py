"""The default docking method beside sequential cone programs solved by Clarabel."""

from collections.abc import Iterator
from statistics import median

from .peers import clarabel_approach
from .planning import cases, planned
from .table import Row, at_least, at_most


def rows() -> Iterator[Row]:
    excess, seconds, peer_excess, peer_seconds = [], [], [], []
    for case in cases("min_fuel_approaches"):
        ours, best = planned("docking", case), case["expected"]["approach_delta_v"]
        delta_v, spent = clarabel_approach.solve(case["input"], ours["arrival"])
        excess.append(100 * (ours["approach_delta_v"] / best - 1))
        seconds.append(ours["solve_seconds"])
        peer_excess.append(100 * (delta_v / best - 1))
        peer_seconds.append(spent)
    yield at_most(3, "delta-v over the reference's, median, %", median(excess))
    yield at_most(10, "delta-v over the reference's, worst, %", max(excess))
    yield at_most(3, "Clarabel's now, over it, median, %", median(peer_excess))
    yield Row("median CPU ms", 1e3 * median(seconds))
    yield Row("worst CPU ms", 1e3 * max(seconds))
    yield Row("Clarabel, median CPU ms", 1e3 * median(peer_seconds))
    yield at_least(10, "times as fast", median(peer_seconds) / median(seconds))
