"""Docking in closed loop, over random tumbles."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass

from .claims import Claim, Kind, results, settings

RUNS = 200
RUNS_FOR_EACH_RATE = 20


@dataclass(frozen=True)
class Tally:
    docked: int
    touched: int
    worst_distance: float
    worst_speed: float


def campaign(runs: int, *changes: str) -> Tally:
    with results("campaign", "envisat", "--runs", str(runs), *settings(*changes)) as folder:
        rows = list(csv.DictReader((folder / "runs.csv").read_text().splitlines()))
    docked = [row for row in rows if not row["error"] and max(float(row["docked"]), float(row["gently"])) <= 0.01]
    worst = [max((float(row[check]) for row in docked), default=0.0) for check in ("docked", "gently")]
    return Tally(len(docked), sum(float(row["clear_of_the_target"]) <= 0 for row in rows), *worst)


def claims() -> Iterator[Claim]:
    """The targets are our own, since the thesis flew single cases."""
    tally = campaign(RUNS)
    worst = f"{1e3 * tally.worst_distance:.1f} mm and {1e3 * tally.worst_speed:.1f} mm/s at worst"
    ours = f"{tally.docked} of {RUNS}; {worst}"
    yield Claim("6°/s: dock within 1 cm and 1 cm/s", "99 %", ours, Kind.SELF_MADE, tally.docked >= 0.99 * RUNS)
    yield Claim("6°/s: touch the keep-out", "none", str(tally.touched), Kind.SELF_MADE, tally.touched == 0)
    for rate in range(7, 14):
        tally = campaign(RUNS_FOR_EACH_RATE, f"target.rate=[0, {rate} deg/s, 0]")
        ours = f"{tally.docked} of {RUNS_FOR_EACH_RATE} dock; {tally.touched} touch"
        yield Claim(f"{rate}°/s", "none touches", ours, Kind.SELF_MADE, tally.touched == 0)
