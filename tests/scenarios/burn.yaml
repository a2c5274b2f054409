version: 1
description: ATMOS on a flat floor, with thrusters 0 and 2 held open, which drives it along x.
duration: 60 s
vehicle: atmos
environment: {bearing: {kind: flat}}
table:
  fence: {min: [-20, -20], max: [20, 20]}
  max_speed: 2 m/s
  max_rate: 60 deg/s
components:
  period: 0.1 s
  dynamics: {period: 10 ms}
  controller:
    open_loop: {throttles: [1, 0, 1, 0, 0, 0, 0, 0]}
timeline:
  - {name: burn, guidance: hold}
