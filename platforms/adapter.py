"""What every adapter from `table/actuators` to a platform's own topic shares: the time-out, and "off" when in doubt."""

import importlib
import math
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

ROS_HINT = "source ROS 2 and astrobed's workspace, or run this with scripts/with-ros"
THRUSTERS = 8
# Seconds without a command after which everything shuts.
TIMEOUT = 0.1
# The longest between two messages to the platform, in seconds.
HEARTBEAT = 0.05
# A best-effort message may be lost, so the last "off" is said this often, this many seconds apart.
FAREWELLS, FAREWELL_GAP = 5, 0.02


def require(module: str, hint: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        print(f"error: cannot import {module} ({error}): {hint}", file=sys.stderr)
        sys.exit(2)


@dataclass(frozen=True)
class Thrust:
    """For each thruster, its share of the time and whether its valve is open now."""

    duties: list[float]
    open_valves: list[bool]


# Tells the platform. None is "off".
Send = Callable[[Thrust | None], None]


def flaw(duties: list[float], open_for: list[float], wheel_torques: list[float]) -> str | None:
    if len(duties) != THRUSTERS or len(open_for) != THRUSTERS:
        return f"it has {len(duties)} duties and {len(open_for)} opening times for {THRUSTERS} thrusters"
    if not all(map(math.isfinite, duties + open_for + wheel_torques)):
        return "a number is not finite"
    if min(duties + open_for) < 0 or max(duties) > 1:
        return "a duty is not from 0 to 1, or an opening time is negative"
    return None


class Adapter:
    """A node that follows `table/actuators`. Its times are on the steady clock, whatever `use_sim_time` says."""

    def __init__(self, name: str) -> None:
        self.rclpy = require("rclpy", ROS_HINT)
        command_type = require("astrobed_msgs.msg", ROS_HINT).ActuatorCommand
        self.qos = require("rclpy.qos", ROS_HINT)
        # rclpy's own handlers would close the publishers before the last "off".
        self.rclpy.init(signal_handler_options=require("rclpy.signals", ROS_HINT).SignalHandlerOptions.NO)
        self.node = self.rclpy.create_node(name)
        self.duties: list[float] = []
        self.closing_times: list[float] = []
        self.expiry = -math.inf
        # Whether the last command was "disarmed". Only that ends a time-out or a refusal.
        self.ready = False
        self.stopping = False
        self.node.create_subscription(
            command_type,
            "table/actuators",
            lambda sent: self.take(sent.armed, list(sent.duties), list(sent.open_for), list(sent.wheel_torques)),
            self.qos.QoSProfile(depth=1, reliability=self.qos.ReliabilityPolicy.BEST_EFFORT),
        )

    def take(self, armed: bool, duties: list[float], open_for: list[float], wheel_torques: list[float]) -> None:
        now = time.monotonic()
        may_fire, self.ready, self.expiry = self.ready or now < self.expiry, not armed, -math.inf
        if not armed:
            return
        if cause := flaw(duties, open_for, wheel_torques) if may_fire else "the table must be disarmed and armed again":
            self.node.get_logger().error(f"a command is refused, and all is off: {cause}", throttle_duration_sec=1)
            return
        self.duties, self.closing_times, self.expiry = duties, [now + left for left in open_for], now + TIMEOUT

    def stop(self, *_: object) -> None:
        self.stopping = True

    def run(self, send: Send) -> None:
        """Until a signal or an error. It sends after each command, and whenever a valve or the time-out is due."""
        # Suspended, it would leave the platform with its last command.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGTSTP):
            signal.signal(number, self.stop)
        try:
            while not self.stopping:
                now = time.monotonic()
                valves = [now < closing for closing in self.closing_times]
                send(Thrust(self.duties, valves) if now < self.expiry else None)
                wake = min(due for due in [now + HEARTBEAT, self.expiry, *self.closing_times] if due > now)
                self.rclpy.spin_once(self.node, timeout_sec=max(wake - time.monotonic(), 0.0))
        finally:
            for _ in range(FAREWELLS):
                send(None)
                time.sleep(FAREWELL_GAP)
            self.rclpy.shutdown()
