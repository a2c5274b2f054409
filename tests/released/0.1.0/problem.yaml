version: 1
inertia: [0.5, 0.6, 0.4]
start: {attitude: [0, 0, 0, 1]}
goal: {attitude: [0, 0, 0.6, 0.8]}
objective: time
torque_limit: 0.05
keep_out:
  - {body_axis: [1, 0, 0], direction: [0.8, 0.6, 0], half_angle: 10 deg}
