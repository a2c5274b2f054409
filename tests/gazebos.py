"""Runs in real Gazebo, and servers that a test starts as a user would."""

import os
import signal
import subprocess
from contextlib import contextmanager

import bags
import numpy as np
import psutil
from launches import ROOT, wait_for

ARTICULATED = ROOT / "tests" / "scenarios" / "articulated.yaml"
COLLISION = ROOT / "tests" / "scenarios" / "collision.yaml"
WORLDS = ROOT / "tests" / "worlds"
ODOMETRY, JOINTS = "/truth/odometry", "/truth/joint_states"
GAZEBO = ["--plant", "gazebo"]


def fly(astrobed, out, *arguments, way="sim", status=0, **options):
    result = astrobed(way, *arguments, "--out", out, **options)
    assert result.returncode == status, result.stdout + result.stderr
    return bags.decoded(out)


def series(messages, field):
    """A row for each message."""
    for name in field.split("."):
        messages = [getattr(message, name) for message in messages]
    if isinstance(messages[0], np.ndarray | float):
        return np.array(messages)
    return np.array([[getattr(value, axis) for axis in "xyzw" if hasattr(value, axis)] for value in messages])


def apart(ours, theirs, topic, field):
    return np.abs(series(ours[topic], field) - series(theirs[topic], field)).max()


def degrees_apart(ours, theirs):
    """The quaternions' signs must agree too."""
    a, b = (series(run[ODOMETRY], "pose.pose.orientation") for run in (ours, theirs))
    return np.degrees(4 * np.arcsin(np.linalg.norm(a - b, axis=1) / 2)).max()


def gz(*arguments, env=None):
    return subprocess.run(["gz", *map(str, arguments)], capture_output=True, text=True, check=True, env=env).stdout


def control(partition, request, world="astrobed"):
    """Gives whether the server answered."""
    types = ["--reqtype", "gz.msgs.WorldControl", "--reptype", "gz.msgs.Boolean", "--timeout", "10000"]
    environment = os.environ | {"GZ_PARTITION": partition}
    return "true" in gz("service", "-s", f"/world/{world}/control", *types, "--req", request, env=environment)


@contextmanager
def users_server(world, home, *flags, finds_plugin=True):
    """Gives the environment of a terminal beside it, once its world has loaded."""
    terminal = os.environ | {"GZ_PARTITION": f"test-{os.getpid()}-{home.name}"}
    own = terminal | {"HOME": str(home)} | ({} if finds_plugin else {"GZ_SIM_SYSTEM_PLUGIN_PATH": ""})
    log = home / "server.log"
    command = ["gz", "sim", "-s", "-v", "3", *flags, world]
    with log.open("w") as out, subprocess.Popen(command, env=own, stdout=out, stderr=out, process_group=0) as server:
        try:
            wait_for(lambda: "adding root clock topic" in log.read_text(), "world")
            yield terminal
        finally:
            os.killpg(server.pid, signal.SIGKILL)


def server_of(process):
    def find():
        children = psutil.Process(process.pid).children(recursive=True)
        return next((child for child in children if "gz sim" in " ".join(child.cmdline())), None)

    return wait_for(find, "server")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
