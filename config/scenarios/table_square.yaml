# yaml-language-server: $schema=../schema/scenario.json
version: 1
extends: table_hold
description: ATMOS flies a square of 1 m round an obstacle, and stops at each corner.
duration: 4 min

# The vehicle would graze it on each of the square's straight sides.
obstacles:
  - {centre: [0, 0, 0], radius: 0.33 m}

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
  held: {phase: back}
  turned_at_second: &turned {metric: attitude_error, below: 1 deg, phase: second, last: 2 s}
  turned_at_third: {<<: *turned, phase: third}
  turned_at_fourth: {<<: *turned, phase: fourth}
  turned_at_first: {<<: *turned, phase: back}
