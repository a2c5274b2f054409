"""docs/table-day.md as it is written, on a table that shares no code with ours and is not as the page guesses."""

import json
import math
import os
import re
import shlex
import statistics
import subprocess

import pytest
from bags import summary
from launches import ROOT, launched
from outside_tables import (
    OFF_BY_20_PERCENT,
    PROGRAM,
    assert_delay_holds,
    fit,
    needs_outside_table,
    prediction,
    spare_port,
)
from rosbags.highlevel import AnyReader
from ruamel.yaml import YAML
from tables import table

GRAVITY = 9.80665
CORNERS = {"second": (0.5, -0.5, 90), "third": (0.5, 0.5, 180), "fourth": (-0.5, 0.5, -90), "back": (-0.5, -0.5, 0)}
# The obstacle's radius, and half the diagonal of the vehicle's box.
TOUCHING = 0.33 + math.hypot(0.15, 0.15)


def follow_page(folder):
    """The table is started anew for each launch, as an operator would catch the vehicle and put it back."""
    page, port = (ROOT / "docs" / "table-day.md").read_text(), str(spare_port())
    for text, name in re.findall(r"```yaml\n(# (.*?)\n.*?)```", page, re.DOTALL):
        (folder / name).write_text(text.replace("47811", port))
    commands = (shlex.split(line)[1:] for line in "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)).splitlines())
    for command in commands:
        if command[0] != "launch":
            result = subprocess.run([os.environ["ASTROBED"], *command], capture_output=True, text=True, timeout=120)
            assert result.returncode == 0, result.stdout + result.stderr
            continue
        assert (command[-2], next(commands)) == ("--out", ["table", "arm"])
        with table(folder) as lab, launched(folder / command[-1], *command[1:-2], env=lab.environment) as launch:
            options = ["--port", port, "--seconds=300", *OFF_BY_20_PERCENT.options()]
            floor = lab.start_script(PROGRAM, *options, stdout=subprocess.PIPE)
            lab.arm()
            status, text = launch.finish()
            assert status == 0, text
            floor.terminate()
            truth = json.loads(floor.communicate()[0].splitlines()[-1])
            assert truth["top_speed"] < (0.15 if "identify.yaml" in command else 0.25)


def assert_identified(astrobed, folder):
    build, results, file = OFF_BY_20_PERCENT, folder / "results" / "identify", folder / "fitted.yaml"
    vehicle, (_, findings) = YAML(typ="safe").load(file), fit(astrobed, results, build.mass)
    errors = [abs(found["thrust"] / real - 1) for found, real in zip(vehicle["thrusters"], build.thrusts, strict=True)]
    inertia_error = abs(vehicle["hub"]["inertia"][2] / build.inertia - 1)
    tilt = [axis["value"] for axis in findings["floor_tilt"]]
    before = prediction(astrobed, results)
    after = prediction(astrobed, results, f"vehicle={file}", f"environment.bearing.floor_tilt={tilt}")
    print(file.read_text(), before, after, sep="\n")
    print(f"thrust: median {statistics.median(errors):.2%}, worst {max(errors):.2%}; inertia: {inertia_error:.2%}")

    assert max(*errors, inertia_error) < 0.03
    assert findings["notes"] == []
    assert_delay_holds(findings, build.lag)
    assert [GRAVITY * tilt[1], -GRAVITY * tilt[0]] == pytest.approx(build.slope, abs=1e-4)
    assert max(max(abs(x), abs(y)) for _, x, y, _ in poses_of_the_table(results)) < 1.3
    for error in ("position_error", "attitude_error"):
        assert after[error]["median"] < before[error]["median"] / 2


def poses_of_the_table(results):
    with AnyReader([results / "bag"]) as reader:
        connections = [connection for connection in reader.connections if connection.topic == "/mocap/flyer/pose"]
        for connection, stamp, data in reader.messages(connections):
            pose = reader.deserialize(data, connection.msgtype).pose
            heading = math.degrees(2 * math.atan2(pose.orientation.z, pose.orientation.w))
            yield stamp / 1e9, pose.position.x, pose.position.y, heading


@pytest.mark.real_time
@needs_outside_table
def test_the_page_takes_an_unknown_vehicle_round_the_square(astrobed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow_page(tmp_path)
    assert_identified(astrobed, tmp_path)

    results = tmp_path / "results" / "square"
    poses, ends = list(poses_of_the_table(results)), {it["name"]: it["end"] for it in summary(results)["phases"]}
    held = [(pose, CORNERS[name]) for name in CORNERS for pose in poses if 0 <= ends[name] - pose[0] <= 2]
    miss = max(math.dist(pose[1:3], corner[:2]) for pose, corner in held)
    twist = max(abs(math.remainder(pose[3] - corner[2], 360)) for pose, corner in held)
    gap = min(math.hypot(x, y) for _, x, y, _ in poses) - TOUCHING
    print(f"at worst {1000 * miss:.1f} mm and {twist:.2f} deg from a corner, and {1000 * gap:.0f} mm from the obstacle")
    assert len(held) > 600
    assert (miss < 0.01, twist < 1, gap > 0) == (True, True, True)
