# yaml-language-server: $schema=../schema/scenario.json
version: 1
description: The target of pair_chaser. It has lost control, and turns at 2°/s.
seed: 2
duration: 5 min
vehicle: chaser

start:
  position: [4, -5, 3]
  rate: [0, 2 deg/s, 0]

components:
  period: 0.1 s

# With no controller, nothing follows the guidance.
timeline:
  - {name: tumble, guidance: hold}

checks:
  turns_slowly: {metric: rate, below: 3 deg/s}
