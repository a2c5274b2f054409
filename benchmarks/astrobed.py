"""Runs the command that ASTROBED names, and reads off what it took."""

import json
import math
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory

# Room for the allocator. Memory in proportion to the work would make it near 10.
MEMORY_GROWTH = 1.2
TIME_GROWTH = 11


def command() -> str:
    return os.environ["ASTROBED"]


def summary(*arguments: str, seconds: float | None = None) -> dict[str, float]:
    """The summary.json of a run that reached its end. Only a run of the scenario's own length must pass its checks."""
    with TemporaryDirectory() as folder:
        duration = [] if seconds is None else ["--duration", str(seconds)]
        done = subprocess.run(
            [command(), *arguments, *duration, "--out", f"{folder}/results"], capture_output=True, text=True
        )
        file = Path(folder, "results", "summary.json")
        if file.exists():
            found: dict[str, float] = json.loads(file.read_text())
            if done.returncode == 0 or (seconds is not None and math.isclose(found["simulated_seconds"], seconds)):
                return found
    sys.exit(f"astrobed {' '.join(arguments)} ended with status {done.returncode}:\n{done.stdout}{done.stderr}")


def run(*arguments: str, wrapper: Sequence[str] = ()) -> None:
    """For a command whose checks need not hold."""
    with TemporaryDirectory() as folder:
        done = subprocess.run([*wrapper, command(), *arguments], capture_output=True, cwd=folder)
        if done.returncode not in (0, 1) or b"INCOMPLETE" in done.stdout:
            sys.exit(f"astrobed {' '.join(arguments)} did not finish:\n{done.stdout.decode()}{done.stderr.decode()}")


def peak_mebibytes(*arguments: str) -> float:
    # Through GNU time, because Linux counts the memory of the process that forks in the peak of its child.
    with NamedTemporaryFile("r") as kibibytes:
        timer = ["/usr/bin/time", "--quiet", "--format=%M", f"--output={kibibytes.name}"]
        run(*arguments, wrapper=timer)
        return int(kibibytes.read()) / 1024
