version: 1
description: ATMOS flies to the floor's origin under the policy that train.py left.
duration: 25 s
vehicle: atmos

environment:
  bearing: {kind: flat, floor_tilt: [3.1e-5, 3.1e-5]}
start: {position: [0, 0, 0], attitude: [0, 0, 0, 1]}

table:
  fence: {min: [-2, -2], max: [2, 2]}
  max_speed: 0.3 m/s
  max_rate: 45 deg/s
  mocap: {latency: 10 ms}

components:
  period: 0.1 s
  dynamics: {period: 10 ms}
  attitude_reference: {mode: inertial, attitude: [0, 0, 0, 1]}
  controller: {type: policy.py:Trained, weights: policy.npz}

# The square lies within 10 cm of the origin.
checks:
  x_at_most: {topic: truth/odometry, field: pose.pose.position.x, below: 0.07, last: 1 s}
  x_at_least: {topic: truth/odometry, field: pose.pose.position.x, above: -0.07, last: 1 s}
  y_at_most: {topic: truth/odometry, field: pose.pose.position.y, below: 0.07, last: 1 s}
  y_at_least: {topic: truth/odometry, field: pose.pose.position.y, above: -0.07, last: 1 s}
  heading: {metric: attitude_error, below: 10 deg, last: 1 s}

dispersions:
  start.position.0: {spread: 1 m}
  start.position.1: {spread: 1 m}
  start.attitude: {any_heading: true}
