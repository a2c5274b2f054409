"""An rclpy node that a test steers. It runs under ROS's Python, which is not the tests' own."""

import json
import select
import subprocess
from contextlib import contextmanager, suppress

from launches import RCLPY_NODES


class Client:
    """Its methods are the functions of `rclpy_nodes/remote.py`."""

    def __init__(self, process):
        self.process = process

    def __getattr__(self, command):
        def ask(*arguments, **options):
            print(json.dumps([command, arguments, options]), file=self.process.stdin, flush=True)
            assert select.select([self.process.stdout], [], [], 60)[0], f"no answer to {command}{arguments}"
            return json.loads(self.process.stdout.readline())

        return ask

    def diagnoses(self, node):
        """After a subscription to /diagnostics."""
        return [status for array in self.heard("/diagnostics") for status in array["status"] if status["name"] == node]


@contextmanager
def rclpy_client():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["python3", RCLPY_NODES / "remote.py"], **pipes) as process:
        try:
            yield Client(process)
        finally:
            # A killed node leaves shared memory that slows the next one's discovery.
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=5)
            process.kill()


def seconds(stamp):
    return stamp["sec"] + stamp["nanosec"] / 1e9
