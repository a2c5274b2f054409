version: 1
extends: table_square
description: The square, flown by a controller in Python that asks for a force and a torque.
components:
  law: {type: wrench_law.py:Follower}
