version: 1
description: ATMOS, at rest anywhere within a metre of the floor's origin along each axis, and with any heading.
duration: 25 s
vehicle: atmos

environment: {bearing: {kind: flat}}
start: {position: [0, 0, 0], attitude: [0, 0, 0, 1]}

table:
  fence: {min: [-2, -2], max: [2, 2]}
  max_speed: 0.3 m/s
  max_rate: 45 deg/s
  mocap: {latency: 10 ms}

components:
  period: 0.1 s
  dynamics: {period: 10 ms}
  # The action replaces these commands.
  controller: {open_loop: {}}

timeline:
  - {name: fly, guidance: hold}

dispersions:
  start.position.0: {spread: 1 m}
  start.position.1: {spread: 1 m}
  start.attitude: {any_heading: true}
  vehicle.hub.mass: {relative_sigma: 0.03}
  vehicle.thrusters.*.thrust: {relative_sigma: 0.03}
