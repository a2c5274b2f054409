# yaml-language-server: $schema=../schema/scenario.json
version: 1
extends: cruise_dumping
description: Calaon 5.2.4. The thruster's swirl loads the wheels along the thrust, until the arrays shed it from 1.5 days on.
vehicle:
  gimbal: {thruster: {swirl: 1 mm}}
timeline:
  - {name: full_power, duration: 1.5 days}
  - name: array_dumping
    components:
      attitude_reference:
        # The gain is that of Basilisk's example, 20 times the thesis' 5e-5.
        arrays: {mode: differential_dumping, dumping_gain: 1.0e-3, exponent: 2, max_deflection: 60 deg}
checks:
  wheels_at_rest: null
  arrays_in_full_sun: {phase: full_power}
  swirl_loads_wheels: {metric: wheel_momentum, above: 30, phase: full_power, last: 0}
  arrays_shed_it: {metric: wheel_momentum, below: 10, last: 6 h}
  one_array_turned: {metric: array_incidence, above: 20 deg, last: 6 h}
