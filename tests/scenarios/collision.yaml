version: 1
description: One free-flyer drifts into another on a floor. Their plants have different periods, and one's changes.
duration: 6 s
vehicle: atmos
environment: {bearing: {kind: flat}}
components:
  period: 0.1 s
  dynamics: {period: 10 ms}
timeline:
  - {name: drift, guidance: hold}
vehicles:
  moving:
    start: {position: [-1, 0, 0], velocity: [0.2, 0, 0]}
  still:
    vehicle: stanford_free_flyer
    components:
      period: 0.5 s
      dynamics: {period: 0.5 s}
      controller: {open_loop: {throttles: [0, 0.5, 0, 0, 0, 0, 0.5, 0]}}
    timeline:
      - {name: push, guidance: hold, duration: 1 s}
      - {name: drift, guidance: hold, components: {dynamics: {period: 0.1 s}, controller: {awake: false}}}
