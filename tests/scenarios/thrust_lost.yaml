version: 1
extends: envisat
description: A fail-safe approach to a port that faces away loses all its thrust, in a campaign at a random moment.
duration: 6 min
target: {hover_point: [0, 0, 12], rate: [0.1 deg/s, 0, 1 deg/s], position: [10, -15, 45]}
components:
  docking_guidance: {fail_safe: {radius: 11, horizon: 200 s}, replan_period: 5 s, attempts: 1}
faults:
  - {at: 100 s, topic: command/throttles, kind: dropped}
checks:
  docked: null
  gently: null
  lined_up: null
dispersions:
  target.attitude: null
  target.rate: null
  faults.0.at: {uniform: [10 s, 200 s]}
