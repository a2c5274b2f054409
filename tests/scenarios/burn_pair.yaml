version: 1
description: Two vehicles burn side by side along x, on one floor.
table: {min_separation: 0.45 m}
vehicles:
  left: {extends: burn.yaml, start: {position: [0, 1, 0]}}
  right: {extends: burn.yaml}
