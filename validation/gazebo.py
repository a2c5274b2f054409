"""Runs every shipped scenario in Gazebo and on our own plant, and writes the table of docs/gazebo.md."""

import argparse
import json
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .claims import results
from .differences import QUANTITIES, Table, largest, truth

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "gazebo.md"
HEADER = "| scenario | verdict | step, s | " + " | ".join(f"{name}, {unit}" for name, (unit, _) in QUANTITIES.items())
# A run that would take longer in Gazebo is cut to what fits, in seconds of wall time.
LONGEST_RUN = 900
# The step is halved over the whole of a run of up to so many simulated seconds, and otherwise over its OPENING.
LONGEST_HALVED = 6 * 3600
OPENING = 7200
# First-order errors halve, so anything near 1 has not shrunk.
SHRUNK = 1.3
IN_GAZEBO = ("--plant", "gazebo")


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]
    truth: dict[str, Table]
    # How many of its thrusters are only ever on or off.
    valves: int


def fly(name: str, *options: str) -> Run:
    with results("sim", name, *options) as folder:
        summary = json.loads((folder / "summary.json").read_text())
        if summary["error"]:
            sys.exit(f"{name} {' '.join(options)}: {summary['error']}")
        vehicles = {phase["name"].rpartition("/")[0] for phase in summary["phases"]}
        tables = truth(folder, [f"{vehicle}/" if vehicle else "" for vehicle in sorted(vehicles)])
        export = [os.environ["ASTROBED"], "bag", "export", str(folder), "--topic=scenario", f"--out={folder}/text"]
        subprocess.run(export, check=True, capture_output=True)
        # A shipped scenario's vehicles have as many valves each.
        valves = (folder / "text" / "scenario.csv").read_text().count("min_pulse:") // len(vehicles)
        return Run(summary, tables, valves)


def default_step(name: str) -> float:
    world = subprocess.check_output([os.environ["ASTROBED"], "export", "sdf", name], text=True)
    return round(float(re.findall("<max_step_size>(.*)<", world)[0]), 9)


def ratios(name: str, step: float, *options: str, coarse: Run | None = None) -> dict[str, float]:
    """What halving this step divides each difference by. `coarse` is the run at that step, if it has been flown."""
    ours, fine = fly(name, *options), fly(name, *options, *IN_GAZEBO, f"--set=gazebo.step={step / 2}")
    coarse = coarse or fly(name, *options, *IN_GAZEBO, f"--set=gazebo.step={step}")
    before, after = largest(ours.truth, coarse.truth), largest(ours.truth, fine.truth)
    return {it: before[it] / after[it] for it, (_, rounding) in QUANTITIES.items() if before[it] > rounding}


def without_its_cause(name: str, step: float, valves: int) -> tuple[dict[str, float], str]:
    """For a difference that does not shrink: the ratios once the cause that the page gives is out of the way."""
    opening = f"--duration={OPENING}"
    if name == "servicer":
        return ratios(name, step, opening), "before the slew"
    if name == "cruise_dispersed":
        return ratios(name, step / 16, "--duration=400"), "from a sixteenth of the step"
    if name == "detumble":
        return ratios(name, step, opening, f"--set=components.dynamics.period={step}"), "with our step as short"
    keys = [f"{index}.{key}" for index in range(valves) for key in ("min_pulse", "max_pulse", "min_gap")]
    if keys:
        return ratios(name, step, *(f"--set=vehicle.thrusters.{key}=null" for key in keys)), "if throttled"
    return {"": 1}, "**not explained**"


def row(name: str) -> tuple[str, bool]:
    """Its line of the table, and whether it is as it should be."""
    ours, step = fly(name), default_step(name)
    length = ours.summary["simulated_seconds"]
    window = ("--duration", str(OPENING)) if length > OPENING else ()
    coarse = whole = fly(name, *IN_GAZEBO, *window)
    expected = coarse.summary["wall_seconds"] * length / coarse.summary["simulated_seconds"]
    fits = expected <= LONGEST_RUN
    if window:
        whole = fly(name, *IN_GAZEBO, *(() if fits else ("--duration", str(int(length * LONGEST_RUN / expected)))))
        if length <= LONGEST_HALVED:
            window, coarse = (), whole

    apart, divided = largest(ours.truth, whole.truth), ratios(name, step, *window, coarse=coarse)
    cells = [f"{apart[it]:.1e} ÷{divided[it]:.1f}" if it in divided else "" for it in apart]
    verdict = "passed" if whole.summary["passed"] else "**FAILED**"
    if not fits:
        verdict = f"cut to {whole.summary['simulated_seconds'] / length:.0%}"
    least, remark = min(divided.values()), ""
    if least < SHRUNK:
        otherwise, how = without_its_cause(name, step, ours.valves)
        least = min(otherwise.values())
        remark = f"÷{least:.1f} {how}"
    line = f"| `{name}`{'*' if window else ''} | {verdict} | {step:g} | {' | '.join(cells)} | {remark} |"
    return line, (whole.summary["passed"] or not fits) and not whole.summary["warnings"] and least >= SHRUNK


def main() -> int:
    shipped = sorted(file.stem for file in (ROOT / "config" / "scenarios").glob("*.yaml"))
    parser = argparse.ArgumentParser(prog="./test gazebo", description=__doc__)
    parser.add_argument("--only", action="append", choices=shipped, help="only this row; repeatable")
    chosen, began = parser.parse_args().only or shipped, time.monotonic()
    heading = [f"{HEADER} | otherwise |", "|---" * (4 + len(QUANTITIES)) + "|"]
    print(*heading, sep="\n")
    all_hold = True
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for line, holds in pool.map(row, chosen):
            print(line, flush=True)
            write_row(line, shipped)
            all_hold &= holds
    print(f"{len(chosen)} scenarios in {(time.monotonic() - began) / 60:.0f} min")
    return int(not all_hold)


def write_row(line: str, shipped: list[str]) -> None:
    """Each row is written as it comes, so a run that is cut short loses none."""
    page = PAGE.read_text().splitlines()
    first = last = next(index for index, old in enumerate(page) if old.startswith(HEADER)) + 2
    while page[last].startswith("|"):
        last += 1
    rows = {text.split("`")[1]: text for text in [*page[first:last], line]}
    page[first:last] = [rows[name] for name in shipped if name in rows]
    PAGE.write_text("\n".join(page) + "\n")


if __name__ == "__main__":
    sys.exit(main())
