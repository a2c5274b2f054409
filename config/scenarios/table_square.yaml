# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: ATMOS flies a square of 1 m round an obstacle and stops at each corner, on gains worked out from the vehicle.
seed: 1
duration: 4 min
vehicle: atmos

environment:
  bearing: {kind: flat, floor_tilt: [3.1e-5, 3.1e-5]}
start: {position: [-0.8, -0.5, 0]}

table:
  fence: {min: [-2, -2], max: [2, 2]}
  max_speed: 0.3 m/s
  max_rate: 45 deg/s
  mocap: {latency: 10 ms}

# The vehicle would graze it on each of the square's straight sides.
obstacles:
  - {centre: [0, 0, 0], radius: 0.33 m}

components:
  period: 0.1 s
  dynamics: {period: 10 ms}
  controller: {law: mrp}

timeline:
  - {name: first, guidance: goto, goal: {position: [-0.5, -0.5, 0], yaw: 0}, until: &held {finished: true, held_for: 2 s}}
  - {name: second, guidance: goto, goal: {position: [0.5, -0.5, 0], yaw: 90 deg}, until: *held}
  - {name: third, guidance: goto, goal: {position: [0.5, 0.5, 0], yaw: 180 deg}, until: *held}
  - {name: fourth, guidance: goto, goal: {position: [-0.5, 0.5, 0], yaw: -90 deg}, until: *held}
  - {name: back, guidance: goto, goal: {position: [-0.5, -0.5, 0], yaw: 0}, until: *held}

checks:
  never_touches: {metric: obstacle_clearance, above: 2 cm}
  keeps_its_speed: {metric: speed, below: 0.25 m/s}
  at_second: &at {metric: position_error, below: 1 cm, phase: second, last: 2 s}
  at_third: {<<: *at, phase: third}
  at_fourth: {<<: *at, phase: fourth}
  at_first: {<<: *at, phase: back}
  turned_at_second: &turned {metric: attitude_error, below: 1 deg, phase: second, last: 2 s}
  turned_at_third: {<<: *turned, phase: third}
  turned_at_fourth: {<<: *turned, phase: fourth}
  turned_at_first: {<<: *turned, phase: back}
