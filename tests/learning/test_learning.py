"""The training example, whole, and then its policy on the emulated table, through ROS 2 with noise and delay."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
from launches import ROOT

from astrobed import Bag

EXAMPLES = ROOT / "examples" / "python"
# Each takes half a minute of real time.
TABLE_STARTS = int(os.environ.get("TABLE_STARTS", 10))


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    weights = tmp_path_factory.mktemp("policy") / "policy.npz"
    text = subprocess.check_output([sys.executable, EXAMPLES / "train.py", weights], text=True)
    print(text)
    return weights, text


def test_nine_in_ten_unseen_starts_end_at_the_goal(trained):
    assert int(re.search(r"(\d+) of 100 unseen", trained[1])[1]) >= 90


def test_the_policy_flies_the_emulated_table(astrobed, trained, tmp_path):
    scenario, endings = [EXAMPLES / "policy.yaml", "--set", f"components.controller.weights={trained[0]}"], []
    for run in range(TABLE_STARTS):
        result = astrobed("launch", *scenario, "--run", run, "--plant", "air_bearing", "--out", tmp_path / str(run))
        pose = {
            name.split(".", 2)[-1]: column[-1]
            for name, column in Bag(tmp_path / str(run)).table("truth/odometry").items()
        }
        distance, angle = np.hypot(pose["position.x"], pose["position.y"]), 2 * np.arcsin(abs(pose["orientation.z"]))
        endings.append((result.returncode == 0, 100 * distance, np.degrees(angle)))
        print(f"start {run}: {endings[-1][1]:.1f} cm, {endings[-1][2]:.1f}°", "" if endings[-1][0] else result.stdout)
    passed, distances, angles = np.transpose(endings)
    print(
        f"{passed.sum():.0f} of {TABLE_STARTS} passed; median {np.median(distances):.1f} cm, {np.median(angles):.1f}°"
    )
    print(f"worst {distances.max():.1f} cm, {angles.max():.1f}°")
    assert passed.mean() >= 0.9
