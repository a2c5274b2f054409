"""The world of `cubesat` in Basilisk, at 5 Hz with the slow sensors at 1 Hz, following a ground station throughout.

It is spared some of our work: its Sun and Earth stand still, it has no fault monitor, and its filter takes only the
stars. Its field is the World Magnetic Model's code on our coefficients, to degree 12.
"""

import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import (
    inertialUKF,
    locationPointing,
    mrpFeedback,
    mtbMomentumManagement,
    rwMotorTorque,
    stComm,
    tamComm,
)
from Basilisk.simulation import (
    GravityGradientEffector,
    MtbEffector,
    coarseSunSensor,
    eclipse,
    encoder,
    exponentialAtmosphere,
    facetDragDynamicEffector,
    facetSRPDynamicEffector,
    gravityEffector,
    groundLocation,
    imuSensor,
    magneticFieldWMM,
    magnetometer,
    reactionWheelStateEffector,
    simpleNav,
    spacecraft,
    sphericalHarmonicsGravityModel,
    starTracker,
)
from Basilisk.utilities import simIncludeRW

from .basilisk import cpu_seconds, require_settled
from .basilisk_cruise import IDENTITY, diagonal, written

GRAVITY, RADIUS, J2 = 3.986004418e14, 6378137.0, 1.08262668e-3
ORBIT_RADIUS, INCLINATION = RADIUS + 510e3, math.radians(97.44)
INERTIA, SIZE = diagonal(0.17, 0.13, 0.06), np.array([0.1, 0.226, 0.34])
NORMALS = [*np.eye(3), *-np.eye(3)]
COEFFICIENTS = Path(__file__).parents[2] / "crates" / "sim" / "data" / "IGRF14.shc"


def write_field_model(file: Path) -> None:
    """The coefficients of 2025, in the form that the World Magnetic Model's code reads."""
    rows = [line.split() for line in COEFFICIENTS.read_text().splitlines() if not line.startswith("#")][2:]
    values = {(int(row[0]), int(row[1])): float(row[-2]) for row in rows}
    terms = [(degree, order) for degree in range(1, 13) for order in range(degree + 1)]
    lines = [f"{n:3}{m:3}{values[n, m]:10.1f}{values[n, -m] if m else 0:10.1f}{0:11.1f}{0:11.1f}" for n, m in terms]
    file.write_text("\n".join(["    2025.0            IGRF-14         01/01/2025", *lines, "9" * 48, "9" * 48, ""]))


