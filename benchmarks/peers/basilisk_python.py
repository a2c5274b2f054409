"""`wheels_only` in Basilisk as a Python user has it: with every step kept as arrays, or with the law in Python."""

import numpy as np
from Basilisk.architecture import messaging, sysModel

from .basilisk import ATTITUDE_GAIN, RATE_GAIN, Controller, Vehicle, cpu_seconds, require_settled, wheels_only_parts


def recorded(seconds: float) -> float:
    """The CPU seconds of stepping with five messages recorded. Making arrays of them is left out, in its favour."""
    vehicle, reference, controller = wheels_only_parts()
    command = controller.modules[-1].rwMotorTorqueOutMsg
    truth = [vehicle.body.scStateOutMsg, vehicle.wheels.rwSpeedOutMsg]
    recorders = [kept.recorder() for kept in (*truth, vehicle.navigation.attOutMsg, reference.attRefOutMsg, command)]
    taken = cpu_seconds(seconds, {0.1: [*vehicle.modules, reference, *controller.modules, *recorders]})
    require_settled(controller.tracking)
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
    vehicle, reference, controller = wheels_only_parts()
    taken = cpu_seconds(seconds, {0.1: [*vehicle.modules, reference, controller.tracking, Spring(vehicle, controller)]})
    require_settled(controller.tracking)
    return taken
