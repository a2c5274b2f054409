version: 1
description: A hub with four wheels, from any attitude and a slow tumble, turns to a fixed attitude.
duration: 30 min
vehicle: hub

start: {attitude: [0, 0, 0, 1], rate: [0, 0, 0]}

components:
  period: 5 s
  dynamics: {period: 0.5 s}
  attitude_reference: {mode: inertial, attitude: [0, 0, 0, 1]}
  # The action replaces these commands.
  controller: {open_loop: {}}

dispersions:
  start.attitude: {any_direction: true}
  start.rate: {sigma: 0.05 deg/s}
  vehicle.hub.inertia: {relative_sigma: 0.03}
