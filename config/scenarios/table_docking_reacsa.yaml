# yaml-language-server: $schema=../schema/scenario.json
version: 1
extends: table_docking
description: >-
  REACSA docks with a target that spins at 3°/s. Its least pulse changes its speed by 5 mm/s and its rate by 1.7°/s.
  The wheel idles in the middle of its range.
duration: 120 s
vehicle: reacsa

start: {position: [-1.1, -0.8, 0], wheel_speeds: [350 rpm]}
target:
  rate: [0, 0, 3 deg/s]
  position: [1.1, 0.8, 0]
  keep_out: {radius: 0.7}
  hover_point: [0.9, 0, 0]
  docking_point: [0.55, 0, 0]
  corridor_radius: 0.15

# Its floor of 4.75 by 8.78 m, less its radius, and its own rate limit.
table:
  fence: {min: [-2, -4], max: [2, 4]}
  max_rate: 30 deg/s

components:
  docking_guidance: {max_thrust: 8, max_turn_rate: 10 deg/s, latest_arrival: 36 s, descent_duration: 13 s}
  controller:
    attitude_gain: 70
    rate_gain: 24
    translation: {position_gain: 0.7, velocity_gain: 1.5, integral_gain: 0.08}

checks:
  docked: {below: 3 cm}
  lined_up: {below: 5 deg}
  wheel_fast_enough: {metric: wheel_speed, above: 100 rpm}
  wheel_slow_enough: {metric: wheel_speed, below: 600 rpm}
