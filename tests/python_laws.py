"""Components in Python, right and wrong, for the tests to name in scenarios."""

import os
import sys
from pathlib import Path
from time import sleep
from typing import Literal

import numpy as np

import astrobed

TORQUES, THROTTLES = "command/joint_torques", "command/throttles"
FILE = Path(__file__)


def line_of(text):
    """The place of the one line below that holds this text."""
    (number,) = (number for number, line in enumerate(FILE.read_text().splitlines(), 1) if text in line)
    return f"{FILE}:{number}"


class Damper(astrobed.Component):
    """It has a state and noise of its own."""

    inputs = ("navigation/state",)
    outputs = (TORQUES, "damper/count")

    def __init__(self, gain: float = 100.0):
        self.gain, self.count, self.noise = gain, 0, np.random.default_rng(self.setup.seed)

    def step(self, time, inputs):
        self.count += 1
        effort = self.gain * self.setup.wheel_axes @ inputs["navigation/state"].rate + self.noise.normal(0, 1e-4, 4)
        return {TORQUES: {"effort": effort}, "damper/count": {"values": [self.count, self.gain]}}


class Worker(astrobed.Component):
    """Leaves a file that bears its process's id."""

    def __init__(self, folder: Path):
        (folder / str(os.getpid())).touch()

    def step(self, time, inputs):
        return None


class Faulty(astrobed.Component):
    """Burns along x, until it fails in the way that it is told."""

    inputs = ("navigation/state",)
    outputs = (THROTTLES,)

    def __init__(self, fault: str = "exception", after: float = 1.0, trigger: Path | None = None):
        self.fault, self.after, self.trigger = fault, after, trigger

    def step(self, time, inputs):
        is_due = self.trigger.exists() if self.trigger else time >= self.after
        return self.wrong() if is_due else {THROTTLES: {"throttles": [1, 0, 1, 0, 0, 0, 0, 0]}}

    def wrong(self):
        while self.fault == "endless":
            pass
        if self.fault == "exit":
            sys.exit("enough")
        if self.fault == "exception":
            np.linalg.inv(np.zeros((2, 2)))
        if self.fault == "late":
            sleep(0.4)
        throttles = {
            "nan": np.full(8, np.nan),
            "late": np.full(8, np.nan),
            "infinite": [np.inf] * 8,
            "short": np.ones(3),
            "column": np.ones((8, 1)),
            "scalar": 1.0,
            "complex": np.ones(8, complex),
            "text": "11111111",
        }
        others = {
            "none": None,
            "missing": {},
            "empty": {THROTTLES: {}},
            "bare": {THROTTLES: np.ones(8)},
            "field": {THROTTLES: {"throtles": np.ones(8)}},
            "topic": {"command/throtles": {"throttles": np.ones(8)}},
        }
        return {THROTTLES: {"throttles": throttles[self.fault]}} if self.fault in throttles else others[self.fault]


class Echo(astrobed.Component):
    """Raises its settings, for a test to look at."""

    def __init__(
        self,
        angle: float,
        count: int = 1,
        flag=False,
        name: str = "",
        axis: np.ndarray | None = None,
        pair: tuple[float, int] = (0, 0),
        mode: Literal["fast", "slow"] = "fast",
        loose=1,
        nested=None,
    ):
        self.settings = {key: value for key, value in locals().items() if key != "self"}

    def step(self, time, inputs):
        raise LookupError(self.settings)


class Sensor(astrobed.Component):
    inputs = ("truth/odometry",)
    outputs = {"gyro/rate": "Vector"}  # noqa: RUF012
    stage = "navigation"
    reads_truth = True

    def step(self, time, inputs):
        return {"gyro/rate": {"vector": inputs["truth/odometry"].angular}}


class Spy(Sensor):
    reads_truth = False


class Homing(astrobed.Policy):
    """A law by hand on the observation of FreeFlyer."""

    def act(self, observation):
        offset, velocity, (cosine, sine, rate) = observation[:2], observation[2:4], observation[4:]
        x, y = 8 * ((0.4 * offset).clip(-0.15, 0.15) - velocity)
        turn = 0.5 * (np.clip(np.arctan2(sine, cosine), -0.4, 0.4) - rate)
        pairs = np.array([x - turn, x + turn, -y - turn, -y + turn])
        return np.stack([pairs, -pairs], axis=1).ravel()
