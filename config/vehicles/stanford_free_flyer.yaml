# yaml-language-server: $schema=../schema/vehicle.json
version: 1
description: >-
  The Stanford free-flyer, for a flat floor. Its mass, its inertia about z and its thrusters' order, force and dead band
  are those of StanfordASL's freeflyer2, from whose figures the lever is derived. The other two moments, the shape, the
  specific impulse and the docking axis are ours. Its wheel has no published figures, and is left out.

hub:
  mass: 16
  inertia: [0.35, 0.35, 0.18]
  shape: {size: [0.26, 0.26, 0.44]}
axes: {docking: [1, 0, 0]}

# The valves' cycle is 0.1 s.
thrusters:
  - &jet
    position: [0.11461, 0, 0]
    direction: [0, -1, 0]
    thrust: 0.2
    specific_impulse: 50
    min_pulse: 5 ms
  - {<<: *jet, position: [0, 0.11461, 0], direction: [-1, 0, 0]}
  - {<<: *jet, position: [0, 0.11461, 0], direction: [1, 0, 0]}
  - {<<: *jet, position: [-0.11461, 0, 0], direction: [0, -1, 0]}
  - {<<: *jet, position: [-0.11461, 0, 0], direction: [0, 1, 0]}
  - {<<: *jet, position: [0, -0.11461, 0], direction: [1, 0, 0]}
  - {<<: *jet, position: [0, -0.11461, 0], direction: [-1, 0, 0]}
  - {<<: *jet, position: [0.11461, 0, 0], direction: [0, 1, 0]}
