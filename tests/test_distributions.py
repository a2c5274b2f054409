"""A ROS that the nodes cannot be built on is refused by name, before anything is built."""

import os
import subprocess

import pytest
from launches import ROOT

REFUSED = ["foxy", "iron", "kilted", "rolling", "noetic"]


@pytest.mark.parametrize("name", REFUSED)
def test_run_refuses_another_distribution(tmp_path, name):
    sourced = {"ROS_DISTRO": name, "ROS_VERSION": "1" if name == "noetic" else "2", "ASTROBED_CACHE": str(tmp_path)}
    result = subprocess.run(
        [ROOT / "run", "launch", "pointing"], env=os.environ | sourced, capture_output=True, text=True, timeout=60
    )
    assert (result.returncode, list(tmp_path.iterdir())) == (2, [])
    assert f"ROS {name} is sourced, and the nodes need one of humble jazzy" in result.stderr


@pytest.mark.parametrize("name", [*REFUSED, ""])
def test_cmake_refuses_another_distribution(tmp_path, name):
    command = ["cmake", "-S", ROOT / "nodes", "-B", tmp_path]
    result = subprocess.run(command, env=os.environ | {"ROS_DISTRO": name}, capture_output=True, text=True, timeout=60)
    assert result.returncode == 1
    assert f"ROS_DISTRO is `{name}`, and astrobed's nodes need one of humble jazzy" in " ".join(result.stderr.split())
