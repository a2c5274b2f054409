#!/usr/bin/env python3
"""Passes `table/actuators` to the Stanford free-flyer's valves, through that platform's own safety filter."""

from adapter import THRUSTERS, Adapter, Thrust, require


def main() -> None:
    command_type = require("ff_msgs.msg", "build and source StanfordASL's freeflyer2").ThrusterCommand
    adapter = Adapter("stanford_adapter")
    # Reliable, as the filter's subscription demands.
    valves = adapter.node.create_publisher(command_type, "ctrl/binary_thrust", 10)

    def send(thrust: Thrust | None) -> None:
        command = command_type(switches=thrust.open_valves if thrust else [False] * THRUSTERS)
        command.header.stamp = adapter.node.get_clock().now().to_msg()
        valves.publish(command)

    adapter.run(send)


if __name__ == "__main__":
    main()
