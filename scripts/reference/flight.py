"""Flies one of our scenarios in Basilisk: a rigid box that coasts round the Earth, with its keys in SI numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import sky
from Basilisk.architecture import messaging
from Basilisk.simulation import (
    GravityGradientEffector,
    MtbEffector,
    eclipse,
    exponentialAtmosphere,
    facetDragDynamicEffector,
    facetSRPDynamicEffector,
    gravityEffector,
    spacecraft,
    sphericalHarmonicsGravityModel,
    zeroWindModel,
)
from Basilisk.utilities import RigidBodyKinematics, SimulationBaseClass, macros
from sky import Array

Keys = dict[str, Any]

GRAVITY, RADIUS, J2, SPIN = 3.986004418e14, 6378137.0, 1.08262668e-3, 7.292115146706979e-5
# Basilisk has no setting for the flux (W/m² at 1 au).
SOLAR_FLUX = 1368.0
TASK = "task"


@dataclass
class Track:
    """A value for each step, from time 0 on."""

    position: Array
    attitude_mrp: Array
    illumination: Array

    def end(self) -> Keys:
        w, x, y, z = RigidBodyKinematics.MRP2EP(self.attitude_mrp[-1])
        return {"position": self.position[-1].tolist(), "attitude": [x, y, z, w]}


def faces(hub: Keys) -> Iterator[tuple[float, Array, Array]]:
    """The area, the normal and the centre of each face of the box."""
    size = np.array(hub["shape"]["size"])
    for normal in [*np.eye(3), *-np.eye(3)]:
        depth = abs(normal @ size)
        yield size.prod() / depth, normal, hub["shape"]["center"] + 0.5 * depth * normal


class Flight:
    def __init__(self, keys: Keys, step: float) -> None:
        self.keys, self.step, self.hub = keys, step, keys["vehicle"]["hub"]
        self.epoch = datetime.fromisoformat(keys["epoch"]) if "epoch" in keys else None
        self.simulation = SimulationBaseClass.SimBaseClass()
        process = self.simulation.CreateNewProcess("process")
        process.addTask(self.simulation.CreateNewTask(TASK, macros.sec2nano(step)))
        self.earth, self.sun = messaging.SpicePlanetStateMsg(), messaging.SpicePlanetStateMsg()
        self.field = messaging.MagneticFieldMsg()
        # Basilisk holds no reference to what it is given.
        self.kept: list[Any] = []
        self.craft = self.add(spacecraft.Spacecraft())
        hub, start = self.craft.hub, keys["start"]
        hub.mHub, hub.IHubPntBc_B = self.hub["mass"], np.diag(self.hub["inertia"])
        hub.r_CN_NInit, hub.v_CN_NInit, hub.omega_BN_BInit = start["position"], start["velocity"], start["rate"]
        self.shadow = self.add(eclipse.Eclipse())
        self.shadow.addSpacecraftToModel(self.craft.scStateOutMsg)
        self.shadow.addPlanetToModel(self.earth)
        self.shadow.sunInMsg.subscribeTo(self.sun)
        environment = keys["environment"]
        self.add_gravity(J2 if environment.get("oblateness") else 0.0)
        if environment.get("gravity_gradient"):
            self.add_effector(GravityGradientEffector.GravityGradientEffector()).addPlanetName("earth")
        if environment.get("drag"):
            self.add_drag(environment["atmosphere"])
        if "surface" in self.hub:
            self.add_sunlight(self.hub["surface"])
        if "residual_dipole" in keys["vehicle"]:
            self.add_dipole(keys["vehicle"]["residual_dipole"])

    def add(self, model: Any) -> Any:
        self.simulation.AddModelToTask(TASK, model)
        return model

    def add_effector(self, effector: Any) -> Any:
        self.craft.addDynamicEffector(effector)
        return self.add(effector)

    def add_gravity(self, j2: float) -> None:
        body, model = gravityEffector.GravBodyData(), sphericalHarmonicsGravityModel.SphericalHarmonicsGravityModel()
        model.muBody, model.radEquator, model.maxDeg = GRAVITY, RADIUS, 2
        model.cBar, model.sBar = [[1.0], [0.0] * 2, [-j2 / 5**0.5, 0.0, 0.0]], [[0.0], [0.0] * 2, [0.0] * 3]
        body.planetName, body.mu, body.radEquator, body.isCentralBody = "earth", GRAVITY, RADIUS, True
        body.gravityModel = model
        body.planetBodyInMsg.subscribeTo(self.earth)
        self.craft.gravField.setGravBodies(gravityEffector.GravBodyVector([body]))
        self.kept += [body, model]

    def add_drag(self, layer: Keys) -> None:
        air, wind = self.add(exponentialAtmosphere.ExponentialAtmosphere()), self.add(zeroWindModel.ZeroWindModel())
        air.planetRadius, air.scaleHeight = RADIUS, layer["scale_height"]
        air.baseDensity = layer["density"] * np.exp(layer["altitude"] / layer["scale_height"])
        wind.planetPosInMsg.subscribeTo(self.earth)
        wind.setUseSpiceOmegaFlag(False)
        wind.setPlanetOmega_N(SPIN * self.to_earth_fixed(0.0)[2])
        for model in (air, wind):
            model.addSpacecraftToModel(self.craft.scStateOutMsg)
        drag = self.add_effector(facetDragDynamicEffector.FacetDragDynamicEffector())
        drag.atmoDensInMsg.subscribeTo(air.envOutMsgs[0])
        drag.windVelInMsg.subscribeTo(wind.envOutMsgs[0])
        for area, normal, center in faces(self.hub):
            drag.addFacet(area, self.keys["vehicle"]["drag_coefficient"], normal, center)

    def add_sunlight(self, surface: Keys) -> None:
        light = self.add_effector(facetSRPDynamicEffector.FacetSRPDynamicEffector())
        light.setNumFacets(6)
        light.sunInMsg.subscribeTo(self.sun)
        light.sunEclipseInMsg.subscribeTo(self.shadow.eclipseOutMsgs[0])
        for area, normal, center in faces(self.hub):
            light.addFacet(area, np.eye(3), normal, np.zeros(3), center, surface["diffuse"], surface["specular"])

    def add_dipole(self, dipole: list[float]) -> None:
        """Three rods that are always on stand for the residual dipole."""
        axes = np.eye(3).flatten().tolist()
        layout = messaging.MTBArrayConfigMsgPayload(numMTB=3, GtMatrix_B=axes, maxMtbDipoles=[1e3] * 3)
        self.kept += [
            messaging.MTBArrayConfigMsg().write(layout),
            messaging.MTBCmdMsg().write(messaging.MTBCmdMsgPayload(mtbDipoleCmds=dipole)),
        ]
        rods = self.add_effector(MtbEffector.MtbEffector())
        rods.mtbParamsInMsg.subscribeTo(self.kept[-2])
        rods.mtbCmdInMsg.subscribeTo(self.kept[-1])
        rods.magInMsg.subscribeTo(self.field)

    def to_earth_fixed(self, time: float) -> Array:
        return sky.to_earth_fixed(self.epoch + timedelta(seconds=time)) if self.epoch else np.eye(3)

    def set_sky(self, time: float) -> None:
        payload = messaging.SpicePlanetStateMsgPayload
        self.earth.write(payload(PlanetName="earth", J20002Pfix=self.to_earth_fixed(time).tolist()))
        sun = sky.sun(self.epoch + timedelta(seconds=time)) if self.epoch else np.array([1.5e11, 0, 0])
        self.sun.write(payload(PlanetName="sun", PositionVector=sun.tolist()))

    def run(self, sky_period: float, fields: Array | None = None) -> Track:
        """The Sun and the Earth are set anew in each `sky_period`, and so is the magnetic field from `fields`."""
        state, shadow = (
            self.add(self.craft.scStateOutMsg.recorder()),
            self.add(self.shadow.eclipseOutMsgs[0].recorder()),
        )
        self.set_sky(0.0)
        self.simulation.InitializeSimulation()
        for index in range(round(self.keys["duration"] / sky_period)):
            self.set_sky((index + 0.5) * sky_period)
            if fields is not None:
                self.field.write(messaging.MagneticFieldMsgPayload(magField_N=fields[index].tolist()))
            self.simulation.ConfigureStopTime(macros.sec2nano((index + 1) * sky_period))
            self.simulation.ExecuteSimulation()
        return Track(state.r_BN_N, state.sigma_BN, shadow.illuminationFactor)
