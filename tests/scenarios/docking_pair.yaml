version: 1
description: One vehicle docks with another, which has lost control.
duration: 150 s
vehicles:
  client: {extends: pair_target}
  chaser: {extends: pair_chaser, target: {vehicle: client, inertia: null}}
checks:
  apart: {metric: separation, above: 0.85 m}
