version: 1
description: ATMOS, with any heading, docks with a target that spins at up to 5°/s either way.
extends: table_docking
duration: 40 s

start: {attitude: [0, 0, 0, 1]}

components:
  docking_guidance: null
  # The action replaces these commands.
  controller: {open_loop: {}}

timeline:
  - {name: dock, guidance: hold}

checks: null

dispersions:
  start.attitude: {any_heading: true}
  target.attitude: {any_heading: true}
  target.rate.2: {uniform: [-5 deg/s, 5 deg/s]}
  target.position.0: {spread: 0.2 m}
  target.position.1: {spread: 0.2 m}
  vehicle.hub.mass: {relative_sigma: 0.03}
  vehicle.thrusters.*.thrust: {relative_sigma: 0.03}
