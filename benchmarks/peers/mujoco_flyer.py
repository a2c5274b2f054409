"""ATMOS in MuJoCo, on a plane, with fourth-order steps of 10 ms. Each function gives the wall seconds of stepping."""

import os
import time
from importlib.metadata import version
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import mujoco
import numpy as np
from mujoco.rollout import Rollout
from numpy.typing import NDArray

VERSION = version("mujoco")
STEPS_IN_AN_ACTION = 10
ARM, THRUST = 0.12, 1.4
# The corner of each thruster, and the direction of its force.
CORNERS = np.array([(-1, 1), (1, 1), (-1, -1), (1, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])
DIRECTIONS = np.array([(1, 0), (-1, 0), (1, 0), (-1, 0), (0, -1), (0, 1), (0, -1), (0, 1)])


def model() -> Any:
    root = Element("mujoco")
    SubElement(
        SubElement(root, "option", timestep="0.01", integrator="RK4", gravity="0 0 0"), "flag", contact="disable"
    )
    body, motors = SubElement(SubElement(root, "worldbody"), "body"), SubElement(root, "actuator")
    SubElement(body, "inertial", pos="0 0 0", mass="17.8", diaginertia="0.45 0.45 0.315")
    for kind, axis in (("slide", "1 0 0"), ("slide", "0 1 0"), ("hinge", "0 0 1")):
        SubElement(body, "joint", type=kind, axis=axis)
    for index, ((x, y), (along_x, along_y)) in enumerate(zip(ARM * CORNERS, THRUST * DIRECTIONS, strict=True)):
        SubElement(body, "site", name=f"nozzle_{index}", pos=f"{x} {y} 0")
        SubElement(motors, "motor", site=f"nozzle_{index}", gear=f"{along_x} {along_y} 0 0 0 0")
    return mujoco.MjModel.from_xml_string(tostring(root, encoding="unicode"))


def one(actions: NDArray[np.float64]) -> float:
    """Takes each row of throttles in turn, and observes the state after it."""
    flyer = model()
    state, began = mujoco.MjData(flyer), time.perf_counter()
    for action in actions:
        state.ctrl[:] = action
        mujoco.mj_step(flyer, state, STEPS_IN_AN_ACTION)
        np.concatenate([state.qpos, state.qvel])
    return time.perf_counter() - began


def batch(actions: NDArray[np.float64], steps: int) -> float:
    """Each vehicle holds its row of throttles, on every core."""
    flyer, cores = model(), os.cpu_count() or 1
    scratch, controls = [mujoco.MjData(flyer) for _ in range(cores)], np.repeat(actions[:, None], STEPS_IN_AN_ACTION, 1)
    states = np.zeros((len(actions), 1 + flyer.nq + flyer.nv))
    with Rollout(nthread=cores) as pool:
        began = time.perf_counter()
        for _ in range(steps):
            states = np.ascontiguousarray(pool.rollout(flyer, scratch, states, controls)[0][:, -1])
        return time.perf_counter() - began
