"""A campaign's throughput, in vector lanes and on two cores, and its memory."""

import time
from collections.abc import Iterator

from . import astrobed
from .table import Row, at_least, at_most

RUNS = 16
SCENARIO = "cruise_dispersed"


def wall_seconds(runs: int, threads: int) -> float:
    began = time.perf_counter()
    astrobed.run("campaign", SCENARIO, "--runs", str(runs), "--threads", str(threads))
    return time.perf_counter() - began


def rows(repeats: int) -> Iterator[Row]:
    turns = [(wall_seconds(1, 1), wall_seconds(RUNS, 1), wall_seconds(RUNS, 2)) for _ in range(repeats)]
    alone, one, two = map(min, zip(*turns, strict=True))
    yield Row("runs of three days a minute, on one core", RUNS * 60 / one)
    yield at_least(2, "times as fast in lanes as one by one", RUNS * alone / one)
    yield at_least(1.8, "times as fast on two cores", one / two)
    peaks = []
    for runs in (50, 500):
        peaks.append(astrobed.peak_mebibytes("campaign", SCENARIO, "--runs", str(runs), "--duration", "800"))
        yield Row(f"peak MiB over {runs} runs", peaks[-1])
    yield at_most(astrobed.MEMORY_GROWTH, "growth of memory", peaks[1] / peaks[0])
