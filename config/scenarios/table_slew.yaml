# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: >-
  A table on a spherical bearing leans 24° one way, then turns half round to lean 24° another. The direct turn would
  pass its tilt limit of 30°. Its centre of mass is 10 um off, which the flight software does not know.
seed: 1
duration: 40 s
vehicle:
  extends: spherical_table
  hub: {center_of_mass: [6 um, -6 um, -5.3 um]}
believed_vehicle:
  hub: {center_of_mass: [0, 0, 0]}

environment:
  bearing: {kind: spherical, max_tilt: 30 deg}
table:
  max_rate: 30 deg/s
  mocap: {latency: 10 ms}

components:
  period: 0.1 s
  dynamics: {period: 10 ms}
  slew_planner: {margin: 4 deg, wheel_use: 0.5, rate_limit: 15 deg/s}
  controller: {attitude_gain: 4.8, rate_gain: 1.1}

timeline:
  - {name: lean, guidance: slew, goal: {attitude: [0, 0.2079, 0, 0.9781]}, until: {finished: true, held_for: 1 s}}
  - name: turn
    guidance: slew
    goal: {attitude: [-0.0091, 0.2077, 0.9772, 0.0427]}
    until: {finished: true, held_for: 4 s}

checks:
  upright: {metric: tilt, below: 28 deg}
  tracks_the_plan: {metric: attitude_error, below: 2 deg}
  arrived: {metric: goal_error, below: 0.5 deg, phase: turn, last: 1 s}
  wheels_in_range: {metric: wheel_speed, below: 4000 rpm}
