"""Measures each case and prints a table. The exit status is 1 if a target is missed."""

import argparse
import os
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from . import astrobed, bags, basilisk, basilisk_cruise, docking, latency, slews, soak
from .table import Row, at_least, at_most, print_table

# Half the laps a second of a bare ring of five ROS 2 processes on two cores.
LOCK_STEP_RATE = 400
LOCK_STEP_SECONDS = 300
# Long enough to fill the report's bounded buffers.
MEMORY_SECONDS = 18_000
CAMPAIGN_SPEED_UP = 1.8


@dataclass(frozen=True)
class Case:
    """A shipped scenario, and a Basilisk model with the same models, rates and integrator order."""

    scenario: str
    peer: Callable[[float], float]
    speed_up: float
    # Of the peer, whose speed does not change over a run.
    seconds: float


CASES = [
    Case("wheels_only", basilisk.wheels_only, speed_up=30, seconds=7200),
    Case("cruise", basilisk_cruise.cruise, speed_up=15, seconds=21600),
]


def speed(case: Case, repeats: int) -> Iterator[Row]:
    ours, theirs = [], []
    # In turns, and the best of each, so that a passing load favours neither.
    for _ in range(repeats):
        summary = astrobed.summary("sim", case.scenario, "--no-record")
        ours.append(summary["simulated_seconds"] / summary["cpu_seconds"])
        theirs.append(case.seconds / case.peer(case.seconds))
    yield Row("astrobed, simulated s per CPU s", max(ours))
    yield Row(f"Basilisk {basilisk.VERSION}, simulated s per CPU s", max(theirs))
    yield at_least(case.speed_up, "times as fast as Basilisk", max(ours) / max(theirs))


def lock_step(case: Case, repeats: int) -> Iterator[Row]:
    runs = [astrobed.summary("launch", case.scenario, "--no-record", seconds=LOCK_STEP_SECONDS) for _ in range(repeats)]
    rate = max(run["steps"] / run["wall_seconds"] for run in runs)
    yield at_least(LOCK_STEP_RATE, "lock-step on ROS 2, steps per s", rate)


def memory(case: Case) -> Iterator[Row]:
    for label, options in (("not recorded", ["--no-record"]), ("recorded", [])):
        peaks = []
        for seconds in (MEMORY_SECONDS, 10 * MEMORY_SECONDS):
            peaks.append(astrobed.peak_mebibytes("sim", case.scenario, *options, "--duration", str(seconds)))
            yield Row(f"peak MiB over {seconds:,} s, {label}", peaks[-1])
        yield at_most(astrobed.MEMORY_GROWTH, f"growth of memory, {label}", peaks[1] / peaks[0])


def campaign(repeats: int) -> Iterator[Row]:
    def wall_seconds(threads: int) -> float:
        began = time.perf_counter()
        astrobed.run("campaign", "cruise_dispersed", "--runs", "8", "--threads", str(threads))
        return time.perf_counter() - began

    one, two = (min(times) for times in zip(*((wall_seconds(1), wall_seconds(2)) for _ in range(repeats)), strict=True))
    yield Row("runs of three days a minute, on one core", 8 * 60 / one)
    yield at_least(CAMPAIGN_SPEED_UP, "times as fast on two", one / two)
    peaks = []
    for runs in (50, 500):
        peaks.append(astrobed.peak_mebibytes("campaign", "cruise_dispersed", "--runs", str(runs), "--duration", "800"))
        yield Row(f"peak MiB over {runs} runs", peaks[-1])
    yield at_most(astrobed.MEMORY_GROWTH, "growth of memory", peaks[1] / peaks[0])


def main() -> int:
    parser = argparse.ArgumentParser(prog="./test bench", description=__doc__)
    cases = [*(case.scenario for case in CASES), "campaign", "slews", "docking", "latency", "bags", "soak"]
    parser.add_argument("--case", choices=cases, help="only this one; the soak runs only when named")
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the best speed of (default 3)")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be 1 or more")

    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}; each speed is the best of {options.repeats}")
    rows = []
    for case in CASES:
        if options.case in (None, case.scenario):
            rows += print_table(
                case.scenario, speed(case, options.repeats), lock_step(case, options.repeats), memory(case)
            )
    if options.case in (None, "campaign"):
        rows += print_table("campaign", campaign(options.repeats))
    if options.case in (None, "slews"):
        rows += print_table("slews", slews.rows())
    if options.case in (None, "docking"):
        rows += print_table("docking", docking.rows())
    if options.case in (None, "latency"):
        rows += print_table("a table at 100 Hz", latency.rows())
    if options.case in (None, "bags"):
        rows += print_table("bags", bags.rows(options.repeats))
    if options.case == "soak":
        rows += print_table("20 minutes at 100 Hz", soak.rows())
    return int(any(row.missed for row in rows))


if __name__ == "__main__":
    sys.exit(main())
