"""A least-fuel approach by sequential cone programs in Clarabel. It is told the arrival, which ours must search for."""

import time
from typing import Any

import clarabel
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]
INTERVALS = 100
MOST_PROGRAMS = 15
SETTLED = 1e-4


def hover_state(target: dict[str, Any], arrival: float) -> Array:
    inertia = np.array(target["inertia"])

    def change(_: float, state: Array) -> Array:
        vector, scalar, rate = state[:3], state[3], state[4:]
        spin_up = np.linalg.solve(inertia, np.cross(inertia @ rate, rate))
        return np.concatenate([(scalar * rate + np.cross(vector, rate)) / 2, [-vector @ rate / 2], spin_up])

    end = solve_ivp(change, (0, arrival), [*target["attitude"], *target["rate"]], rtol=1e-10, atol=1e-12).y[:, -1]
    point = np.array(target["hover_point"])
    return np.ravel(Rotation.from_quat(end[:4]).apply([point, np.cross(end[4:], point)]))


def solve(problem: dict[str, Any], arrival: float) -> tuple[float, float]:
    """The delta-v, and the CPU seconds within Clarabel. The unknowns are each node's state, then each span's burn."""
    chaser, radius, step = problem["chaser"], problem["target"]["keep_out_radius"], arrival / INTERVALS
    spans, axes, state_count = sparse.eye(INTERVALS), np.eye(3), 6 * (INTERVALS + 1)
    # A burn is its delta-v's size, and then the vector.
    drift, kick = np.kron([[1, step], [0, 1]], axes), np.c_[np.zeros(6), np.kron([[step / 2], [1]], axes)]
    flight = sparse.kron(sparse.eye(INTERVALS, INTERVALS + 1), drift) - sparse.eye(6 * INTERVALS, state_count, 6)
    ends = sparse.vstack([sparse.eye(6, state_count), sparse.eye(6, state_count, state_count - 6)])
    sizes = sparse.kron(spans, [[1, 0, 0, 0]])
    fixed = [[flight, sparse.kron(spans, kick)], [ends, None], [None, -sparse.eye(4 * INTERVALS)], [None, sizes]]
    limits = [np.zeros(6 * INTERVALS), chaser["position"], chaser["velocity"], hover_state(problem["target"], arrival)]
    limits += [np.zeros(4 * INTERVALS), np.full(INTERVALS, chaser["max_thrust"] / chaser["mass"] * step)]
    cones = [clarabel.ZeroConeT(state_count + 6), *[clarabel.SecondOrderConeT(4)] * INTERVALS]
    cost, settings = np.r_[np.zeros(state_count), np.tile([1, 0, 0, 0], INTERVALS)], clarabel.DefaultSettings()
    settings.verbose = False

    planes, spent, delta_v = sparse.csc_matrix((0, state_count)), 0.0, np.inf
    for _ in range(MOST_PROGRAMS):
        matrix = sparse.bmat([*fixed, [planes, None]], format="csc")
        bounds = np.concatenate([*limits, np.full(planes.shape[0], -radius)])
        all_cones = [*cones, clarabel.NonnegativeConeT(INTERVALS + planes.shape[0])]
        began = time.process_time()
        found = clarabel.DefaultSolver(
            sparse.csc_matrix((cost.size,) * 2), cost, matrix, bounds, all_cones, settings
        ).solve()
        spent += time.process_time() - began
        if str(found.status) not in ("Solved", "AlmostSolved"):
            return np.nan, spent
        positions = np.reshape(found.x[:state_count], (-1, 6))[:, :3]
        ranges, before, delta_v = np.linalg.norm(positions, axis=1), delta_v, found.obj_val
        if (planes.shape[0] == 0 and ranges.min() >= radius) or abs(before - delta_v) < SETTLED * delta_v:
            break
        planes = sparse.block_diag(
            [[np.r_[-position / far, 0, 0, 0]] for position, far in zip(positions, ranges, strict=True)]
        )
    return delta_v, spent
