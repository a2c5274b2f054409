"""An attitude law of your own, for attitude_law.yaml. Run as a script, it flies a campaign of that scenario."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import astrobed


class Spring(astrobed.Component):
    """Pulls towards a reference at rest, and damps the rate."""

    inputs = ("navigation/state", "reference/attitude")
    outputs = ("command/joint_torques",)

    def __init__(self, stiffness: float = 9.0, damping: float = 275.0) -> None:
        self.stiffness, self.damping = stiffness, damping
        # A motor's torque acts on its wheel, and so against the hub.
        self.to_wheels = -np.linalg.pinv(self.setup.wheel_axes.T)

    def step(self, time: float, inputs: Mapping[str, Any]) -> dict[str, Any]:
        state = inputs["navigation/state"]
        error = rodrigues_error(state.attitude.tolist(), inputs["reference/attitude"].attitude.tolist())
        torque = -self.stiffness * np.asarray(error) - self.damping * state.rate
        return {"command/joint_torques": {"effort": self.to_wheels @ torque}}


def rodrigues_error(attitude: list[float], reference: list[float]) -> tuple[float, float, float]:
    """The short way from the reference to the attitude, in modified Rodrigues parameters and body axes."""
    x, y, z, w = attitude
    a, b, c, d = reference
    cosine = d * w + a * x + b * y + c * z
    scale = 1 / (cosine + 1) if cosine >= 0 else 1 / (cosine - 1)
    return (
        scale * (d * x - a * w - b * z + c * y),
        scale * (d * y - b * w - c * x + a * z),
        scale * (d * z - c * w - a * y + b * x),
    )


if __name__ == "__main__":
    flown = astrobed.campaign(Path(__file__).with_suffix(".yaml"), runs=40)
    print(flown)
    errors = np.degrees(flown.table()["arrived"])
    print(f"final error: median {np.median(errors):.1e}°, worst {errors.max():.1e}°")
