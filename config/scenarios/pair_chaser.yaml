# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: >-
  Dock from 7 m with a second spacecraft that turns at 2°/s. `--target pair_target` flies that one on nodes of its own;
  without it, the target is simulated as written here.
seed: 1
duration: 5 min
vehicle: chaser

target:
  inertia: [10, 10, 10]
  rate: [0, 2 deg/s, 0]
  position: [4, -5, 3]
  keep_out: {radius: 1.5}
  hover_point: [0, 0, 2]
  docking_point: [0, 0, 0.9]
  corridor_radius: 0.3
  shape:
    - {size: [0.8, 0.8, 0.8]}

components:
  period: 0.1 s
  navigation:
    attitude: {sigma: 0.01 deg}
    rate: {sigma: 0.005 deg/s}
    target:
      position: {sigma: 5 mm}
      velocity: {sigma: 0.005}
      attitude: {sigma: 0.05 deg}
      rate: {sigma: 0.02 deg/s}
  docking_guidance: {max_thrust: 15, hover_duration: 10 s, latest_arrival: 80 s}
  controller:
    torque_from: thrusters
    attitude_gain: 20
    rate_gain: 14
    translation: {position_gain: 0.5, velocity_gain: 1.4}

timeline:
  - {name: dock, guidance: dock, until: {finished: true}}

checks:
  docked: {metric: docking_distance, below: 1 cm, last: 0}
  gently: {metric: docking_speed, below: 1 cm/s, last: 0}
  lined_up: {metric: docking_misalignment, below: 1 deg, last: 0}
  clear_of_the_target: {metric: keep_out_clearance, above: 0}
