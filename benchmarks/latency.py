"""From a pose leaving the emulator to the packet that answers it coming back, through every node, at 100 Hz."""

import csv
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import quantiles
from tempfile import TemporaryDirectory
from typing import Any

from rosbags.highlevel import AnyReader

from . import astrobed
from .table import Row, at_most

LONGEST_MILLISECONDS = 5
SCENARIO = "version: 1\nextends: table_docking\ncomponents: {period: 10 ms}\n"


def fly(folder: Path) -> None:
    command, scenario = astrobed.command(), folder / "fast.yaml"
    scenario.write_text(SCENARIO)
    prefixes = os.environ["AMENT_PREFIX_PATH"].split(":")
    program = next(path for prefix in prefixes if (path := Path(prefix, "lib/astrobed/table_emulator")).exists())
    with subprocess.Popen(
        [program, "--ros-args", "-p", f"scenario:={scenario}", "-p", f"log:={folder}/log"]
    ) as emulator:
        launch = [command, "launch", str(scenario), "--plant", "air_bearing", "table_emulator:=false"]
        done = subprocess.run([*launch, "--out", f"{folder}/results"], capture_output=True, text=True)
        emulator.terminate()
    if done.returncode != 0:
        sys.exit(f"the table's run failed:\n{done.stdout}{done.stderr}")


def rows() -> Iterator[Row]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        fly(folder)
        with (folder / "log").open() as log:
            received = {int(row["sequence"]): float(row["time"]) for row in reversed(list(csv.DictReader(log)))}
        latencies: dict[tuple[int, int], float] = {}
        overruns: dict[str, int] = {}
        with AnyReader([folder / "results" / "bag"]) as reader:
            for connection, _, data in reader.messages():
                message: Any = reader.deserialize(data, connection.msgtype)
                if connection.topic == "/emulator/actuators" and message.measured.sec and message.sequence in received:
                    latency = received[message.sequence] - message.measured.sec - 1e-9 * message.measured.nanosec
                    # A step that a dropout left with an old pose answers no new one.
                    latencies.setdefault((message.measured.sec, message.measured.nanosec), 1000 * latency)
                elif connection.topic == "/diagnostics":
                    for status in message.status:
                        overruns[status.name] = next(
                            int(pair.value) for pair in status.values if pair.key == "overruns"
                        )
    percentiles = quantiles(latencies.values(), n=100)
    yield Row("poses answered", len(latencies))
    yield Row("pose in to command out, median ms", percentiles[49])
    yield at_most(LONGEST_MILLISECONDS, "at the 99th percentile, ms", percentiles[98])
    yield Row("at worst, ms", max(latencies.values()))
    yield Row("overruns in /diagnostics", sum(overruns.values()))
