"""Twenty minutes in real time, with every node at 100 Hz."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from . import astrobed
from .table import Row, at_most

SECONDS = 1200
RATE = 100
# By then every queue and buffer has filled.
SETTLING_SECONDS = 120
NODES = ["dynamics", "navigation", "attitude_reference", "sequencer", "controller"]
LOOP = ["/navigation/state", "/guidance/pointing", "/reference/attitude", "/command/joint_torques"]
# The plant alone publishes at the run's last stamp.
COUNTS = dict.fromkeys(LOOP, SECONDS * RATE) | {"/truth/odometry": SECONDS * RATE + 1}


def private_mebibytes(launcher: int) -> list[float]:
    """Without the pages of files, which the system drops at will and which would hide a leak."""
    nodes = Path(f"/proc/{launcher}/task/{launcher}/children").read_text().split()
    statuses = (Path("/proc", node, "status").read_text() for node in nodes)
    return [int(status.split("RssAnon:")[1].split()[0]) / 1024 for status in statuses]


def answer(*arguments: str) -> Any:
    return json.loads(subprocess.run([astrobed.command(), *arguments, "--json"], stdout=subprocess.PIPE).stdout)


def rows() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        changes = ["--duration", str(SECONDS), "--set", f"components.period={1 / RATE}"]
        command = [astrobed.command(), "launch", "wheels_only", "--real-time", *changes, "--out", folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as launch:
            time.sleep(SETTLING_SECONDS)
            early = private_mebibytes(launch.pid)
            time.sleep(SECONDS - SETTLING_SECONDS - 5)
            late = private_mebibytes(launch.pid)
            verdict = launch.communicate()[0]
        if json.loads(Path(folder, "summary.json").read_text())["error"]:
            sys.exit(f"the soak did not finish:\n{verdict}")
        recorded = answer("bag", "info", folder)
        reruns = [answer("replay", folder, "--rerun", node) for node in NODES]
    yield Row("messages recorded", recorded["messages"])
    yield at_most(
        0,
        "missing from the loop's topics",
        sum(expected - recorded["topics"][name]["count"] for name, expected in COUNTS.items()),
    )
    yield at_most(
        0, "published and not recorded", sum(topic["unrecorded"] for rerun in reruns for topic in rerun["topics"])
    )
    yield at_most(0, "nodes whose rerun differs", sum(not rerun["identical"] for rerun in reruns))
    yield Row("MiB of all nodes, after 2 minutes", sum(early))
    yield Row("MiB of all nodes, after 20", sum(late))
    yield at_most(
        1.05,
        "growth of the node that grew most",
        max(after / before for before, after in zip(early, late, strict=True)),
    )
