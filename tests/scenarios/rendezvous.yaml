version: 1
extends: envisat
description: From 5 km behind and below Envisat to a hold point, once round it, and then in to dock.
duration: 6 h
start: {from_target: {position: [-300, -5 km, 100], velocity: [0, 0.467, 0]}}
target: {position: null, rate: [0.3 deg/s, 0.5 deg/s, 1 deg/s]}

timeline:
  - name: rendezvous
    guidance: rendezvous
    route:
      - {hold: [0, -500, 50], within: 100 min, stay: 5 min}
      - {inspect: 40 m, within: 100 min}
    until: {finished: true}
    components: {period: 1 s, controller: {attitude_gain: 0.5, rate_gain: 2}}
  - {name: dock, guidance: dock, until: {finished: true}}

checks:
  keeps_off: {metric: keep_out_clearance, above: 15 m, phase: rendezvous}
dispersions: null
