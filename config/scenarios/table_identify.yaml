# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: >-
  Each thruster fires in turn, for `astrobed identify`. The bursts follow from the believed vehicle and the table's
  limits, so it serves any vehicle on a flat floor.
seed: 1
duration: 60 s
vehicle: atmos

environment:
  bearing: {kind: flat, floor_tilt: [3.1e-5, 3.1e-5]}

table:
  fence: {min: [-2, -2], max: [2, 2]}
  max_speed: 0.3 m/s
  max_rate: 45 deg/s
  mocap: {latency: 10 ms}

components:
  period: 0.1 s
  dynamics: {period: 10 ms}
  controller: {type: excitation}

timeline:
  - {name: excite, guidance: rate_damping}

# A vehicle that is held, or whose gas is off, leaves nothing to fit.
checks:
  moves: {metric: speed, statistic: median, above: 1 mm/s}
