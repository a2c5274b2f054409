#!/usr/bin/env python3
"""A lock-step plant that only translates, which is all that the case centered_thrust needs. FAULT names its mistake."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import rclpy
import yaml
from astrobed_msgs.msg import Propulsion, Throttles
from geometry_msgs.msg import Point, Quaternion, Vector3
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from sensor_msgs.msg import JointState
from std_msgs.msg import Header

FAULT = os.environ["FAULT"]
PERIOD_NANOSECONDS = 50_000_000


def fields(values):
    return dict(zip("xyzw", map(float, values), strict=False))


def turned(quaternion, vector):
    twice = 2 * np.cross(quaternion[:3], vector)
    return vector + quaternion[3] * twice + np.cross(quaternion[:3], twice)


class Plant(Node):
    def __init__(self):
        super().__init__("plant")
        scenario = yaml.safe_load(Path(self.declare_parameter("scenario", "").value).read_text())
        self.vehicle, start = scenario["vehicle"], scenario["start"]
        self.attitude = np.array(start["attitude"]) / np.linalg.norm(start["attitude"])
        self.position, self.body_velocity = np.array(start["position"], float), np.zeros(3)
        latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.odometry = self.create_publisher(Odometry, "truth/odometry", latched)
        self.joints = self.create_publisher(JointState, "truth/joint_states", latched)
        self.propulsion = self.create_publisher(Propulsion, "truth/propulsion", latched)
        self.create_subscription(Throttles, "command/throttles", self.step, latched)
        self.publish(0, np.zeros(len(self.vehicle["thrusters"])))

    def step(self, command):
        thrusters, period = self.vehicle["thrusters"], PERIOD_NANOSECONDS / 1e9
        thrusts = np.array(command.throttles) * [thruster["thrust"] for thruster in thrusters]
        force = thrusts @ np.array([thruster["direction"] for thruster in thrusters])
        gain = (-force if FAULT == "thrust along the exhaust" else force) / self.vehicle["hub"]["mass"] * period
        self.position += turned(self.attitude, self.body_velocity + gain / 2) * period
        self.body_velocity += gain
        self.publish(Time.from_msg(command.header.stamp).nanoseconds + PERIOD_NANOSECONDS, thrusts)

    def publish(self, nanoseconds, thrusts):
        header = Header(stamp=Time(nanoseconds=nanoseconds).to_msg(), frame_id="odom" if FAULT == "frame" else "world")
        odometry = Odometry(header=header, child_frame_id="base_link")
        odometry.pose.pose.position = Point(**fields(self.position))
        odometry.pose.pose.orientation = Quaternion(**fields(self.attitude))
        twist = turned(self.attitude, self.body_velocity) if FAULT == "twist in world axes" else self.body_velocity
        odometry.twist.twist.linear = Vector3(**fields(twist))
        self.odometry.publish(odometry)
        self.joints.publish(JointState(header=header, velocity=[0.0] * len(self.vehicle["wheels"])))
        self.propulsion.publish(Propulsion(header=header, thrusts=thrusts.tolist()))


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Plant())
