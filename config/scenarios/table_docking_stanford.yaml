# yaml-language-server: $schema=../schema/scenario.json
version: 1
extends: table_docking
description: The Stanford free-flyer, with a seventh of ATMOS's thrust, docks with a target that spins at 3°/s.
duration: 90 s
vehicle: stanford_free_flyer

target: {rate: [0, 0, 3 deg/s]}

components:
  docking_guidance: {max_thrust: 0.36, latest_arrival: 36 s, descent_duration: 13 s}
  controller:
    attitude_gain: 0.72
    rate_gain: 0.32
    translation: {position_gain: 0.5, velocity_gain: 1.4, integral_gain: 0.05}
