version: 1
description: Damp a slow tumble, then hold an attitude.
seed: 3
duration: 4 s
vehicle: vehicle.yaml
environment: {central_body: earth}
start:
  orbit: {semi_major_axis: 6900 km, inclination: 52 deg}
  rate: [1 deg/s, -0.5 deg/s, 0.2 deg/s]
components:
  period: 0.1 s
  navigation: {attitude: {sigma: 0.01 deg}, rate: {sigma: 0.001 deg/s}}
  attitude_reference: {mode: inertial, attitude: [0, 0, 0, 1]}
  controller: {attitude_gain: 0.8, rate_gain: 0.7}
timeline:
  - {name: damp, guidance: rate_damping, duration: 1 s}
  - {name: point, components: {controller: {attitude_gain: 1}}}
checks:
  pointed: {metric: attitude_error, below: 1 deg, phase: point, last: 1 s}
  wheels: {metric: wheel_speed, below: 500 rpm}
dispersions:
  vehicle.hub.mass: {uniform: [22, 26]}
  start.rate: {any_direction: true}
