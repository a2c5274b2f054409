version: 1
extends: table_square
description: The square on noisy navigation, with a thruster that dies and a fault of each other part.
components:
  navigation: {position: {sigma: 1 mm}, velocity: {sigma: 2 mm/s}, attitude: {sigma: 0.1 deg}, rate: {sigma: 0.2 deg/s}}
  fault_monitor: {}
faults:
  - {at: 3 s, thruster: 0, kind: stuck_shut}
  - {at: 30 s, duration: 5 s, topic: navigation/state, kind: dropped, share: 0.2}
  - {at: 40 s, duration: 5 s, topic: command/throttles, kind: late, delay: 20 ms}
  - {at: 50 s, duration: 0.5 s, sensor: navigation, kind: frozen}