class World:
    """The body on its wheels, with every load."""

    def __init__(self, field_model: Path) -> None:
        self.earth = written("SpicePlanetState", PlanetName="earth", J20002Pfix=IDENTITY)
        self.sun = written("SpicePlanetState", PlanetName="sun", PositionVector=[1.496e11, 0, 0])
        self.body = body = spacecraft.Spacecraft()
        body.hub.mHub, body.hub.IHubPntBc_B, body.hub.r_BcB_B = 12.0, INERTIA, [0.004, -0.006, 0.01]
        body.hub.r_CN_NInit = [ORBIT_RADIUS, 0, 0]
        speed = math.sqrt(GRAVITY / ORBIT_RADIUS)
        body.hub.v_CN_NInit = [0, speed * math.cos(INCLINATION), speed * math.sin(INCLINATION)]
        self._gravity()

        self.factory = simIncludeRW.rwFactory()
        for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1)):
            self.factory.create("custom", np.array([x, y, 1]) / math.sqrt(3), Js=5e-5, u_max=4e-3, cViscous=1e-7)
        self.wheels = reactionWheelStateEffector.ReactionWheelStateEffector()
        self.factory.addToSpacecraft("wheels", self.wheels, body)

        self.shadow, self.field = eclipse.Eclipse(), magneticFieldWMM.MagneticFieldWMM()
        self.shadow.addPlanetToModel(self.earth)
        self.shadow.sunInMsg.subscribeTo(self.sun)
        self.field.configureWMMFile(str(field_model))
        self.field.epochDateFractionalYear = 2027.2
        air = exponentialAtmosphere.ExponentialAtmosphere()
        air.planetRadius, air.scaleHeight, air.baseDensity = RADIUS, 64e3, 7e-13 * math.exp(500 / 64)
        for model in (self.shadow, self.field, air):
            model.addSpacecraftToModel(body.scStateOutMsg)

        gradient = GravityGradientEffector.GravityGradientEffector()
        gradient.addPlanetName("earth")
        self.rod_layout = written("MTBArrayConfig", numMTB=3, GtMatrix_B=np.eye(3).ravel(), maxMtbDipoles=[0.4] * 3)
        self.rods = MtbEffector.MtbEffector()
        self.rods.mtbParamsInMsg.subscribeTo(self.rod_layout)
        self.rods.magInMsg.subscribeTo(self.field.envOutMsgs[0])
        effectors = [gradient, self.rods, *self._faces(air)]
        for effector in effectors:
            body.addDynamicEffector(effector)
        self.modules = [self.wheels, body, self.shadow, self.field, air, *effectors]

    def _gravity(self) -> None:
        self.harmonics = model = sphericalHarmonicsGravityModel.SphericalHarmonicsGravityModel()
        model.muBody, model.radEquator, model.maxDeg = GRAVITY, RADIUS, 2
        model.cBar, model.sBar = [[1.0], [0.0] * 2, [-J2 / math.sqrt(5), 0.0, 0.0]], [[0.0], [0.0] * 2, [0.0] * 3]
        self.planet = planet = gravityEffector.GravBodyData()
        planet.planetName, planet.mu, planet.radEquator, planet.isCentralBody = "earth", GRAVITY, RADIUS, True
        planet.gravityModel = model
        planet.planetBodyInMsg.subscribeTo(self.earth)
        self.body.gravField.setGravBodies(gravityEffector.GravBodyVector([planet]))

    def _faces(self, air: Any) -> list[Any]:
        drag, light = (
            facetDragDynamicEffector.FacetDragDynamicEffector(),
            facetSRPDynamicEffector.FacetSRPDynamicEffector(),
        )
        drag.atmoDensInMsg.subscribeTo(air.envOutMsgs[0])
        light.setNumFacets(len(NORMALS))
        light.sunInMsg.subscribeTo(self.sun)
        light.sunEclipseInMsg.subscribeTo(self.shadow.eclipseOutMsgs[0])
        for normal in NORMALS:
            depth = abs(normal @ SIZE)
            drag.addFacet(SIZE.prod() / depth, 2.2, normal, 0.5 * depth * normal)
            light.addFacet(SIZE.prod() / depth, np.eye(3), normal, np.zeros(3), 0.5 * depth * normal, 0.2, 0.2)
        return [drag, light]


class Sensors:
    def __init__(self, world: World) -> None:
        state = world.body.scStateOutMsg
        gyro, tracker = imuSensor.ImuSensor(), starTracker.StarTracker()
        gyro.PMatrixGyro, tracker.PMatrix = 1e-4 * np.eye(3), 5e-5 * np.eye(3)
        self.navigation = simpleNav.SimpleNav()
        for sensor in (gyro, tracker, self.navigation):
            sensor.scStateInMsg.subscribeTo(state)
        self.tachometers = encoder.Encoder()
        self.tachometers.numRW, self.tachometers.clicksPerRotation = 4, 2048
        self.tachometers.rwSpeedInMsg.subscribeTo(world.wheels.rwSpeedOutMsg)

        compass, self.field = magnetometer.Magnetometer(), tamComm.tamComm()
        compass.senNoiseStd = [150e-9] * 3
        compass.stateInMsg.subscribeTo(state)
        compass.magInMsg.subscribeTo(world.field.envOutMsgs[0])
        # The fast task steps first, and needs readings at the start.
        compass.tamDataOutMsg.write(messaging.TAMSensorMsgPayload(tam_S=[0, 0, 3e-5]))
        self.field.dcm_BS = np.eye(3).ravel()
        self.field.tamInMsg.subscribeTo(compass.tamDataOutMsg)
        self.stars = stComm.stComm()
        self.stars.dcm_BP = np.eye(3).ravel()
        self.stars.stAttOutMsg.write(messaging.STAttMsgPayload())
        self.stars.stSensorInMsg.subscribeTo(tracker.sensorOutMsg)
        cells = [coarseSunSensor.CoarseSunSensor() for _ in NORMALS]
        for cell, normal in zip(cells, NORMALS, strict=True):
            cell.nHat_B, cell.fov, cell.senNoiseStd = normal, math.radians(60), 0.005
            cell.stateInMsg.subscribeTo(state)
            cell.sunInMsg.subscribeTo(world.sun)
            cell.sunEclipseInMsg.subscribeTo(world.shadow.eclipseOutMsgs[0])
        self.fast, self.slow = (
            [gyro, self.tachometers, self.navigation, self.field],
            [tracker, self.stars, compass, *cells],
        )


