# x, y and yaw. The first thruster points through the centre of mass, which is off the body origin.
vehicle:
  hub: {mass: 20, center_of_mass: [0.05, -0.04, 0], inertia: [0.8, 0.8, 1.0]}
  wheels:
    - {axis: [0, 0, 1], inertia: 0.01, max_torque: 1, max_speed: 300}
  thrusters:
    - &jet {position: [-0.2, -0.04, 0], direction: [1, 0, 0], thrust: 4, specific_impulse: 50, min_pulse: 5 ms}
    - {<<: *jet, position: [0.2, 0.01, 0], direction: [-1, 0, 0]}
    - {<<: *jet, position: [0, -0.2, 0], direction: [0, 1, 0]}
    - {<<: *jet, position: [0, 0.2, 0], direction: [0, -1, 0]}
    - {<<: *jet, position: [0.2, -0.09, 0], direction: [-1, 0, 0]}
    - {<<: *jet, position: [0.1, -0.2, 0], direction: [0, 1, 0]}
    - {<<: *jet, position: [0.1, 0.2, 0], direction: [0, -1, 0]}
environment: {bearing: {kind: flat}}
start: {position: [1, -2, 0], attitude: [0, 0, 0.5, 0.866025]}
table:
  fence: {min: [-5, -8], max: [7, 4]}
  max_speed: 0.5
  max_rate: 2.5
  mocap: {position_sigma: 0.5 mm}
