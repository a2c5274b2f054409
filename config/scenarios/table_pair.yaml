# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: Two ATMOS share a floor. One holds its heading and floats, and the other goes round it and docks.
seed: 1
duration: 40 s

# Each vehicle takes these keys.
vehicle: atmos
environment:
  bearing: {kind: flat, floor_tilt: [1.0e-5, 1.0e-5]}
table:
  fence: {min: [-2, -2], max: [2, 2]}
  max_speed: 0.3 m/s
  max_rate: 45 deg/s
  # Their corners can touch at 0.424 m.
  min_separation: 0.45 m
  mocap: {latency: 10 ms}
  imu: {}
components:
  period: 0.1 s
  dynamics: {period: 20 ms}
  controller: {torque_from: thrusters, attitude_gain: 2.8, rate_gain: 0.85}

vehicles:
  client:
    start: {attitude: [0, 0, 0.866025, 0.5]}
    timeline:
      - {name: wait, guidance: hold}

  chaser:
    start: {position: [-1.0, -0.4, 0]}
    target:
      vehicle: client
      keep_out: {radius: 0.5}
      hover_point: [0.65, 0, 0]
      docking_point: [0.35, 0, 0]
      corridor_radius: 0.1
    components:
      docking_guidance:
        max_thrust: 2.4
        max_turn_rate: 13 deg/s
        latest_arrival: 18 s
        hover_duration: 2 s
        descent_duration: 14 s
        margin: 0.1
        position_sigma: 1 mm
        velocity_sigma: 0.004
        attitude_sigma: 0.1 deg
        rate_sigma: 0.2 deg/s
      controller:
        translation: {position_gain: 1.0, velocity_gain: 2.0, integral_gain: 0.15}
    timeline:
      - {name: dock, guidance: dock}
    checks:
      docked: {metric: docking_distance, below: 1 cm, last: 1 s}
      gently: {metric: docking_speed, below: 2 cm/s, last: 1 s}
      lined_up: {metric: docking_misalignment, below: 2 deg, last: 1 s}
      clear_of_the_target: {metric: keep_out_clearance, above: 0}

checks:
  apart: {metric: separation, above: 0.33 m}
