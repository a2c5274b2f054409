version: 1
description: The hub turns to a fixed attitude from any other, under a law in Python.
extends: wheels_only
duration: 40 min

start: {attitude: [0, 0, 0, 1]}

components:
  period: 0.5 s
  navigation:
    attitude: {sigma: 0.002 deg}
  controller: {type: attitude_law.py:Spring, stiffness: 9 N m, damping: 275 N m s}

dispersions:
  start.attitude: {any_direction: true}
  vehicle.hub.inertia: {relative_sigma: 0.05}