class FlightSoftware:
    def __init__(self, world: World, sensors: Sensors) -> None:
        station = groundLocation.GroundLocation()
        station.planetRadius = RADIUS
        station.specifyLocation(math.radians(-29), math.radians(115.3), 0)
        station.addSpacecraftToModel(world.body.scStateOutMsg)
        self.pointing = pointing = locationPointing.locationPointing()
        pointing.pHat_B = [0, 0, 1]
        pointing.useBoresightRateDamping = 1
        pointing.scAttInMsg.subscribeTo(sensors.navigation.attOutMsg)
        pointing.scTransInMsg.subscribeTo(sensors.navigation.transOutMsg)
        pointing.locationInMsg.subscribeTo(station.currentGroundStateOutMsg)

        self.layout = world.factory.getConfigMessage()
        self.inertia = written("VehicleConfig", ISCPntB_B=np.ravel(INERTIA))
        feedback, allocation = mrpFeedback.mrpFeedback(), rwMotorTorque.rwMotorTorque()
        feedback.K, feedback.P, feedback.Ki = 0.02, 0.04, -1
        feedback.guidInMsg.subscribeTo(pointing.attGuidOutMsg)
        feedback.vehConfigInMsg.subscribeTo(self.inertia)
        allocation.controlAxes_B = np.eye(3).ravel()
        allocation.vehControlInMsg.subscribeTo(feedback.cmdTorqueOutMsg)

        dumping = mtbMomentumManagement.mtbMomentumManagement()
        dumping.cGain = 0.002
        dumping.mtbParamsInMsg.subscribeTo(world.rod_layout)
        dumping.tamSensorBodyInMsg.subscribeTo(sensors.field.tamOutMsg)
        dumping.rwMotorTorqueInMsg.subscribeTo(allocation.rwMotorTorqueOutMsg)
        for module in (feedback, allocation, dumping):
            module.rwParamsInMsg.subscribeTo(self.layout)
        for module in (feedback, dumping):
            module.rwSpeedsInMsg.subscribeTo(world.wheels.rwSpeedOutMsg)
        world.wheels.rwMotorCmdInMsg.subscribeTo(dumping.rwMotorTorqueOutMsg)
        world.rods.mtbCmdInMsg.subscribeTo(dumping.mtbCmdOutMsg)
        self.modules = [self._filter(world, sensors), station, pointing, feedback, allocation, dumping]

    def _filter(self, world: World, sensors: Sensors) -> Any:
        self.filter = estimator = inertialUKF.inertialUKF()
        estimator.alpha, estimator.beta, estimator.kappa, estimator.switchMag = 0.02, 2.0, 0.0, 1.2
        estimator.stateInit, estimator.covarInit = [0.0] * 6, (1e-2 * np.eye(6)).ravel()
        estimator.qNoise = np.diag([1e-8] * 3 + [1e-9] * 3).ravel()
        source = inertialUKF.STMessage()
        source.noise = (1e-8 * np.eye(3)).ravel()
        estimator.STDatasStruct.STMessages, estimator.STDatasStruct.numST = [source], 1
        estimator.STDatasStruct.STMessages[0].stInMsg.subscribeTo(sensors.stars.stAttOutMsg)
        self.no_gyros = written("AccData")
        estimator.gyrBuffInMsg.subscribeTo(self.no_gyros)
        estimator.massPropsInMsg.subscribeTo(self.inertia)
        estimator.rwParamsInMsg.subscribeTo(self.layout)
        estimator.rwSpeedsInMsg.subscribeTo(world.wheels.rwSpeedOutMsg)
        return estimator


def cubesat(seconds: float) -> float:
    with tempfile.TemporaryDirectory() as folder:
        write_field_model(Path(folder) / "WMM.COF")
        world = World(Path(folder) / "WMM.COF")
        sensors = Sensors(world)
        software = FlightSoftware(world, sensors)
        taken = cpu_seconds(seconds, {0.2: [*world.modules, *sensors.fast, *software.modules], 1.0: sensors.slow})
    require_settled(software.pointing)
    estimated, true = software.filter.navStateOutMsg.read().sigma_BN, world.body.scStateOutMsg.read().sigma_BN
    if not (
        math.dist(estimated, true) < 0.01 and 1e-5 < math.hypot(*world.field.envOutMsgs[0].read().magField_N) < 6e-5
    ):
        sys.exit("the Basilisk model's filter or field is wrong, so its speed means nothing")
    return taken
