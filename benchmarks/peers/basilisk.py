"""The benchmark cases in Basilisk. Each gives the CPU seconds of stepping alone, with nothing logged."""

import math
import sys
import time
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import attTrackingError, inertial3D, mrpFeedback, rwMotorTorque
from Basilisk.simulation import reactionWheelStateEffector, simpleNav, spacecraft
from Basilisk.utilities import SimulationBaseClass, macros, simIncludeRW

VERSION = version("bsk")

# The hub, wheels and gains of Calaon 2024, chapter 5, in SI units.
HUB_MASS = 2500.0
HUB_CENTER_OF_MASS = [0.008, -0.01, 1.214]
HUB_INERTIA = [[1725.0, -5.0, -12.0], [-5.0, 5525.0, 43.0], [-12.0, 43.0, 4810.0]]
WHEEL_INERTIA, WHEEL_MAX_TORQUE = 0.16, 0.2
WHEEL_ELEVATION = math.radians(40)
ATTITUDE_GAIN, RATE_GAIN, INTEGRAL_GAIN, INTEGRAL_LIMIT = 9.0, 275.0, 1e-5, 2e4

# A model that is wired wrongly stays near its first error of 1.4 rad, and may step faster for it.
SETTLED_RADIANS = 1e-2


class Vehicle:
    """The hub on its four-wheel pyramid, with noiseless navigation."""

    def __init__(self) -> None:
        self.body = spacecraft.Spacecraft()
        self.body.hub.mHub = HUB_MASS
        self.body.hub.r_BcB_B = HUB_CENTER_OF_MASS
        self.body.hub.IHubPntBc_B = HUB_INERTIA

        # Basilisk's modules hold bare pointers, so every part is kept alive here.
        self.factory = simIncludeRW.rwFactory()
        across, up = math.cos(WHEEL_ELEVATION) / math.sqrt(2), math.sin(WHEEL_ELEVATION)
        for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1)):
            self.factory.create("custom", [x * across, y * across, up], Js=WHEEL_INERTIA, u_max=WHEEL_MAX_TORQUE)
        self.wheels = reactionWheelStateEffector.ReactionWheelStateEffector()
        self.factory.addToSpacecraft("wheels", self.wheels, self.body)
        self.wheel_layout = self.factory.getConfigMessage()

        mass_properties = messaging.VehicleConfigMsgPayload()
        mass_properties.ISCPntB_B = [entry for row in HUB_INERTIA for entry in row]
        self.mass_properties = messaging.VehicleConfigMsg().write(mass_properties)

        self.navigation = simpleNav.SimpleNav()
        self.navigation.scStateInMsg.subscribeTo(self.body.scStateOutMsg)
        self.modules = [self.wheels, self.body, self.navigation]


class Controller:
    """MRP feedback from a reference module to the vehicle's wheels."""

    def __init__(self, vehicle: Vehicle, reference: Any) -> None:
        self.tracking = attTrackingError.attTrackingError()
        self.tracking.attNavInMsg.subscribeTo(vehicle.navigation.attOutMsg)
        self.tracking.attRefInMsg.subscribeTo(reference.attRefOutMsg)

        self.feedback = feedback = mrpFeedback.mrpFeedback()
        feedback.K, feedback.P, feedback.Ki = ATTITUDE_GAIN, RATE_GAIN, INTEGRAL_GAIN
        feedback.integralLimit = INTEGRAL_LIMIT
        feedback.controlLawType = 1
        feedback.guidInMsg.subscribeTo(self.tracking.attGuidOutMsg)
        feedback.vehConfigInMsg.subscribeTo(vehicle.mass_properties)
        feedback.rwParamsInMsg.subscribeTo(vehicle.wheel_layout)
        feedback.rwSpeedsInMsg.subscribeTo(vehicle.wheels.rwSpeedOutMsg)

        allocation = rwMotorTorque.rwMotorTorque()
        allocation.controlAxes_B = [1, 0, 0, 0, 1, 0, 0, 0, 1]
        allocation.vehControlInMsg.subscribeTo(feedback.cmdTorqueOutMsg)
        allocation.rwParamsInMsg.subscribeTo(vehicle.wheel_layout)
        vehicle.wheels.rwMotorCmdInMsg.subscribeTo(allocation.rwMotorTorqueOutMsg)
        self.modules = [self.tracking, feedback, allocation]


def require_settled(guidance: Any) -> None:
    error = 4 * math.atan(math.hypot(*guidance.attGuidOutMsg.read().sigma_BR))
    if not error < SETTLED_RADIANS:
        sys.exit(f"the Basilisk model ended {error:.2g} rad from its reference, so its speed means nothing")


def cpu_seconds(seconds: float, modules_by_period: dict[float, Sequence[Any]]) -> float:
    """Steps the modules in the order given, with Basilisk's default integrator, fourth-order Runge-Kutta."""
    simulation = SimulationBaseClass.SimBaseClass()
    process = simulation.CreateNewProcess("benchmark")
    for period, modules in modules_by_period.items():
        task = f"every {period} s"
        process.addTask(simulation.CreateNewTask(task, macros.sec2nano(period)))
        for module in modules:
            simulation.AddModelToTask(task, module)
    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(macros.sec2nano(seconds))
    began = time.process_time()
    simulation.ExecuteSimulation()
    return time.process_time() - began


def wheels_only_parts() -> tuple[Vehicle, Any, Controller]:
    vehicle, reference = Vehicle(), inertial3D.inertial3D()
    reference.sigma_R0N = [0.1, 0.2, -0.3]
    return vehicle, reference, Controller(vehicle, reference)


def wheels_only(seconds: float) -> float:
    """A turn from rest to a fixed attitude, with everything at 10 Hz."""
    vehicle, reference, controller = wheels_only_parts()
    taken = cpu_seconds(seconds, {0.1: [*vehicle.modules, reference, *controller.modules]})
    require_settled(controller.tracking)
    return taken
