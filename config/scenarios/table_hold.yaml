# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: >-
  ATMOS holds its place on a sloping floor, on gains worked out from the vehicle. It takes goals, velocities and
  wrenches from outside.
seed: 1
duration: 60 s
vehicle: atmos

environment:
  bearing: {kind: flat, floor_tilt: [3.1e-5, 3.1e-5]}
start: {position: [-0.8, -0.5, 0]}

table:
  fence: {min: [-2, -2], max: [2, 2]}
  max_speed: 0.3 m/s
  max_rate: 45 deg/s
  mocap: {latency: 10 ms}

components:
  period: 0.1 s
  dynamics: {period: 10 ms}
  controller: {law: mrp}

timeline:
  - {name: hold, guidance: goto}

checks:
  held: {metric: position_error, below: 1 cm, last: 2 s}
