# yaml-language-server: $schema=../schema/scenario.json
version: 1
extends: cruise_swirl
description: With an integral in the gimbal's aim and a stiffer law for the arrays, the swirl leaves the wheels all but empty.
components:
  platform_reference: {integral_gain: 1.0e-8}
timeline:
  - {name: full_power, duration: 1.5 days}
  - name: array_dumping
    components:
      attitude_reference:
        arrays: {mode: differential_dumping, dumping_gain: 0.2, exponent: 2, max_deflection: 60 deg}
checks:
  thrust_on_target: {below: 0.1 deg}
  arrays_shed_it: {below: 1}
