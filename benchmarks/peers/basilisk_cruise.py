"""Calaon's chapter 5 in Basilisk: the articulated plant at 2 Hz, control at 0.5 Hz and the gimbal's aim hourly."""

import math
from typing import Any

from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import (
    hingedRigidBodyPIDMotor,
    oneAxisSolarArrayPoint,
    solarArrayReference,
    thrustCMEstimation,
    thrusterPlatformReference,
    thrusterPlatformState,
    torqueScheduler,
)
from Basilisk.simulation import (
    facetSRPDynamicEffector,
    spinningBodyOneDOFStateEffector,
    spinningBodyTwoDOFStateEffector,
    thrusterStateEffector,
)

from .basilisk import Controller, Vehicle, cpu_seconds, require_settled

X, Y, Z = [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]
IDENTITY = [X, Y, Z]
HUB_SIZE, HUB_CENTER = [1.5, 1.8, 2.86], [0.0, 0.0, 1.43]
THRUST = 0.27
FIRST_GUESS = [0.04, -0.05, 1.25]


def scaled(vector: list[float], factor: float) -> list[float]:
    return [factor * part for part in vector]


def diagonal(*moments: float) -> list[list[float]]:
    return [scaled(axis, moment) for axis, moment in zip(IDENTITY, moments, strict=True)]


def written(kind: str, **fields: Any) -> Any:
    payload = getattr(messaging, f"{kind}MsgPayload")()
    for name, value in fields.items():
        setattr(payload, name, value)
    return getattr(messaging, f"{kind}Msg")().write(payload)


