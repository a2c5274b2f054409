"""Five bare rclpy processes that hand one message round, as a lock-step tick does. Prints the laps a second."""

import subprocess
import sys
import time

import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState

PLACES = 5
LAPS = 1000


def take_place(place: int) -> float:
    rclpy.init()
    node, latched = rclpy.create_node(f"ring_{place}"), QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    onward, times = node.create_publisher(JointState, f"ring_{(place + 1) % PLACES}", latched), []

    def pass_on(message: JointState) -> None:
        times.append(time.perf_counter())
        onward.publish(message)

    node.create_subscription(JointState, f"ring_{place}", pass_on, latched)
    if place == 0:
        onward.publish(JointState())
    executor = rclpy.get_global_executor()
    executor.add_node(node)
    while len(times) <= LAPS:
        executor.spin_once()
    # The last message must be taken before its sender goes.
    time.sleep(0.5)
    return LAPS / (times[-1] - times[0])


if __name__ == "__main__":
    if sys.argv[1:]:
        take_place(int(sys.argv[1]))
    else:
        others = [subprocess.Popen([sys.executable, __file__, str(place)]) for place in range(1, PLACES)]
        print(take_place(0))
        sys.exit(max(other.wait() for other in others))
