"""A least-effort slew by Basilisk's effort-based A*."""

import time
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import constrainedAttitudeManeuver

GRID_DENSITY = 12
NOMINAL_RATE = 0.03
INTERPOLATING, EFFORT_BASED = 0, 1
FAR = 1e11
# It cannot do without a keep-in cone.
EVERYWHERE = {"direction": [0.48, 0.6, 0.64], "body_axes": [[1, 0, 0]], "half_angle": np.pi}


def takes(problem: dict[str, Any]) -> bool:
    """Its keep-out cones all share one direction."""
    return len({tuple(cone["direction"]) for cone in problem["keep_out"]}) == 1 and len(problem["keep_in"]) <= 1


def mrp(attitude: list[float]) -> list[float]:
    *vector, scalar = np.copysign(1, attitude[3]) * np.array(attitude)
    return [part / (1 + scalar) for part in vector]


def solve(problem: dict[str, Any]) -> tuple[float, float]:
    """Its effort, scaled to the problem's duration, and the CPU seconds of its grid, search and curve."""
    planner = constrainedAttitudeManeuver.ConstrainedAttitudeManeuver(GRID_DENSITY)
    planner.sigma_BN_goal, planner.omega_BN_B_goal = mrp(problem["goal"]["attitude"]), [0, 0, 0]
    planner.avgOmega, planner.BSplineType, planner.costFcnType = NOMINAL_RATE, INTERPOLATING, EFFORT_BASED
    state = messaging.SCStatesMsg().write(messaging.SCStatesMsgPayload(sigma_BN=mrp(problem["start"]["attitude"])))
    inertia = messaging.VehicleConfigMsgPayload(ISCPntB_B=np.ravel(problem["inertia"]).tolist())
    vehicle, bodies = messaging.VehicleConfigMsg().write(inertia), []
    planner.scStateInMsg.subscribeTo(state)
    planner.vehicleConfigInMsg.subscribeTo(vehicle)

    def place(port: Any, cone: dict[str, Any]) -> None:
        body = messaging.SpicePlanetStateMsgPayload(PositionVector=[FAR * part for part in cone["direction"]])
        bodies.append(messaging.SpicePlanetStateMsg().write(body))
        port.subscribeTo(bodies[-1])

    for cone in problem["keep_out"]:
        place(planner.keepOutCelBodyInMsg, cone)
        planner.appendKeepOutDirection(cone["body_axis"], cone["half_angle"])
    for cone in problem["keep_in"] or [EVERYWHERE]:
        place(planner.keepInCelBodyInMsg, cone)
        for axis in cone["body_axes"]:
            planner.appendKeepInDirection(axis, cone["half_angle"])
    began = time.process_time()
    planner.Reset(0)
    seconds = time.process_time() - began
    return planner.pathCost * np.ravel(planner.Output.T)[-1] / problem["duration"], seconds