class Appendages:
    """The arrays, the gimbal, its thruster and sunlight. The Sun stands still, which spares Basilisk the orbit."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.sun = written("SpicePlanetState", PositionVector=[0.342e11, 0.940e11, 0.0])
        vehicle.navigation.sunStateInMsg.subscribeTo(self.sun)
        self.arrays = [self._array(side) for side in (1, -1)]

        self.gimbal = gimbal = spinningBodyTwoDOFStateEffector.SpinningBodyTwoDOFStateEffector()
        gimbal.mass1, gimbal.s1Hat_S1, gimbal.dcm_S10B, gimbal.IS1PntSc1_S1 = 0, X, IDENTITY, diagonal(2, 3, 4)
        gimbal.mass2, gimbal.s2Hat_S2, gimbal.dcm_S20S1, gimbal.IS2PntSc2_S2 = 10, Y, IDENTITY, diagonal(2, 3, 4)
        gimbal.k1 = gimbal.k2 = 0

        self.nozzle = nozzle = thrusterStateEffector.THRSimConfig()
        nozzle.thrLoc_B, nozzle.thrDir_B = [0, 0, 0], Z
        nozzle.MaxThrust, nozzle.steadyIsp, nozzle.cutoffFrequency = THRUST, 1600, 5
        self.burn = written("THRArrayOnTimeCmd", OnTimeRequest=[1e9])
        thruster = thrusterStateEffector.ThrusterStateEffector()
        thruster.addThruster(nozzle, gimbal.spinningBodyConfigLogOutMsgs[1])
        thruster.kappaInit = messaging.DoubleVector([0.0])
        thruster.cmdsInMsg.subscribeTo(self.burn)

        sunlight = self._sunlight()
        for effector in (*self.arrays, gimbal, thruster):
            vehicle.body.addStateEffector(effector)
        vehicle.body.addDynamicEffector(sunlight)
        self.modules = [*self.arrays, gimbal, thruster, sunlight]

    @staticmethod
    def _array(side: int) -> Any:
        array = spinningBodyOneDOFStateEffector.SpinningBodyOneDOFStateEffector()
        array.r_SB_B, array.sHat_S, array.dcm_S0B = [0.75 * side, 0, 0.45], scaled(X, side), IDENTITY
        array.mass, array.r_ScS_S, array.IPntSc_S = 85, scaled(X, 3.75 * side), diagonal(250, 500, 250)
        array.k = array.c = 0
        return array

    def _sunlight(self) -> Any:
        sunlight = facetSRPDynamicEffector.FacetSRPDynamicEffector()
        sunlight.setNumFacets(10)
        sunlight.setNumArticulatedFacets(4)
        for axis, edge in zip(IDENTITY, HUB_SIZE, strict=True):
            for normal in (axis, scaled(axis, -1)):
                center = [middle + part * edge / 2 for middle, part in zip(HUB_CENTER, normal, strict=True)]
                sunlight.addFacet(math.prod(HUB_SIZE) / edge, IDENTITY, normal, [0, 0, 0], center, 0.139, 0.336)
        for array, side in zip(self.arrays, (1, -1), strict=True):
            for normal, diffuse, specular in ((Y, 0.16, 0.16), (scaled(Y, -1), 0.56, 0.0)):
                sunlight.addFacet(41.419, IDENTITY, normal, scaled(X, side), [4.5 * side, 0, 0.45], diffuse, specular)
                sunlight.addArticulatedFacet(array.spinningBodyOutMsg)
        sunlight.sunInMsg.subscribeTo(self.sun)
        return sunlight


def servo(joint: Any, reference: Any, gains: tuple[float, float, float]) -> Any:
    motor = hingedRigidBodyPIDMotor.hingedRigidBodyPIDMotor()
    motor.K, motor.P, motor.I = gains
    motor.hingedRigidBodyInMsg.subscribeTo(joint)
    motor.hingedRigidBodyRefInMsg.subscribeTo(reference)
    return motor


class FlightSoftware:
    def __init__(self, vehicle: Vehicle, parts: Appendages) -> None:
        self.engine = written("THRConfig", tHatThrust_B=Z, maxThrust=THRUST)
        guess = messaging.VehicleConfigMsgPayload()
        guess.CoM_B = FIRST_GUESS
        self.center = messaging.VehicleConfigMsg_C()
        self.center.write(guess)

        self.aim = aim = thrusterPlatformReference.thrusterPlatformReference()
        aim.K, aim.theta1Max, aim.theta2Max = 2.5e-4, math.radians(15), math.radians(15)
        aim.vehConfigInMsg.subscribeTo(self.center)
        aim.thrusterConfigFInMsg.subscribeTo(self.engine)
        aim.rwConfigDataInMsg.subscribeTo(vehicle.wheel_layout)
        aim.rwSpeedsInMsg.subscribeTo(vehicle.wheels.rwSpeedOutMsg)

        pointing = oneAxisSolarArrayPoint.oneAxisSolarArrayPoint()
        pointing.a1Hat_B, pointing.a2Hat_B, pointing.hHat_N = X, Y, X
        pointing.attNavInMsg.subscribeTo(vehicle.navigation.attOutMsg)
        pointing.bodyHeadingInMsg.subscribeTo(aim.bodyHeadingOutMsg)
        self.controller = Controller(vehicle, pointing)
        self.modules = [*self._estimator(parts), *self._gimbal_drives(parts), pointing]

        for array, side in zip(parts.arrays, (1, -1), strict=True):
            facing = solarArrayReference.solarArrayReference()
            facing.a1Hat_B, facing.a2Hat_B = scaled(X, side), Y
            facing.attNavInMsg.subscribeTo(vehicle.navigation.attOutMsg)
            facing.attRefInMsg.subscribeTo(pointing.attRefOutMsg)
            facing.hingedRigidBodyInMsg.subscribeTo(array.spinningBodyOutMsg)
            drive = servo(array.spinningBodyOutMsg, facing.hingedRigidBodyRefOutMsg, (1.25, 50, 3e-3))
            array.motorTorqueInMsg.subscribeTo(drive.motorTorqueOutMsg)
            self.modules += [facing, drive]
        self.modules += self.controller.modules

    def _estimator(self, parts: Appendages) -> list[Any]:
        thrust = thrusterPlatformState.thrusterPlatformState()
        thrust.thrusterConfigFInMsg.subscribeTo(self.engine)
        thrust.hingedRigidBody1InMsg.subscribeTo(parts.gimbal.spinningBodyOutMsgs[0])
        thrust.hingedRigidBody2InMsg.subscribeTo(parts.gimbal.spinningBodyOutMsgs[1])

        estimator = thrustCMEstimation.ThrustCMEstimation()
        estimator.attitudeTol, estimator.r_CB_B = 1e-6, FIRST_GUESS
        estimator.P0, estimator.R0 = [0.0025] * 3, [1e-10] * 3
        estimator.thrusterConfigBInMsg.subscribeTo(thrust.thrusterConfigBOutMsg)
        estimator.intFeedbackTorqueInMsg.subscribeTo(self.controller.feedback.intFeedbackTorqueOutMsg)
        estimator.attGuidInMsg.subscribeTo(self.controller.tracking.attGuidOutMsg)
        messaging.VehicleConfigMsg_C_addAuthor(estimator.vehConfigOutMsgC, self.center)
        return [thrust, estimator]

    def _gimbal_drives(self, parts: Appendages) -> list[Any]:
        tip = servo(parts.gimbal.spinningBodyOutMsgs[0], self.aim.hingedRigidBodyRef1OutMsg, (0.5, 3, 0))
        tilt = servo(parts.gimbal.spinningBodyOutMsgs[1], self.aim.hingedRigidBodyRef2OutMsg, (0.5, 3, 0))
        both = torqueScheduler.torqueScheduler()
        both.lockFlag = 0
        both.motorTorque1InMsg.subscribeTo(tip.motorTorqueOutMsg)
        both.motorTorque2InMsg.subscribeTo(tilt.motorTorqueOutMsg)
        parts.gimbal.motorTorqueInMsg.subscribeTo(both.motorTorqueOutMsg)
        return [tip, tilt, both]


def cruise(seconds: float) -> float:
    vehicle = Vehicle()
    parts = Appendages(vehicle)
    software = FlightSoftware(vehicle, parts)
    plant = [vehicle.wheels, vehicle.body, *parts.modules, vehicle.navigation]
    taken = cpu_seconds(seconds, {0.5: plant, 3600: [software.aim], 2: software.modules})
    require_settled(software.controller.tracking)
    return taken
