"""A user's controller that holds two valves open, and asks once for NaN, in the answer of the given number.

Only answers that can act are counted. If discovery is late, the states that it missed come in one burst.
"""

import itertools
import sys
import time

import rclpy
from astrobed_msgs.msg import NavigationState, Throttles
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState

rclpy.init()
node = rclpy.create_node("controller")
qos = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
throttles = node.create_publisher(Throttles, "command/throttles", qos)
torques = node.create_publisher(JointState, "command/joint_torques", qos)
answers, last_call = itertools.count(), time.monotonic()


def answer(state):
    global last_call
    is_live = throttles.get_subscription_count() >= 2 and time.monotonic() - last_call > 0.02
    last_call = time.monotonic()
    is_spoilt = is_live and next(answers) == int(sys.argv[1])
    if is_spoilt:
        print(time.time(), flush=True)
    torques.publish(JointState(header=state.header))
    first = float("nan") if is_spoilt else 5.0
    throttles.publish(Throttles(header=state.header, throttles=[first, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0]))


node.create_subscription(NavigationState, "navigation/state", answer, qos)
rclpy.spin(node)
