version: 1
description: >-
  Many effects at once, in open loop: an orbit, a moving start, bent hinges, a gimballed thruster, pulsed valves,
  a disturbance, a target, and wheels with a lag, a filter, friction and both limits.
duration: 4 s
vehicle:
  extends: servicing_craft
  tank: null
  gimbal: {mount: [0.1, 0.2, 0, 0.974679], pivot: [0.1, 0, -0.2], thruster: {thrust: 40, position: [0.02, 0, 0], swirl: 0.1}}
  panels:
    - {hinge: [0, 1, 0], axis: [1, 0, 0], mass: 20, center_of_mass: [0, 1, 0], inertia: [4, 3, 5], stiffness: 12, damping: 2}
  wheels:
    - {axis: [1, 0, 0], inertia: 0.16, max_torque: 2, max_speed: 600, drive_lag: 0.5 s, viscous_friction: 0.002}
    - {axis: [0, 1, 0], inertia: 0.16, max_torque: 2, max_speed: 600, drive_filter: {a: 2.4, b: 1.214, c: 0.7625}}
    - {axis: [0, 0, 1], inertia: 0.16, max_torque: 2, max_speed: 110, coulomb_friction: 0.1}

environment:
  central_body: earth
  solar_flux: 0
  disturbance: {force: [3, -2, 1], force_point: [0.5, 1, 0], torque: [1, 2, -3]}
start:
  orbit: {semi_major_axis: 7000 km, inclination: 50 deg}
  attitude: [0, 0.707107, 0, 0.707107]
  rate: [0.02, -0.03, 0.04]
  wheel_speeds: [200, -100, 100]
  hinge_angles: [90 deg, -30 deg, 10 deg, -5 deg, 8 deg]
target:
  inertia: [10, 12, 14]
  position: [20, 0, 0]
  rate: [0.1, 0.2, 0.3]
  keep_out: {radius: 2}
  hover_point: [4, 0, 0]
  docking_point: [1, 0, 0]
  corridor_radius: 0.5

components:
  period: 0.1 s
  dynamics: {period: 0.05 s}
  controller:
    open_loop:
      throttles: [1, 0.3, 0, 0, 0, 0.8, 0, 0, 0, 0.01, 0, 1, 0]
      joint_torques: [3, -1, 1.5, 5, -4, 0.1, -0.05, 0]
timeline:
  - {name: driven, guidance: hold, duration: 3 s}
  - {name: silent, guidance: hold, components: {controller: {awake: false}}}
