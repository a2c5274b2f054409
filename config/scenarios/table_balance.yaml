# yaml-language-server: $schema=../schema/scenario.json
version: 1
extends: table_slew
description: >-
  One round of balancing. The table leans one way and then the other, while its wheels take up gravity's torque, and the
  run says how far to move each balance mass. The centre of mass starts 200 um off.
duration: 34 s
vehicle:
  hub: {center_of_mass: [120 um, -130 um, -93 um]}
believed_center_of_mass: [0, 0, 0]

components:
  cm_estimator: {initial_sigma: 1 mm, momentum_sigma: 0.002}

timeline:
  - {name: lean, guidance: slew, goal: {attitude: [0, 0.1908, 0, 0.9816]}, duration: 13 s}
  - {name: lean_back, guidance: slew, goal: {attitude: [0, -0.1908, 0, 0.9816]}, duration: 15 s}
  - {name: level, guidance: slew, goal: {attitude: [0, 0, 0, 1]}}

checks:
  tracks_the_plan: {below: 5 deg}
  arrived: null
