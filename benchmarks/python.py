"""The Python package beside Basilisk and MuJoCo, in simulated seconds per second."""

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

import astrobed

from .peers import basilisk, basilisk_python, mujoco_flyer
from .table import Row, at_least

LAW = Path(__file__).parent.parent / "examples" / "python" / "attitude_law.py"
SECONDS, ACTION_PERIOD = 3600, 0.1
KEPT = ["truth/odometry", "truth/joint_states", "navigation/state", "reference/attitude", "command/joint_torques"]
STEPS_OF_ONE, BATCH, STEPS_OF_A_BATCH = 20_000, 256, 200
# MuJoCo's vehicle has no fence, no speed limit and no end to its episode.
ENDLESS = {"set": {"table": None, "duration": "1 h"}}


def whole_run(changes: dict[str, Any], topics: list[str]) -> float:
    """The CPU seconds of the whole call, with its set-up, its checks and the making of the arrays."""
    began = time.process_time()
    result = astrobed.run("wheels_only", set={"duration": SECONDS} | changes, topics=topics)
    tables = [result.table(topic) for topic in topics]
    taken = time.process_time() - began
    if not result.passed or any(len(table["time"]) < SECONDS / ACTION_PERIOD for table in tables):
        sys.exit(f"the run did not do the work, so its speed means nothing:\n{result}")
    return taken


def one(actions: NDArray[np.float64], **keywords: Any) -> float:
    environment = gymnasium.make("astrobed/FreeFlyer-v0", **keywords)
    environment.reset(seed=0)
    began = time.perf_counter()
    for action in actions:
        _, _, terminated, truncated, _ = environment.step(action)
        if terminated or truncated:
            environment.reset()
    return time.perf_counter() - began


def batch(actions: NDArray[np.float64], steps: int, **keywords: Any) -> float:
    environments = gymnasium.make_vec("astrobed/FreeFlyer-v0", num_envs=len(actions), **keywords)
    environments.reset(seed=0)
    began = time.perf_counter()
    for _ in range(steps):
        environments.step(actions)
    return time.perf_counter() - began


def best_of(repeats: int, *ways: Callable[[], float]) -> list[float]:
    """In turns, so that a passing load favours none."""
    return [min(times) for times in zip(*([way() for way in ways] for _ in range(repeats)), strict=True)]


def beside(work: str, peer: str, target: float, seconds: float, ours: float, theirs: float) -> Iterator[Row]:
    yield Row(f"{work}: astrobed", seconds / ours)
    yield Row(f"{work}: {peer}", seconds / theirs)
    yield at_least(target, f"{work}: ratio", theirs / ours)


def rows(repeats: int) -> Iterator[Row]:
    peer, law = f"Basilisk {basilisk.VERSION}", {"components.controller": {"type": f"{LAW}:Spring"}}
    times = best_of(repeats, lambda: whole_run(law, []), lambda: basilisk_python.python_law(SECONDS))
    yield from beside("law in Python", peer, 3, SECONDS, *times)
    times = best_of(repeats, lambda: whole_run({}, KEPT), lambda: basilisk_python.recorded(SECONDS))
    yield from beside("results as arrays", peer, 15, SECONDS, *times)

    peer, actions = f"MuJoCo {mujoco_flyer.VERSION}", 0.1 * np.random.default_rng(0).random((STEPS_OF_ONE, 8))
    ways = (lambda: one(actions, **ENDLESS), lambda: mujoco_flyer.one(actions), lambda: one(actions))
    ours, theirs, with_resets = best_of(repeats, *ways)
    yield from beside("one environment", peer, 5, ACTION_PERIOD * STEPS_OF_ONE, ours, theirs)
    yield Row("one environment: ratio with resets", theirs / with_resets)

    held, steps, longer = actions[:BATCH], STEPS_OF_A_BATCH, 5
    ours, theirs, with_resets = best_of(
        repeats,
        lambda: batch(held, steps, **ENDLESS),
        lambda: mujoco_flyer.batch(held, steps),
        lambda: batch(held, longer * steps, set={"table": None}) / longer,
    )
    yield from beside(f"{BATCH} environments", peer, 20, ACTION_PERIOD * BATCH * steps, ours, theirs)
    yield Row(f"{BATCH} environments: ratio with resets", theirs / with_resets)
