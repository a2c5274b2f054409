# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: >-
  The whole mission. Cruise under electric thrust while finding the centre of mass and unloading the wheels, slew round
  a Sun cone, close in from 2 km, dock with a tumbling target, and bring both to rest.
seed: 1
duration: 5 h
vehicle: servicing_craft
believed_center_of_mass: [0.03, -0.035, 1.22]

environment: {central_body: sun, solar_flux: 1368}
start:
  orbit: {semi_major_axis: 1.0e+11, eccentricity: 0.001, true_anomaly: -110 deg}
  wheel_speeds: [800 rpm, 800 rpm, -800 rpm, -800 rpm]

# The docking camera looks along +z.
cones:
  keep_out:
    - {body_axis: [0, 0, 1], direction: sun, half_angle: 25 deg}

target:
  appears_in: rendezvous
  mass: 1400
  inertia: [1280, 6500, 6800]
  # Its port starts along +x and wobbles about that, so the camera that faces it never faces the Sun.
  attitude: [0.7071068, 0, 0.7071068, 0]
  rate: [0.15 deg/s, 0.3 deg/s, -0.6 deg/s]
  position: [-2 km, 80, 0]
  keep_out: {radius: 11}
  hover_point: [0, 0, 12]
  # At a grappling arm's length, which keeps the arrays clear.
  docking_point: [0, 0, 4.5]
  corridor_radius: 0.5
  latch: {}
  shape:
    - {size: [7, 2.4, 2.4]}

components:
  period: 2 s
  navigation:
    attitude: {sigma: 0.002 deg}
    rate: {sigma: 1.0e-4 deg/s}
    sun_direction: {sigma: 0.01 deg}
    target:
      position: {sigma: 5 mm}
      velocity: {sigma: 0.005}
      attitude: {sigma: 0.02 deg}
      rate: {sigma: 0.005 deg/s}
  platform_reference: {period: 10 min, dumping_gain: 6.0e-4}
  attitude_reference: {mode: maximum_power, thrust_direction: [1, 0, 0]}
  slew_planner: {awake: false}
  docking_guidance:
    awake: false
    max_thrust: 40
    max_turn_rate: 1 deg/s
    latest_arrival: 400 s
    replan_period: 4 s
    attitude_sigma: 0.02 deg
    rate_sigma: 0.005 deg/s
  controller:
    attitude_gain: 30
    rate_gain: 500
    integral_gain: 1.0e-5
    array_drive: {angle_gain: 1.25, rate_gain: 50, integral_gain: 3.0e-3}
    gimbal_drive: {angle_gain: 0.5, rate_gain: 2.5}
    translation: {position_gain: 0.1, velocity_gain: 0.6}
  cm_estimator: {mode: momentum_balance}

timeline:
  - {name: cruise, duration: 3 h}
  - name: slew
    guidance: slew
    # 140° about the orbit's normal, which taken directly would sweep the camera across the Sun.
    goal: {attitude: [-0.6645, 0.2418, 0.6645, 0.2418]}
    until: {finished: true, held_for: 20 s}
    components:
      period: 1 s
      platform_reference: &asleep {awake: false}
      attitude_reference: *asleep
      slew_planner: {awake: true, planning_time: 2 s}
      controller: &on_wheels
        attitude_gain: 100
        rate_gain: 900
        integral_gain: 0
        array_drive: {angle_gain: 20, rate_gain: 100, integral_gain: 0}
  - name: rendezvous
    guidance: rendezvous
    # Each is aside from the line to the target, so that the vehicle passes it if it cannot brake.
    route:
      - {hold: [-90, 285, -45], within: 20 min, stay: 20 s}
      - {hold: [-14, 54, -27], within: 7 min}
    until: {finished: true}
    components:
      period: 1 s
      platform_reference: *asleep
      attitude_reference: *asleep
      cm_estimator: *asleep
      docking_guidance: {awake: true}
      controller: *on_wheels
  - name: dock
    guidance: dock
    until: {finished: true}
    components: &on_thrusters
      period: 0.2 s
      platform_reference: *asleep
      attitude_reference: *asleep
      cm_estimator: *asleep
      docking_guidance: {awake: true}
      controller:
        torque_from: thrusters
        attitude_gain: 1200
        rate_gain: 3000
        integral_gain: 0
        array_drive: {angle_gain: 60, rate_gain: 200, integral_gain: 0}
  - {name: brake, guidance: rate_damping, until: {rate_error_below: 0.02 deg/s, held_for: 10 s}, components: *on_thrusters}
  - name: settle
    guidance: rate_damping
    until: {rate_error_below: 0.001 deg/s, held_for: 10 s}
    components: {<<: *on_thrusters, period: 0.5 s, controller: {<<: *on_wheels, rate_gain: 2000}}

checks:
  thrust_on_target: {metric: thrust_error, below: 0.5 deg, phase: cruise, last: 1 h}
  center_of_mass_found: {metric: center_of_mass_cross_error, below: 0.5 mm, phase: cruise, last: 1 h}
  wheels_unloaded: {metric: wheel_speed, below: 200 rpm, phase: cruise, last: 0}
  clear_of_the_sun: {metric: cone_clearance, above: 0}
  slew_arrived: {metric: goal_error, below: 0.1 deg, phase: slew, last: 0}
  passes_wide: {metric: keep_out_clearance, above: 20 m, phase: rendezvous}
  clear_of_the_target: {metric: keep_out_clearance, above: 0, phase: dock}
  no_bounce: {topic: truth/latch, field: "values[2]", below: 0.5, phase: dock}
  docked: {metric: docking_distance, below: 1 cm, last: 0}
  gently: {metric: docking_speed, below: 1 cm/s, last: 0}
  at_rest: {metric: rate, below: 0.002 deg/s, last: 0}
