"""A least-time slew by IPOPT through CasADi: multiple shooting, with the cones held at the nodes."""

import time
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray

INTERVALS = 50
STARTS = 5
QUIET = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 500}}


def turned(attitude: Any, vector: Any) -> Any:
    twice = 2 * casadi.cross(attitude[:3], vector)
    return vector + attitude[3] * twice + casadi.cross(attitude[:3], twice)


def stepper(inertia: NDArray[np.float64]) -> Any:
    """Runge-Kutta over one interval, with the quaternion and the rate as the state."""
    state, torque, step = casadi.SX.sym("state", 7), casadi.SX.sym("torque", 3), casadi.SX.sym("step")

    def change(at: Any) -> Any:
        vector, scalar, rate = at[:3], at[3], at[4:]
        spin_up = casadi.DM(np.linalg.inv(inertia)) @ (torque - casadi.cross(rate, casadi.DM(inertia) @ rate))
        return casadi.vertcat((scalar * rate + casadi.cross(vector, rate)) / 2, -casadi.dot(vector, rate) / 2, spin_up)

    first = change(state)
    second = change(state + step / 2 * first)
    third = change(state + step / 2 * second)
    after = state + step / 6 * (first + 2 * second + 2 * third + change(state + step * third))
    return casadi.Function("step", [state, torque, step], [after])


def solve(problem: dict[str, Any]) -> tuple[float, float]:
    """The shortest duration of all the starts, and their CPU seconds. Building the program is not timed."""
    inertia, start, goal = map(
        np.array, (problem["inertia"], problem["start"]["attitude"], problem["goal"]["attitude"])
    )
    goal *= np.copysign(1, start @ goal)
    # In units that make the inertia and the torque near 1.
    mean = np.trace(inertia) / 3
    time_unit = np.sqrt(mean / problem["torque_limit"])
    states, torques = casadi.SX.sym("states", 7, INTERVALS + 1), casadi.SX.sym("torques", 3, INTERVALS)
    duration, last = casadi.SX.sym("duration"), states[:, -1]
    joints = stepper(inertia / mean).map(INTERVALS)(states[:, :-1], torques, duration / INTERVALS) - states[:, 1:]
    miss = goal[3] * last[:3] - last[3] * casadi.DM(goal[:3]) - casadi.cross(goal[:3], last[:3])
    equalities = casadi.vertcat(casadi.vec(joints), states[:4, 0] - start, states[4:, 0], miss, last[4:])
    entries = [
        casadi.dot(turned(states[:4, node], casadi.DM(cone["body_axis"])), cone["direction"])
        - np.cos(cone["half_angle"])
        for cone in problem["keep_out"]
        for node in range(1, INTERVALS)
    ]
    unknowns = casadi.vertcat(casadi.vec(states), casadi.vec(torques), duration)
    solver = casadi.nlpsol(
        "slew", "ipopt", {"x": unknowns, "f": duration, "g": casadi.vertcat(equalities, *entries)}, QUIET
    )
    most = np.r_[np.full(states.numel(), np.inf), np.ones(torques.numel()), np.inf]
    bounds = {"lbx": np.r_[-most[:-1], 0.01], "ubx": most, "ubg": 0}
    bounds["lbg"] = np.r_[np.zeros(equalities.numel()), np.full(len(entries), -np.inf)]

    dice, shares, best = np.random.default_rng(1), np.linspace(0, 1, INTERVALS + 1)[:, None], np.inf
    began = time.process_time()
    for attempt in range(STARTS):
        path = (1 - shares) * start + shares * goal + np.sin(np.pi * shares) * dice.normal(size=4) * 0.3 * (attempt > 0)
        guess = np.c_[path / np.linalg.norm(path, axis=1, keepdims=True), np.zeros((INTERVALS + 1, 3))]
        found = solver(x0=np.r_[guess.ravel(), np.zeros(torques.numel()), 3], **bounds)
        if solver.stats()["success"]:
            best = min(best, float(found["f"]) * time_unit)
    return best, time.process_time() - began
