# yaml-language-server: $schema=../schema/scenario.json
version: 1
extends: slew_flexible
description: The fastest slew, averaged over the period of the panels' mode, leaves them still. It is flown in open loop.

components:
  slew_planner: {method: optimal, still_period: 12.15 s}
  # Feedback would take the hub's give, as the panels bend, for an error, and so shake them again.
  controller: {attitude_gain: 0, rate_gain: 0}

checks:
  tracks_the_plan: {below: 0.5 deg}
  arrived: {below: 0.5 deg}
  panel_still: &still {topic: truth/joint_states, field: "position[3]", below: 2.0e-5, last: 60 s}
  panel_still_too: {<<: *still, below: null, above: -2.0e-5}
