#!/usr/bin/env python3
"""A PD attitude controller in place of astrobed's: ./run launch pointing controller:=examples/controller.py"""

from contextlib import suppress

import numpy as np
import rclpy
from astrobed_msgs.msg import AttitudeReference, NavigationState
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState

ATTITUDE_GAIN, RATE_GAIN, MAX_TORQUE = 9.0, 275.0, 0.2  # N m, N m s, N m
WHEEL_AXES = np.array([[1, -1, -1, 1], [1, 1, -1, -1], [1, 1, 1, 1]]) * [[0.541675], [0.541675], [0.642788]]


def wheel_torques(state: NavigationState, reference: AttitudeReference) -> list[float]:
    q, r, rate = state.attitude, reference.attitude, state.rate
    q_vector, r_vector = np.array([q.x, q.y, q.z]), np.array([r.x, r.y, r.z])
    vector, scalar = r.w * q_vector - q.w * r_vector - np.cross(r_vector, q_vector), r.w * q.w + r_vector @ q_vector
    error_mrp = np.copysign(1, scalar) * vector / (1 + abs(scalar))
    hub_torque = -ATTITUDE_GAIN * error_mrp - RATE_GAIN * np.array([rate.x, rate.y, rate.z])
    torques = -np.linalg.pinv(WHEEL_AXES) @ hub_torque
    return list(torques / max(1, max(abs(torques)) / MAX_TORQUE))


class Controller(Node):
    """The whole lock-step contract: subscribe, compute, publish with the inputs' stamp."""

    def __init__(self) -> None:
        super().__init__("controller")
        self.latest: dict[type, NavigationState | AttitudeReference] = {}
        latched = QoSProfile(depth=256, durability=DurabilityPolicy.TRANSIENT_LOCAL)  # no first message is lost
        self.commands = self.create_publisher(JointState, "command/joint_torques", latched)
        self.create_subscription(NavigationState, "navigation/state", self.receive, latched)
        self.create_subscription(AttitudeReference, "reference/attitude", self.receive, latched)

    def receive(self, message: NavigationState | AttitudeReference) -> None:
        self.latest[type(message)] = message
        state, reference = self.latest.get(NavigationState), self.latest.get(AttitudeReference)
        if state and reference and state.header.stamp == reference.header.stamp:
            self.commands.publish(JointState(header=state.header, effort=wheel_torques(state, reference)))


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Controller())
