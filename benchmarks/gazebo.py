"""Lock-step with Gazebo, beside `gz sim` running the same world alone."""

import os
import re
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from . import astrobed
from .table import Row, at_least, at_most

SCENARIOS = {"slew": None, "cruise": 3600, "table_docking": None}
# Enough for the server's start, which is measured and taken off, to matter little.
STEPS_ALONE = 30_000
SHARE_OF_RATE = 0.5
SLEW_SECONDS = 10


def stripped(exported: str) -> str:
    """As a run starts it by itself: without the systems of a window, and with collisions only on a floor."""
    unwanted = "user-commands|scene-broadcaster" + ("" if "table_0" in exported else "|<collision")
    return "\n".join(line for line in exported.splitlines() if not re.search(unwanted, line))


@contextmanager
def server(sdf: str, *flags: str) -> Iterator["subprocess.Popen[bytes]"]:
    with TemporaryDirectory() as folder:
        Path(folder, "world.sdf").write_text(sdf)
        command, environment = ["gz", "sim", "-s", *flags, f"{folder}/world.sdf"], os.environ | {"HOME": folder}
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment) as process:
            try:
                yield process
            finally:
                process.kill()


def rate_alone(sdf: str, repeats: int) -> float:
    def seconds(steps: int) -> float:
        began = time.monotonic()
        with server(re.sub(".*astrobed::Plant.*", "", sdf), "-r", "--iterations", str(steps)) as process:
            process.communicate()
        return time.monotonic() - began

    return STEPS_ALONE / (min(seconds(STEPS_ALONE) for _ in range(repeats)) - min(seconds(1) for _ in range(repeats)))


def rows(repeats: int) -> Iterator[Row]:
    for scenario, seconds in SCENARIOS.items():
        yield from shares(scenario, seconds, repeats)
    for way in ("sim", "launch"):
        began = time.monotonic()
        astrobed.summary(way, "slew", "--plant", "gazebo")
        yield at_most(SLEW_SECONDS, f"seconds for the whole of {way} slew", time.monotonic() - began)


def shares(scenario: str, seconds: float | None, repeats: int) -> Iterator[Row]:
    exported = subprocess.check_output([astrobed.command(), "export", "sdf", scenario], text=True)
    step = float(re.findall("<max_step_size>(.*)<", exported)[0])

    def rate(way: str) -> float:
        runs = [
            astrobed.summary(way, scenario, "--plant=gazebo", "--no-record", seconds=seconds) for _ in range(repeats)
        ]
        return max(run["simulated_seconds"] / step / run["wall_seconds"] for run in runs)

    alone = rate_alone(exported, repeats)
    yield Row(f"{scenario}: exported world alone, steps per s", alone)
    with server(exported, "-v", "3") as process:
        next(line for line in process.stdout or () if b"root clock" in line)
        yield at_least(SHARE_OF_RATE, "  share of that, joined by sim", rate("sim") / alone)
        yield Row("  joined by ROS 2 nodes", rate("launch") / alone)
    own = rate("sim")
    yield Row("a server of the run's own, steps per s", own)
    bare = stripped(exported)
    yield Row("  share of that world alone, at rest", own / rate_alone(bare, repeats))
    # The engine skips the links that are still, and a run's never are.
    if "<gravity>0 0 0" in bare:
        falling = bare.replace("<gravity>0 0 0", "<gravity>0 0 -0.001")
        yield Row("  share of that world alone, moving", own / rate_alone(falling, repeats))
