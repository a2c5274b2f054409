version: 1
description: A small box and its target coast in a low orbit, under every load that the world has.
duration: 10 min
vehicle:
  hub:
    mass: 4
    inertia: [0.045, 0.04, 0.012]
    shape: {size: [0.1, 0.12, 0.34], center: [0.004, -0.003, 0.02]}
    surface: {specular: 0.3, diffuse: 0.2}
  residual_dipole: [0.002, -0.003, 0.004]
environment: {central_body: earth, oblateness: true, drag: true, gravity_gradient: true, geomagnetic_field: {}}
start:
  tle: low_orbit.tle
  rate: [0.002, -0.003, 0.001]
  from_target: {position: [0, -20, 0]}
target:
  mass: 4
  inertia: [0.045, 0.04, 0.012]
  shape: [{size: [0.1, 0.12, 0.34], center: [0.004, -0.003, 0.02]}]
  surface: {specular: 0.3, diffuse: 0.2}
  rate: [0.002, -0.003, 0.001]
  keep_out: {radius: 1}
  hover_point: [2, 0, 0]
  docking_point: [1, 0, 0]
  corridor_radius: 0.1
components: {period: 0.5 s}
timeline:
  - {name: coast, guidance: hold}
