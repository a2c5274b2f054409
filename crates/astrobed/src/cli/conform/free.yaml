# Six degrees of freedom. The first thruster points through the centre of mass, which is off the body origin.
vehicle:
  hub: {mass: 20, center_of_mass: [0.05, -0.04, 0.03], inertia: [0.8, 1.2, 1.0]}
  wheels:
    - &wheel {axis: [1, 0, 0], inertia: 0.01, max_torque: 1, max_speed: 300}
    - {<<: *wheel, axis: [0, 1, 0]}
    - {<<: *wheel, axis: [0, 0, 1]}
  thrusters:
    - &jet {position: [-0.2, -0.04, 0.03], direction: [1, 0, 0], thrust: 4, specific_impulse: 50}
    - {<<: *jet, position: [0.2, 0.01, 0.03], direction: [-1, 0, 0]}
    - {<<: *jet, position: [0.05, -0.2, 0.08], direction: [0, 1, 0]}
    - {<<: *jet, position: [0.1, 0.2, 0.03], direction: [0, -1, 0]}
    - {<<: *jet, position: [0, -0.04, -0.2], direction: [0, 0, 1]}
    - {<<: *jet, position: [0.05, 0.01, 0.2], direction: [0, 0, -1]}
# No roll, so that a turn about y passes through a pitch of 90°.
start: {position: [1, -2, 3], attitude: [-0.1, 0.173205, 0.489898, 0.848528]}
