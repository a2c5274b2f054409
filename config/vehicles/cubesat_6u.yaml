# yaml-language-server: $schema=../schema/vehicle.json
version: 1
description: A 6U cubesat with a pyramid of four wheels and three rods. Its numbers are ours, and typical of the class.

hub:
  mass: 12 kg
  center_of_mass: [0.004, -0.006, 0.01]
  inertia: [0.17, 0.13, 0.06]
  shape: {size: [0.1, 0.226, 0.34]}
  surface: {specular: 0.2, diffuse: 0.2}

wheels:
  - &wheel
    axis: [0.57735, 0.57735, 0.57735]
    inertia: 5.0e-5
    max_torque: 4 mNm
    max_speed: 6000 rpm
    viscous_friction: 1.0e-7
  - {<<: *wheel, axis: [-0.57735, 0.57735, 0.57735]}
  - {<<: *wheel, axis: [-0.57735, -0.57735, 0.57735]}
  - {<<: *wheel, axis: [0.57735, -0.57735, 0.57735]}
magnetorquers: {max_dipole: [0.4, 0.4, 0.4]}
residual_dipole: [0.01, -0.005, 0.02]
