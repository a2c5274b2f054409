# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: ATMOS docks with a target that spins at 5°/s, on a flat floor that slopes a little.
seed: 1
duration: 60 s
vehicle: atmos

# The slope pulls with 3e-4 m/s² along each axis.
environment:
  bearing: {kind: flat, floor_tilt: [3.1e-5, 3.1e-5]}
start: {position: [-0.8, -0.5, 0]}

# At the floor's origin.
target:
  inertia: [0.45, 0.45, 0.315]
  attitude: [0, 0, 0, 1]
  rate: [0, 0, 5 deg/s]
  position: [0.8, 0.5, 0]
  keep_out: {radius: 0.45}
  hover_point: [0.6, 0, 0]
  docking_point: [0.35, 0, 0]
  corridor_radius: 0.1
  shape:
    - {size: [0.3, 0.3, 0.45]}
    - {size: [0.05, 0.1, 0.1], center: [0.175, 0, 0]}

table:
  fence: {min: [-2, -2], max: [2, 2]}
  max_speed: 0.3 m/s
  max_rate: 45 deg/s
  mocap: {latency: 10 ms}

components:
  period: 0.1 s
  dynamics: {period: 10 ms}
  docking_guidance:
    max_thrust: 2.4
    max_turn_rate: 13 deg/s
    latest_arrival: 22 s
    hover_duration: 2 s
    descent_duration: 8 s
    margin: 0.1
    position_sigma: 1 mm
    velocity_sigma: 0.004
    attitude_sigma: 0.1 deg
    rate_sigma: 0.2 deg/s
  controller:
    torque_from: thrusters
    attitude_gain: 2.8
    rate_gain: 0.85
    translation: {position_gain: 1.0, velocity_gain: 2.0, integral_gain: 0.15}

timeline:
  - {name: dock, guidance: dock, until: {finished: true, held_for: 2 s}}

checks:
  docked: {metric: docking_distance, below: 1 cm, last: 1 s}
  gently: {metric: docking_speed, below: 2 cm/s, last: 1 s}
  lined_up: {metric: docking_misalignment, below: 2 deg, last: 1 s}
  clear_of_the_target: {metric: keep_out_clearance, above: 0}
  turns_slowly: {metric: rate, below: 25 deg/s}
