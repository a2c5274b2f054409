"""A launch that a test can watch and disturb while it runs."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
RCLPY_NODES = ROOT / "tests" / "rclpy_nodes"


def wait_for(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"no {what} in {seconds} s"
        time.sleep(0.02)
    return found


def program(node):
    prefixes = os.environ["AMENT_PREFIX_PATH"].split(":")
    return next(path for prefix in prefixes if (path := Path(prefix, "lib", "astrobed", node)).exists())


class Launch:
    def __init__(self, process, out):
        self.process, self.out = process, out

    def nodes(self):
        return {Path(child.cmdline()[0]).name: child for child in psutil.Process(self.process.pid).children()}

    def spawned(self, namespace, node):
        names = {f"__ns:={namespace}", f"__node:={node}"}
        return next(child for child in self.nodes()["spawner"].children() if names <= set(child.cmdline()))

    def wait_until_recording(self):
        wait_for((self.out / "bag").exists, "bag")

    def wait_until_stepping(self):
        """The recorder writes the bag twice a second, and the scenario alone is a few kilobytes."""
        storage = self.out / "bag" / "bag_0.mcap"

        def has_steps():
            assert self.process.poll() is None, self.process.stdout.read()
            return storage.exists() and storage.stat().st_size > 15_000

        wait_for(has_steps, "recorded steps")

    def interrupt_after_more_steps(self):
        """The recorder may lag the nodes, so it waits for several writes of the bag."""
        storage = self.out / "bag" / "bag_0.mcap"
        for _ in range(4):
            size = storage.stat().st_size
            wait_for(lambda size=size: storage.stat().st_size > size, "more steps")
        self.process.send_signal(signal.SIGINT)
        return self.finish()

    def finish(self):
        text = self.process.communicate(timeout=300)[0]
        return self.process.returncode, text


@contextmanager
def launched(out, *arguments, env=None, wrapper=(), command=None):
    command = [*wrapper, command or os.environ["ASTROBED"], "launch", *map(str, arguments), "--out", out]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=env) as process:
        try:
            yield Launch(process, out)
        finally:
            process.kill()


def run_rclpy(script, *arguments):
    """Runs one of `rclpy_nodes` under ROS's Python, which is not the tests' own."""
    command = ["python3", RCLPY_NODES / script, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
