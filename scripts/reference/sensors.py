"""Writes the sets `sensors` and `ground_target` into the folder that is named, from Basilisk and ERFA."""

import json
import sys
from pathlib import Path
from typing import Any

import erfa
import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import locationPointing
from Basilisk.simulation import coarseSunSensor, groundLocation, imuSensor
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]
Case = dict[str, dict[str, Any]]

CASES = 40
EARTH_RATE = 2 * np.pi * 1.00273781191135448 / 86400
WGS84 = 1
# Half the span of the central difference that gives a line of sight's rate, in seconds.
HALF_SPAN = 0.01


def direction(random: np.random.Generator) -> Array:
    return np.array(Rotation.random(rng=random).apply([1.0, 0.0, 0.0]))


def state(attitude: Rotation, position: Array) -> Any:
    return messaging.SCStatesMsgPayload(sigma_BN=attitude.as_mrp(), r_BN_N=position)


def gyro_turn(before: Rotation, after: Rotation) -> Array:
    imu, truth = imuSensor.ImuSensor(), messaging.SCStatesMsg()
    imu.scStateInMsg.subscribeTo(truth)
    imu.Reset(0)
    for nanos, attitude in enumerate([before, after]):
        truth.write(state(attitude, np.zeros(3)))
        imu.UpdateState(nanos)
    return np.array(imu.sensorOutMsg.read().DRFramePlatform)


def sees_sun(attitude: Rotation, normal: Array, field_of_view: float, sun: Array) -> bool:
    sensor = coarseSunSensor.CoarseSunSensor()
    sensor.nHat_B, sensor.fov = normal, field_of_view / 2
    truth = messaging.SCStatesMsg().write(state(attitude, np.zeros(3)))
    light = messaging.SpicePlanetStateMsg().write(messaging.SpicePlanetStateMsgPayload(PositionVector=sun * erfa.DAU))
    sensor.stateInMsg.subscribeTo(truth)
    sensor.sunInMsg.subscribeTo(light)
    sensor.Reset(0)
    sensor.UpdateState(0)
    return bool(sensor.sensedValue > 0)


def sensors(random: np.random.Generator) -> Case:
    before, field_of_view = Rotation.random(rng=random), random.uniform(0.5, 3.0)
    after = before * Rotation.from_rotvec(direction(random) * random.uniform(0.001, 1.5))
    sun, normals = direction(random), [direction(random) for _ in range(8)]
    given = {"before": before.as_quat(), "after": after.as_quat(), "sun_direction": sun, "normals": normals}
    seen = [sees_sun(after, normal, field_of_view, sun) for normal in normals]
    return {
        "input": given | {"field_of_view": field_of_view},
        "expected": {"turn": gyro_turn(before, after), "sees_sun": seen},
    }


def aimed(site: Array, earth: Rotation, position: Array, attitude: Rotation, axis: Array) -> Rotation:
    """The attitude that Basilisk's `locationPointing` asks for, with the site where its `groundLocation` has it."""
    truth = messaging.SCStatesMsg().write(state(attitude, position))
    planet = messaging.SpicePlanetStateMsg()
    planet.write(messaging.SpicePlanetStateMsgPayload(J20002Pfix=earth.inv().as_matrix().tolist()))
    station = groundLocation.GroundLocation()
    station.r_LP_P_Init = site
    station.planetInMsg.subscribeTo(planet)
    station.addSpacecraftToModel(truth)
    turning = messaging.NavAttMsg().write(messaging.NavAttMsgPayload(sigma_BN=attitude.as_mrp()))
    moving = messaging.NavTransMsg().write(messaging.NavTransMsgPayload(r_BN_N=position))
    pointing = locationPointing.locationPointing()
    pointing.pHat_B = axis
    pointing.scAttInMsg.subscribeTo(turning)
    pointing.scTransInMsg.subscribeTo(moving)
    pointing.locationInMsg.subscribeTo(station.currentGroundStateOutMsg)
    for module in (station, pointing):
        module.SelfInit()
        module.Reset(0)
        module.UpdateState(0)
    return Rotation.from_mrp(pointing.attRefOutMsg.read().sigma_RN)


def ground_target(random: np.random.Generator) -> Case:
    latitude, longitude, altitude = random.uniform([-1.5, -np.pi, 0], [1.5, np.pi, 5000])
    site, earth = erfa.gd2gc(WGS84, longitude, latitude, altitude), Rotation.random(rng=random)
    position = earth.apply(site) * random.uniform(1.1, 1.3) + 4e5 * direction(random)
    velocity, attitude, axis = 7500 * direction(random), Rotation.random(rng=random), direction(random)

    def reference(time: float) -> Rotation:
        turned = earth * Rotation.from_rotvec([0, 0, EARTH_RATE * time])
        return aimed(site, turned, position + velocity * time, attitude, axis)

    place = {"latitude": latitude, "longitude": longitude, "altitude": altitude, "earth_attitude": earth.as_quat()}
    return {
        "input": place | {"position": position, "velocity": velocity, "attitude": attitude.as_quat(), "axis": axis},
        "expected": {
            "attitude": reference(0).as_quat(),
            "axis_rate": (reference(HALF_SPAN).apply(axis) - reference(-HALF_SPAN).apply(axis)) / (2 * HALF_SPAN),
        },
    }


if __name__ == "__main__":
    for make in (sensors, ground_target):
        generator = np.random.default_rng(1)
        lines = [json.dumps(make(generator), default=np.ndarray.tolist) + "\n" for _ in range(CASES)]
        (Path(sys.argv[1]) / f"{make.__name__}.jsonl").write_text("".join(lines))
