"""The network that train.py leaves, as a controller. It needs only NumPy, so the vehicle needs no PyTorch."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import astrobed

# It brings each number of the observation to about 1: the goal's offset, the velocity, the turn to make and the rate.
SCALES = np.array([2, 2, 10, 10, 1, 1, 3])


def throttles(outputs: NDArray[np.floating]) -> NDArray[np.floating]:
    """Each output drives two opposed thrusters, so that they never fire against each other."""
    return np.stack([outputs, -outputs], axis=-1).reshape(*outputs.shape[:-1], -1).clip(0, 1)


class Trained(astrobed.Policy):
    task = "FreeFlyer"

    def __init__(self, weights: Path) -> None:
        with np.load(weights) as stored:
            arrays = list(stored.values())
        self.layers = list(zip(arrays[::2], arrays[1::2], strict=True))

    def act(self, observation: NDArray[np.float64]) -> NDArray[np.floating]:
        values = observation * SCALES
        for weights, biases in self.layers[:-1]:
            values = np.tanh(values @ weights.T + biases)
        weights, biases = self.layers[-1]
        return throttles(values @ weights.T + biases)
