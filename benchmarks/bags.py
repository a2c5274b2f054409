"""Reading bags beside Python's `rosbags`."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from rosbags.highlevel import AnyReader

from . import astrobed
from .table import Row, at_least, at_most

SECONDS = 7200
SPEED_UP = 5


def their_count(bag: Path) -> tuple[int, float]:
    """It too only takes each message's bytes, and is not charged for starting Python."""
    began = time.perf_counter()
    with AnyReader([bag]) as reader:
        return sum(1 for _ in reader.messages()), time.perf_counter() - began


def our_count(bag: Path) -> tuple[int, float]:
    began = time.perf_counter()
    done = subprocess.run([astrobed.command(), "bag", "info", bag, "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)["messages"], time.perf_counter() - began


def rows(repeats: int) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        small, large = (Path(folder, name, "bag") for name in ("small", "large"))
        for bag, seconds in ((small, SECONDS), (large, 10 * SECONDS)):
            astrobed.run("sim", "wheels_only", "--duration", str(seconds), "--out", str(bag.parent))
        turns = [(our_count(small), their_count(small), our_count(large)) for _ in range(repeats)]
        (count, ours), (their_messages, theirs), (_, longer) = map(min, zip(*turns, strict=True))
        if count != their_messages:
            sys.exit(f"we read {count} messages, and rosbags {their_messages}")
        yield Row("astrobed, messages per s", count / ours)
        yield Row("rosbags, messages per s", count / theirs)
        yield at_least(SPEED_UP, "times as fast as rosbags", theirs / ours)
        yield at_most(astrobed.TIME_GROWTH, "time for ten times the bag", longer / ours)
        less, more = (astrobed.peak_mebibytes("bag", "info", str(bag)) for bag in (small, large))
        yield Row("peak MiB", less)
        yield at_most(astrobed.MEMORY_GROWTH, "memory for ten times the bag", more / less)
