"""Starts an adapter, plays both the bridge and the platform to it, and prints what the platform heard, as JSON."""

import json
import math
import signal
import subprocess
import sys
import time

import rclpy
from astrobed_msgs.msg import ActuatorCommand
from ff_msgs.msg import ThrusterCommand
from px4_msgs.msg import ActuatorMotors, OffboardControlMode
from rclpy.qos import qos_profile_sensor_data

# Opening times are so long that nothing but the adapter's own guards can shut a valve.
FIRING = {"armed": True, "duties": [0.25, 0.0, 1.0] + [0.0] * 5, "open_for": [600.0, 0.0, 600.0] + [0.0] * 5}
FAULTS = {
    "disarmed": {"armed": False},
    "NaN duty": {"duties": [0.25, math.nan] + [0.0] * 6},
    "endless opening": {"open_for": [math.inf] * 8},
    "NaN wheel torque": {"wheel_torques": [math.nan]},
    "duty above 1": {"duties": [1.5] * 8},
    "too few": {"duties": [0.5] * 7, "open_for": [600.0] * 7},
    "too many": {"duties": [0.5] * 9, "open_for": [600.0] * 9},
}

rclpy.init()
node = rclpy.create_node("platform_probe", namespace="robot")
commands = node.create_publisher(ActuatorCommand, "table/actuators", qos_profile_sensor_data)
heard, modes, stamps = [], [], set()
node.create_subscription(ThrusterCommand, "ctrl/binary_thrust", lambda m: heard.append([*map(bool, m.switches)]), 10)
node.create_subscription(
    ActuatorMotors,
    "fmu/in/actuator_motors",
    lambda m: heard.append([None if math.isnan(control) else float(control) for control in m.control]),
    qos_profile_sensor_data,
)
node.create_subscription(
    ActuatorMotors,
    "fmu/in/actuator_motors",
    lambda m: stamps.update([m.timestamp, m.timestamp_sample]),
    qos_profile_sensor_data,
)
node.create_subscription(OffboardControlMode, "fmu/in/offboard_control_mode", modes.append, qos_profile_sensor_data)


def first(what, wanted, command=None, period=0.01):
    """The first message that is wanted, while this command is repeated."""
    heard.clear()
    deadline = time.monotonic() + 30
    while not (found := [message for message in heard if wanted(message)]):
        assert time.monotonic() < deadline, f"{what}: the platform last heard {heard[-1:]}"
        if command:
            commands.publish(ActuatorCommand(**command))
        until = time.monotonic() + period
        while (left := until - time.monotonic()) > 0:
            rclpy.spin_once(node, timeout_sec=left)
    return found[0]


def is_off(message):
    return not any(message)


def fire():
    hold({"armed": False})
    return first("firing", any, FIRING)


def hold(command, seconds=0.1):
    """What is heard while this command is repeated."""
    heard.clear()
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        commands.publish(ActuatorCommand(**command))
        rclpy.spin_once(node, timeout_sec=0.01)
    return heard


program, ending = sys.argv[1:]
with subprocess.Popen([program, "--ros-args", "-r", "__ns:=/robot"]) as adapter:
    try:
        results = {"at start": first("at start", lambda _: commands.get_subscription_count() > 0), "off": {}}
        results["off"]["started while armed"] = max(hold(FIRING, 0.5), key=any)
        results["firing"] = fire()
        for name, fault in FAULTS.items():
            fire()
            results["off"][name] = first(name, is_off, FIRING | fault)
        fire()
        results["off"]["silence"] = first("silence", is_off)
        results["off"]["the link's return"] = max(hold(FIRING, 0.3), key=any)
        if "stanford" in program:
            fire()
            brief = FIRING | {"open_for": [0.02, 0.0, 600.0] + [0.0] * 5}
            results["after a pulse"] = first("a pulse's end", lambda valves: any(valves) and not valves[0], brief, 0.05)
        name = next(name for name in node.get_node_names() if name.endswith("_adapter"))
        results["topics"] = sorted(dict(node.get_publisher_names_and_types_by_node(name, "/robot")))
        results["direct actuator"] = sorted({mode.direct_actuator for mode in modes})
        results["timestamps"] = sorted({mode.timestamp for mode in modes} | stamps)
        fire()
        adapter.send_signal(signal.Signals[ending])
        results["off"]["exit"] = first("exit", is_off, FIRING)
        results["status"] = adapter.wait()
    finally:
        adapter.kill()
print(json.dumps(results))
