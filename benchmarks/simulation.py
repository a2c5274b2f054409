"""Runs of a scenario: their speed beside Basilisk and on nodes, what recording adds, and how they scale."""

import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from . import astrobed
from .peers import basilisk, basilisk_cruise, basilisk_cubesat, basilisk_python
from .table import Row, at_least, at_most

LOCK_STEP_SECONDS = 300
# Long enough to fill the report's bounded buffers.
MEMORY_SECONDS = 18_000


@dataclass(frozen=True)
class Case:
    """A shipped scenario, and a Basilisk model with the same models, rates and integrator order."""

    scenario: str
    peer: Callable[[float], float]
    speed_up: float
    # Of the peer, whose speed does not change over a run.
    seconds: float
    # The laps of a bare ring that lock-step is to make. It is twice what 0.1.0 made.
    laps: float | None = None


CASES = [
    Case("wheels_only", basilisk.wheels_only, speed_up=75, seconds=7200, laps=5.2),
    Case("cruise", basilisk_cruise.cruise, speed_up=30, seconds=21600, laps=11.6),
    Case("cubesat", basilisk_cubesat.cubesat, speed_up=15, seconds=7200),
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
    yield Row("lock-step on ROS 2, steps per s", rate)
    ring = subprocess.run(
        ["python3", Path(__file__).parent / "peers" / "rclpy_ring.py"], stdout=subprocess.PIPE, check=True, timeout=120
    )
    measure = ("over the laps of five bare rclpy nodes", rate / float(ring.stdout))
    yield at_least(case.laps, *measure) if case.laps else Row(*measure)


def memory(case: Case) -> Iterator[Row]:
    for label, options in (("not recorded", ["--no-record"]), ("recorded", [])):
        peaks = []
        for seconds in (MEMORY_SECONDS, 10 * MEMORY_SECONDS):
            peaks.append(astrobed.peak_mebibytes("sim", case.scenario, *options, "--duration", str(seconds)))
            yield Row(f"peak MiB over {seconds:,} s, {label}", peaks[-1])
        yield at_most(astrobed.MEMORY_GROWTH, f"growth of memory, {label}", peaks[1] / peaks[0])


def recording(case: Case, repeats: int) -> Iterator[Row]:
    for way, seconds in (("sim", MEMORY_SECONDS), ("launch", LOCK_STEP_SECONDS)):
        turns = [
            [astrobed.summary(way, case.scenario, *flag, seconds=seconds) for flag in ([], ["--no-record"])]
            for _ in range(repeats)
        ]
        recorded, bare = (min(run["wall_seconds"] for run in runs) for runs in zip(*turns, strict=True))
        yield Row(f"time with a bag over that without, {way}", recorded / bare)


def recorded_rows(repeats: int) -> Iterator[Row]:
    """We write every topic to a compressed bag on disk, and Basilisk keeps five in memory."""
    seconds, ours, theirs = CASES[0].seconds, [], []
    for _ in range(repeats):
        ours.append(astrobed.summary("sim", "wheels_only", seconds=MEMORY_SECONDS)["wall_seconds"] / MEMORY_SECONDS)
        theirs.append(basilisk_python.recorded(seconds) / seconds)
    yield Row("astrobed with a bag, simulated s per s", 1 / min(ours))
    yield Row("Basilisk with five recorders", 1 / min(theirs))
    yield at_least(8, "times as fast as Basilisk", min(theirs) / min(ours))


def scaling(case: Case, repeats: int) -> Iterator[Row]:
    turns = [
        [astrobed.summary("sim", case.scenario, "--no-record", seconds=times * MEMORY_SECONDS) for times in (1, 10)]
        for _ in range(repeats)
    ]
    short, long = (mean(run["cpu_seconds"] for run in runs) for runs in zip(*turns, strict=True))
    yield at_most(astrobed.TIME_GROWTH, "time for ten times the duration", long / short)


def rows(case: Case, repeats: int) -> Iterator[Row]:
    for measure in (speed, lock_step, recording, scaling):
        yield from measure(case, repeats)
    yield from memory(case)
