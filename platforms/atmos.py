#!/usr/bin/env python3
"""Passes `table/actuators` to ATMOS's PX4, which modulates by itself. It never arms PX4 or changes its mode."""

import math
import sys
from pathlib import Path

import px4_failsafe
from adapter import Adapter, Thrust, require

# The length of ActuatorMotors.control, in which NaN stops a motor.
CONTROLS = 12


def main() -> None:
    px4 = require("px4_msgs.msg", "build and source the px4_msgs that matches the vehicle's firmware")
    adapter = Adapter("atmos_adapter")
    exported = adapter.node.declare_parameter("px4_parameters", "").value
    if not exported:
        adapter.node.get_logger().warning(px4_failsafe.UNCHECKED)
    elif flaw := px4_failsafe.flaw(Path(exported)):
        print(f"error: {flaw}", file=sys.stderr)
        sys.exit(2)
    qos = adapter.qos.QoSProfile(
        depth=1,
        reliability=adapter.qos.ReliabilityPolicy.BEST_EFFORT,
        durability=adapter.qos.DurabilityPolicy.TRANSIENT_LOCAL,
    )
    motors = adapter.node.create_publisher(px4.ActuatorMotors, "fmu/in/actuator_motors", qos)
    modes = adapter.node.create_publisher(px4.OffboardControlMode, "fmu/in/offboard_control_mode", qos)

    def send(thrust: Thrust | None) -> None:
        duties = thrust.duties if thrust else []
        control = duties + [math.nan] * (CONTROLS - len(duties))
        # PX4 stamps a zero by its own clock. Ours could seem old to it, or keep a dead link fresh.
        motors.publish(px4.ActuatorMotors(timestamp=0, timestamp_sample=0, control=control))
        # Also while off: PX4 enters offboard mode, and stays in it, only while this streams.
        modes.publish(px4.OffboardControlMode(timestamp=0, direct_actuator=True))

    adapter.run(send)


if __name__ == "__main__":
    main()
