# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: A cubesat's rods are strong enough to lock its spin to the field. The lagging law stops it all the same.
seed: 1
duration: 3 h
vehicle: cubesat_6u

environment: {central_body: earth, geomagnetic_field: {epoch: "2027-03-20"}, gravity_gradient: true}
start:
  orbit: {semi_major_axis: 6888 km, inclination: 97.4 deg}
  rate: [3 deg/s, -2 deg/s, 4 deg/s]

components:
  period: 0.5 s
  navigation: {rate: {sigma: 0.005 deg/s}, magnetic_field: {sigma: 150 nT}}
  controller: {detumbling: {law: lagging}}

timeline:
  - {name: detumble, guidance: rate_damping, until: {rate_error_below: 0.1 deg/s}}

checks:
  stopped: {metric: rate, below: 0.12 deg/s, last: 0}

dispersions:
  start.rate: {any_direction: true}
