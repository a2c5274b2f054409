# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: >-
  Three vehicles fly a triangle of 100 m for one low orbit, with no thrust, each turning with its orbit. Their orbits are
  alike but for a third of a turn, and inclined by √3 times their eccentricity, which keeps the sides equal.
seed: 1
duration: 97 min

# Each vehicle takes these keys.
vehicle: hub
environment: {central_body: earth}
start:
  orbit: {semi_major_axis: 7000 km, eccentricity: 4.12393e-6, inclination: 7.14286e-6, argument_of_periapsis: 270 deg}
components:
  period: 2 s
  navigation:
    attitude: {sigma: 0.002 deg}
    rate: {sigma: 1.0e-4 deg/s}
  attitude_reference: {mode: hill}
  controller: {attitude_gain: 9, rate_gain: 275}

vehicles:
  first: {}
  second:
    start:
      orbit: {ascending_node: 120 deg, true_anomaly: -120.000409256 deg}
  third:
    start:
      orbit: {ascending_node: 240 deg, true_anomaly: 120.000409256 deg}

checks:
  apart: {metric: separation, above: 95 m}
  together: {metric: separation, below: 105 m}
  pointing: {metric: attitude_error, statistic: rms, below: 0.1 deg, last: 30 min}
