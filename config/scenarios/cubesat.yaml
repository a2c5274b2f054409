# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: >-
  A 6U cubesat that knows its attitude only from its sensors. It detumbles with its rods, turns to the Sun, loses one of
  four wheels, and follows a ground station through the night on the other three.
seed: 1
duration: 4.5 h
vehicle: cubesat_6u

environment: {central_body: earth, oblateness: true, drag: true, gravity_gradient: true, geomagnetic_field: {}}
start:
  # A made-up satellite in a Sun-synchronous orbit at 510 km. Its epoch, noon on 20 March 2027, is the run's.
  tle:
    - 1 99999U 27001A   27079.50000000  .00002000  00000+0  10000-3 0  9990
    - 2 99999  97.4400 337.5000 0010000  90.0000 270.0000 15.19000000  1005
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
    period: 1 s
    normals: [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]]
    field_of_view: 120 deg
    sigma: 0.3 deg
  magnetometer: {period: 1 s, sigma: 150 nT}
  tachometers: {sigma: 2 rpm, resolution: 1 rpm}
  attitude_filter: {}
  attitude_reference:
    mode: ground_target
    axis: [0, 0, 1]
    sun_axis: [0, 0, -1]
    second_axis: [0, 1, 0]
    ground_target: {latitude: -29 deg, longitude: 109 deg, min_elevation: 5 deg}
  controller:
    attitude_gain: 0.012
    rate_gain: 0.05
    magnetic_dumping: 0.002
    # A wheel at rest could seize unnoticed.
    wheel_bias: [300 rpm, -300 rpm, 300 rpm, -300 rpm]
  fault_monitor: {}
  recorder: {period: 2 s}

timeline:
  - name: detumble
    guidance: rate_damping
    until: {rate_error_below: 0.5 deg/s, held_for: 10 s}
    # With much more gain the spin's axis follows the field, which then cannot brake it.
    components: {controller: {detumbling: {law: b_dot, gain: 3.0e+5}}}
  - {name: sun, duration: 45 min, components: {attitude_reference: {mode: sun}}}
  - {name: station}

faults:
  - {at: 140 min, wheel: 2, kind: stuck}

checks:
  detumbled: {metric: rate, below: 0.6 deg/s, phase: detumble, last: 0}
  on_the_sun: {metric: pointing_error, below: 0.2 deg, phase: sun, from: 3 min}
  on_the_station: {metric: pointing_error, below: 0.2 deg, phase: station}
  no_early_alarm: {topic: estimate/failed_wheels, field: "values[2]", below: 0.5, to: 140 min}
  found_in_30_s: {topic: estimate/failed_wheels, field: "values[2]", above: 0.5, from: 140.5 min}
  never_saturated: {metric: wheel_speed, below: 5000 rpm}
  wheels_unloaded: {metric: wheel_speed, below: 500 rpm, last: 0}

dispersions:
  start.attitude: {any_direction: true}
  start.rate: {any_direction: true}
