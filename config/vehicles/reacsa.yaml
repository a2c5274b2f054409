# yaml-language-server: $schema=../schema/vehicle.json
version: 1
description: >-
  ESA's REACSA, for a flat floor. Its wheel and its thrusters' order, force and timing are those of DFKI's mimpc, from
  whose figures the mass, the inertia about z and the lever are derived. The other two moments, the shape, the specific
  impulse and the docking axis are ours.

hub:
  mass: 202.81
  inertia: [24, 24, 12.223]
  shape: {size: [0.6, 0.6, 1.03]}
axes: {docking: [1, 0, 0]}

# It must also stay above 100 rpm, which is not modelled: a scenario starts it in range, and checks it.
wheels:
  - {axis: [0, 0, 1], inertia: 0.047, max_torque: 1.44, max_speed: 600 rpm}

# Each valve is open or shut for a whole cycle of 0.1 s.
thrusters:
  - &jet
    position: [0.35, 0, 0]
    direction: [0, 1, 0]
    thrust: 10.36
    specific_impulse: 50
    min_pulse: 0.1 s
    max_pulse: 0.3 s
    min_gap: 0.2 s
  - {<<: *jet, position: [0.35, 0, 0], direction: [0, -1, 0]}
  - {<<: *jet, position: [0, 0.35, 0], direction: [-1, 0, 0]}
  - {<<: *jet, position: [0, 0.35, 0], direction: [1, 0, 0]}
  - {<<: *jet, position: [-0.35, 0, 0], direction: [0, -1, 0]}
  - {<<: *jet, position: [-0.35, 0, 0], direction: [0, 1, 0]}
  - {<<: *jet, position: [0, -0.35, 0], direction: [1, 0, 0]}
  - {<<: *jet, position: [0, -0.35, 0], direction: [-1, 0, 0]}
