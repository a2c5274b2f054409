version: 1
extends: envisat
description: The docking with Envisat on a camera's poses, with the mass, each thruster and the target's inertia known badly.
duration: 30 min

components:
  navigation:
    target:
      interval: 1 s
      position: {sigma: 2 cm}
      velocity: {sigma: 2 cm/s}
      attitude: {sigma: 1 deg}
      rate: {sigma: 0.3 deg/s}
  docking_guidance: {position_sigma: 2 cm, velocity_sigma: 2 cm/s, attitude_sigma: 1 deg, rate_sigma: 0.3 deg/s, stale_after: 3 s}

checks:
  docked: {below: 5 cm}
  gently: {below: 3 cm/s}
  lined_up: {below: 3 deg}

dispersions:
  vehicle.hub.mass: {spread: 10 kg}
  vehicle.thrusters.*.thrust: {spread: 0.75 N}
  target.inertia: {relative_sigma: 0.2}
