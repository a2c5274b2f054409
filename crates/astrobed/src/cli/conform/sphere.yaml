# Three turns about the body origin, which is the centre of mass.
vehicle:
  hub: {mass: 20, inertia: [0.8, 0.9, 1.0]}
  wheels:
    - &wheel {axis: [1, 0, 0], inertia: 0.01, max_torque: 1, max_speed: 300}
    - {<<: *wheel, axis: [0, 1, 0]}
    - {<<: *wheel, axis: [0, 0, 1]}
environment: {bearing: {kind: spherical, max_tilt: 60 deg}}
start: {attitude: [0, 0, 0.5, 0.866025]}
table:
  max_rate: 2.5
  mocap: {position_sigma: 0.5 mm}
