# yaml-language-server: $schema=../schema/vehicle.json
version: 1
description: >-
  An illustrative table for a spherical bearing, whose centre of rotation is the body origin. No figure is a real
  table's: all are ours, in the range that such tables have.

hub:
  mass: 10
  inertia: [0.25, 0.28, 0.4]
  shape: {size: [0.5, 0.48, 0.28]}

wheels:
  - &wheel {axis: [1, 0, 0], inertia: 0.003, max_torque: 0.1, max_speed: 5000 rpm}
  - {<<: *wheel, axis: [0, 1, 0]}
  - {<<: *wheel, axis: [0, 0, 1]}

# A millimetre of travel moves the centre of mass by 20 um.
balance_masses:
  - &slider {axis: [1, 0, 0], mass: 0.2, travel: 50 mm, position: 0}
  - {<<: *slider, axis: [0, 1, 0]}
  - {<<: *slider, axis: [0, 0, 1]}
