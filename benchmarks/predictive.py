"""The predictive law's time for a step, and its gas beside the default law's on the same square."""

import sys
import time
from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np

import astrobed

from .table import Row, at_most

PERIOD, PLANT_PERIOD, SEEDS = 0.1, 0.01, range(10)
MPC = {"components.controller.law": "mpc"}
DEAD: dict[str, Any] = {"vehicle.thrusters.0.thrust": 0}
NOISE: dict[str, Any] = {
    "components.navigation": {
        "position": {"sigma": "1 mm"},
        "velocity": {"sigma": 0.004},
        "attitude": {"sigma": "0.1 deg"},
        "rate": {"sigma": "0.2 deg/s"},
    }
}
CASES = {"exact": {}, "exact, one dead": DEAD, "noisy": NOISE, "noisy, one dead": NOISE | DEAD}


def impulse(changes: dict[str, Any], seed: int) -> float:
    result = astrobed.run("table_square", set=changes, seed=seed, topics=["truth/propulsion"])
    if not result.passed:
        sys.exit(f"the square was not flown, so its gas means nothing:\n{result}")
    columns = result.table("truth/propulsion")
    return PLANT_PERIOD * sum(float(column.sum()) for name, column in columns.items() if name.startswith("thrusts"))


def step_shares(scenario: str, changes: dict[str, Any]) -> list[float]:
    """Each tick at which the controller steps, with the plant and guidance too, in per cent of the period."""
    simulation, shares = astrobed.Simulation(scenario, set=changes | MPC), []
    while not simulation.finished:
        began = time.perf_counter()
        simulation.step()
        taken = time.perf_counter() - began
        if round(simulation.time / PLANT_PERIOD) % round(PERIOD / PLANT_PERIOD) == 0:
            shares.append(100 * taken / PERIOD)
    return shares


def rows() -> Iterator[Row]:
    shares = step_shares("table_square", NOISE | DEAD) + step_shares("table_square", NOISE)
    yield Row("step, % of its period: median", median(shares))
    yield at_most(10, "step, % of its period: 99th percentile", float(np.percentile(shares, 99)))
    yield Row("step, % of its period: worst", max(shares))
    for name, changes in CASES.items():
        seeds = SEEDS if name.startswith("noisy") else [0]
        ratios = [impulse(changes | MPC, seed) / impulse(changes, seed) for seed in seeds]
        if len(ratios) > 1:
            yield Row(f"gas over the default's, {name}: median", median(ratios))
        yield at_most(1, f"gas over the default's, {name}: worst", max(ratios))
