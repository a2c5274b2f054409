# yaml-language-server: $schema=../schema/scenario.json
version: 1
extends: cruise_misfire
description: The thruster of `cruise_misfire` is found to be weak and askew, together with the centre of mass.
components:
  navigation: {velocity: {sigma: 1 mm/s}}
  cm_estimator: {mode: momentum_balance, thrust_sigma: 30 mN}
checks:
  thrust_on_target: {below: 0.05 deg}
  wheels_at_rest: {below: 200 rpm}
  estimate_biased: null
  center_of_mass_found: {metric: center_of_mass_cross_error, below: 0.5 mm, last: 6 h}
  and_along_the_thrust: {metric: center_of_mass_error, below: 2 cm, last: 6 h}
