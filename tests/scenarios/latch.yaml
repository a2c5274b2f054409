version: 1
description: With no control, the chaser drifts on to the port of a target that turns, and is caught.
duration: 60 s
vehicle: chaser
environment: {solar_flux: 0}
start: {attitude: [1, 0, 0.02, 0], rate: [0.1 deg/s, 0, 0.2 deg/s]}
target:
  mass: 300
  inertia: [100, 150, 200]
  rate: [0.05 deg/s, -0.1 deg/s, 0.4 deg/s]
  position: [0.02, 0, -1.65]
  velocity: [0, 0.002, 0.03]
  keep_out: {radius: 2}
  hover_point: [0, 0, 3]
  docking_point: [0, 0, 1.5]
  corridor_radius: 0.3
  latch: {}
components: {period: 0.1 s}
timeline:
  - {name: drift, guidance: hold}
checks:
  drawn_in: {metric: docking_distance, below: 0.1 mm, last: 30 s}
  held: {metric: docking_speed, below: 0.1 mm/s, last: 30 s}
  lined_up: {metric: docking_misalignment, below: 0.01 deg, last: 30 s}
