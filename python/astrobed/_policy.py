"""A policy that was trained in an environment, as a component."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from astrobed import _native
from astrobed._component import Component, Outputs

THROTTLES, TORQUES = "command/throttles", "command/joint_torques"
PORTS = {
    "FreeFlyer": (["navigation/state"], [THROTTLES]),
    "Pointing": (["navigation/state", "reference/attitude"], [TORQUES]),
    "Docking": (["navigation/state", "navigation/target"], [THROTTLES]),
}


class Policy(Component):
    """A controller that is given the observation of an environment, and whose action means what it does there.

    Derive from it, name the `task`, and write `act`.
    """

    task: Literal["FreeFlyer", "Pointing", "Docking"] = "FreeFlyer"
    goal: Sequence[float] = (0.0, 0.0, 0.0)
    """For "FreeFlyer": x, y and yaw. An instance may change it at any time."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.task not in PORTS:
            raise ValueError(f"task: `{cls.task}` is none; {_native.nearest(cls.task, list(PORTS))}")
        cls.inputs, cls.outputs = PORTS[cls.task]

    def act(self, observation: NDArray[np.float64]) -> ArrayLike:
        """Gives the action."""
        raise NotImplementedError(f"{type(self).__name__} needs a method `act(self, observation)`")

    def step(self, time: float, inputs: Mapping[str, Any]) -> Outputs:
        setup: _native.Setup = vars(self)["_astrobed_setup"]
        observation = _native.observe(self.task, self.goal, setup, [inputs[topic] for topic in self.inputs])
        action = np.asarray(self.act(observation), dtype=float)
        # An infinite action is a fault, and must not be clipped to full thrust.
        action = np.where(np.isfinite(action), action, np.nan)
        if self.task != "Pointing":
            return {THROTTLES: {"throttles": action.clip(0, 1)}}
        most, hinges = setup.wheel_torques, np.zeros(len(setup.joints) - len(setup.wheel_torques))
        return {
            TORQUES: {"effort": np.append(action.clip(-1, 1) * most, hinges) if action.shape == most.shape else action}
        }
