# yaml-language-server: $schema=../schema/vehicle.json
version: 1
description: >-
  KTH's ATMOS free-flyer, for a flat floor. Its mass, its inertia about z and its thrusters' places, order and force are
  those of PX4's atmos airframe and DISCOWER's px4-mpc, turned from forward-right-down into forward-left-up axes. The
  other two moments, the shape, the specific impulse, the shortest pulse and the docking axis are ours.

hub:
  mass: 17.8
  inertia: [0.45, 0.45, 0.315]
  shape: {size: [0.3, 0.3, 0.45]}
axes: {docking: [1, 0, 0]}

# The valves' cycle is 0.1 s.
thrusters:
  - &jet
    position: [-0.12, 0.12, 0]
    direction: [1, 0, 0]
    thrust: 1.4
    specific_impulse: 50
    min_pulse: 5 ms
  - {<<: *jet, position: [0.12, 0.12, 0], direction: [-1, 0, 0]}
  - {<<: *jet, position: [-0.12, -0.12, 0], direction: [1, 0, 0]}
  - {<<: *jet, position: [0.12, -0.12, 0], direction: [-1, 0, 0]}
  - {<<: *jet, position: [0.12, 0.12, 0], direction: [0, -1, 0]}
  - {<<: *jet, position: [0.12, -0.12, 0], direction: [0, 1, 0]}
  - {<<: *jet, position: [-0.12, 0.12, 0], direction: [0, -1, 0]}
  - {<<: *jet, position: [-0.12, -0.12, 0], direction: [0, 1, 0]}
