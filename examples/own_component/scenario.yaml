version: 1
extends: pointing
name: own_component
description: The scenario `pointing`, flown by a controller of one's own.

components:
  controller: {type: spring, stiffness: 2.5 N m/rad, damping: 250 N m s/rad}

checks:
  steady: {metric: attitude_error, statistic: rms, below: 0.05 deg, last: 5 min}
  gentle: {topic: command/joint_torques, field: "effort[0]", statistic: p95, below: 10 mN m, last: 5 min}

dispersions:
  vehicle.hub.inertia: {relative_sigma: 0.05}
  components.controller.damping: {relative_sigma: 0.05}
