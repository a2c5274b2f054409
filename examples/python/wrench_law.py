"""A position controller for a flat floor, which leaves guidance and the sharing among thrusters to astrobed."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import astrobed

# ATMOS's, in kg and kg m².
MASS, INERTIA = 17.8, 0.315


def yaw(attitude: NDArray[np.float64]) -> float:
    return 2 * math.atan2(attitude[2], attitude[3])


class Follower(astrobed.Component):
    inputs = ("navigation/state", "reference/translation", "reference/attitude")
    outputs = ("command/wrench",)

    def __init__(self, bandwidth: float = 1.2) -> None:
        self.stiffness, self.damping = bandwidth**2, 1.8 * bandwidth

    def step(self, time: float, inputs: Mapping[str, Any]) -> Mapping[str, Any]:
        state, path, turn = (inputs[topic] for topic in self.inputs)
        position_error, velocity_error = path.position - state.position, path.velocity - state.velocity
        x, y, _ = MASS * (path.acceleration + self.stiffness * position_error + self.damping * velocity_error)
        heading = yaw(state.attitude)
        angle_error, rate_error = math.remainder(yaw(turn.attitude) - heading, math.tau), turn.rate[2] - state.rate[2]
        torque = INERTIA * (turn.acceleration[2] + self.stiffness * angle_error + self.damping * rate_error)
        cosine, sine = math.cos(heading), math.sin(heading)
        return {
            "command/wrench": {"force": [cosine * x + sine * y, cosine * y - sine * x, 0], "torque": [0, 0, torque]}
        }
