version: 1
description: A small satellite with three wheels, a thruster and a panel.
hub: {mass: 24, center_of_mass: [0.01, 0, 2 cm], inertia: [[0.5, 0.01, 0], [0.01, 0.6, 0], [0, 0, 0.4]]}
wheels:
  - &wheel {axis: [1, 0, 0], inertia: 0.002, max_torque: 0.05, max_speed: 6000 rpm, viscous_friction: 1.0e-6}
  - {<<: *wheel, axis: [0, 1, 0]}
  - {<<: *wheel, axis: [0, 0, 1]}
thrusters:
  - {position: [0, 0, -0.2], direction: [0, 0, 1], thrust: 0.5, specific_impulse: 60, min_pulse: 20 ms}
tank: {mass: 1, position: [0, 0, 0]}
panels:
  - {hinge: [0.2, 0, 0], axis: [0, 1, 0], mass: 0.5, center_of_mass: [0.2, 0, 0], inertia: [0.01, 0.01, 0.02], stiffness: 0.2, damping: 0.02}
