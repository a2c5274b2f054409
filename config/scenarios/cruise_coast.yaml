# yaml-language-server: $schema=../schema/scenario.json
version: 1
extends: cruise_swirl
description: >-
  Calaon's open problem 9.2.1. Once the swirl has loaded the wheels the thruster stops, and the body and the arrays turn
  together so that sunlight alone unloads all three axes.
timeline:
  - {name: full_power, duration: 1.5 days}
  - name: coast
    components:
      platform_reference: null
      attitude_reference: {mode: sunlight_dumping, max_incidence: 60 deg, keep_out: 88 deg}
checks:
  thrust_on_target: {phase: full_power}
  cold_face_in_shade: {above: 87.5 deg}
  one_array_turned: null
  arrays_lit: {metric: array_incidence, below: 61 deg, phase: coast}
  arrays_shed_it: {below: 1}
