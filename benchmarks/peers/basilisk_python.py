"""`wheels_only` in Basilisk as a Python user has it: with every step kept as arrays, or with the law in Python."""

from typing import Any

import numpy as np
from Basilisk.architecture import messaging, sysModel
from Basilisk.fswAlgorithms import inertial3D

from .basilisk import ATTITUDE_GAIN, RATE_GAIN, Controller, Vehicle, cpu_seconds


def _parts() -> tuple[Vehicle, Any, Controller]:
    vehicle, reference = Vehicle(), inertial3D.inertial3D()
    reference.sigma_R0N = [0.1, 0.2, -0.3]
    return vehicle, reference, Controller(vehicle, reference)


def recorded(seconds: float) -> float:
    """The CPU seconds of stepping with five messages recorded. Making arrays of them is left out, in its favour."""
    vehicle, reference, controller = _parts()
    command = controller.modules[-1].rwMotorTorqueOutMsg
    truth = [vehicle.body.scStateOutMsg, vehicle.wheels.rwSpeedOutMsg]
    recorders = [kept.recorder() for kept in (*truth, vehicle.navigation.attOutMsg, reference.attRefOutMsg, command)]
    taken = cpu_seconds(seconds, {0.1: [*vehicle.modules, reference, *controller.modules, *recorders]})
    controller.require_settled()
    return taken


class Spring(sysModel.SysModel):
    """Basilisk's own module, in C, gives it the errors."""

    def __init__(self, vehicle: Vehicle, controller: Controller) -> None:
        super().__init__()
        axes = np.reshape(vehicle.wheel_layout.read().GsMatrix_B[:12], (4, 3))
        self.to_wheels = -np.linalg.pinv(axes.T)
        self.guidance, self.command = messaging.AttGuidMsgReader(), messaging.ArrayMotorTorqueMsg()
        self.guidance.subscribeTo(controller.tracking.attGuidOutMsg)
        vehicle.wheels.rwMotorCmdInMsg.subscribeTo(self.command)

    def UpdateState(self, nanoseconds: int) -> None:
        guidance, payload = self.guidance(), messaging.ArrayMotorTorqueMsgPayload()
        torque = -ATTITUDE_GAIN * np.asarray(guidance.sigma_BR) - RATE_GAIN * np.asarray(guidance.omega_BR_B)
        payload.motorTorque = (self.to_wheels @ torque).tolist()
        self.command.write(payload, nanoseconds, self.moduleID)


def python_law(seconds: float) -> float:
    """The CPU seconds of stepping."""
    vehicle, reference, controller = _parts()
    taken = cpu_seconds(seconds, {0.1: [*vehicle.modules, reference, controller.tracking, Spring(vehicle, controller)]})
    controller.require_settled()
    return taken
