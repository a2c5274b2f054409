# yaml-language-server: $schema=../../config/schema/scenario.json
version: 1
description: >-
  A small satellite that knows only what its sensors read. It starts in a tumble, too fast for its star tracker, finds
  its attitude from the Sun and the field, turns its panel to the Sun, and then follows a ground station over a pass.
seed: 1
epoch: 2027-03-20T12:00:00Z
duration: 30 min

vehicle:
  hub: {mass: 12 kg, inertia: [0.13, 0.1, 0.06]}
  wheels:
    - &wheel {axis: [1, 0, 0], inertia: 5.0e-5, max_torque: 4 mNm, max_speed: 6000 rpm}
    - {<<: *wheel, axis: [0, 1, 0]}
    - {<<: *wheel, axis: [0, 0, 1]}

environment: {central_body: earth, geomagnetic_field: {}}
start:
  orbit: {semi_major_axis: 6878 km, inclination: 97.4 deg, ascending_node: 20 deg, true_anomaly: -30 deg}
  attitude: [0.5, -0.5, 0.5, 0.5]
  rate: [3 deg/s, -2 deg/s, 4 deg/s]

components:
  period: 0.2 s
  gyro: {angle_random_walk: 0.15 deg/sqrt(h), bias_walk: 2 deg/h/sqrt(h), bias_sigma: 100 deg/h}
  star_tracker:
    period: 1 s
    boresight: [0, 1, 0]
    cross_sigma: 10 arcsec
    roll_sigma: 70 arcsec
    sun_exclusion: 35 deg
    earth_exclusion: 15 deg
    max_rate: 2 deg/s
    recovery: 3 s
  sun_sensors:
    normals: [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]
    field_of_view: 120 deg
    sigma: 0.3 deg
  magnetometer: {sigma: 150 nT}
  tachometers: {sigma: 2 rpm, resolution: 1 rpm}
  attitude_filter: {}
  attitude_reference:
    mode: ground_target
    axis: [0, 0, 1]
    sun_axis: [0, 0, -1]
    second_axis: [0, 1, 0]
    ground_target: {latitude: 48.08 deg, longitude: 11.28 deg, altitude: 600 m, min_elevation: 5 deg}
  controller: {attitude_gain: 0.02, rate_gain: 0.04}

timeline:
  - {name: detumble, guidance: rate_damping, duration: 1 min}
  - {name: charge, duration: 5 min, components: {attitude_reference: {mode: sun}}}
  - {name: pass}

checks:
  knows_its_attitude: {metric: attitude_filter_error, below: 0.3 deg, from: 1 min}
  panel_in_the_sun: {metric: pointing_error, below: 0.2 deg, phase: charge, last: 2 min}
  antenna_on_the_station: {metric: pointing_error, below: 0.2 deg, phase: pass}
