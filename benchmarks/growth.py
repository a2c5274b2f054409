"""The time for ten times the topics, cones, wheels, phases and vehicles."""

import json
import math
import resource
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from . import astrobed
from .table import Row, at_most

Document = dict[str, Any]
TYPES = get_typestore(Stores.ROS2_JAZZY)
POSE = "geometry_msgs/msg/PoseStamped"
MESSAGES_PER_TOPIC = 50
# A sort, and caches that no longer hold it all. Time in proportion to the square would make it near 100.
GROWTH = 15
FLEET_GROWTH = 12


def spread(count: int) -> list[list[float]]:
    """Directions all over the sphere."""
    heights = [(2 * index + 1) / count - 1 for index in range(count)]
    rings = [(math.sqrt(1 - height**2), 2.4 * index, height) for index, height in enumerate(heights)]
    return [[radius * math.cos(angle), radius * math.sin(angle), height] for radius, angle, height in rings]


def needles(count: int) -> list[Document]:
    """Together they hide the same share of the sky, however many they are."""
    half_angle = f"{0.1 / math.sqrt(count)} rad"
    return [{"body_axis": [0, 0, 1], "direction": way, "half_angle": half_angle} for way in spread(count)]


def saved(folder: Path, document: Document) -> str:
    file = folder / "input.json"
    file.write_text(json.dumps({"version": 1, **document}, indent=1))
    return str(file)


def bag_of_topics(folder: Path, count: int) -> str:
    make = TYPES.types
    header = make["std_msgs/msg/Header"](make["builtin_interfaces/msg/Time"](0, 0), "map")
    parts = make["geometry_msgs/msg/Point"](0, 0, 0), make["geometry_msgs/msg/Quaternion"](0, 0, 0, 1)
    data = TYPES.serialize_cdr(make[POSE](header, make["geometry_msgs/msg/Pose"](*parts)), POSE)
    with Writer(folder / "poses", version=9, storage_plugin=StoragePlugin.MCAP) as writer:
        for index in range(count):
            connection = writer.add_connection(f"/body_{index}/pose", POSE, typestore=TYPES)
            for second in range(MESSAGES_PER_TOPIC):
                writer.write(connection, second * 10**9, data)
    return str(folder / "poses")


def slew(folder: Path, **more: object) -> list[str]:
    ends = {"start": {"attitude": [0, 0, 0, 1]}, "goal": {"attitude": [0.4, 0.3, 0.5, 0.7071068]}}
    problem = {"objective": "time", "inertia": [10, 12, 14], "torque_limit": 0.1, **ends, **more}
    return ["plan", "slew", saved(folder, problem), "--out", "plan.csv"]


def planned_wheels(count: int) -> list[Document]:
    return [{"axis": axis, "max_momentum": 1 / count, "max_torque": 0.1 / count} for axis in spread(count)]


def with_wheels(count: int) -> Document:
    wheels = [{"axis": axis, "inertia": 0.4 / count, "max_torque": 1, "max_speed": 600} for axis in spread(count)]
    return {"extends": "pointing", "vehicle": {"extends": "hub", "wheels": wheels}, "start": {"wheel_speeds": None}}


def with_phases(count: int) -> Document:
    phases = [{"name": f"phase_{index}", "duration": 10} for index in range(count)]
    return {"extends": "pointing", "duration": 10 * count, "timeline": phases}


def with_cones(count: int) -> Document:
    check = {"clear": {"metric": "cone_clearance", "above": "-1 deg"}}
    return {"extends": "pointing", "cones": {"keep_out": needles(count)}, "checks": check}


# The smaller size, and the command for a size.
CASES: dict[str, tuple[int, Callable[[Path, int], list[str]]]] = {
    "topics, bag info": (400, lambda folder, count: ["bag", "info", bag_of_topics(folder, count)]),
    "topics, bag export": (400, lambda folder, count: ["bag", "export", bag_of_topics(folder, count), "--out", "csv"]),
    "topics, report": (400, lambda folder, count: ["report", bag_of_topics(folder, count)]),
    "cones, plan slew": (200, lambda folder, count: slew(folder, keep_out=needles(count))),
    "cones, sim": (200, lambda folder, count: ["sim", saved(folder, with_cones(count))]),
    "wheels, plan slew": (20, lambda folder, count: slew(folder, wheels=planned_wheels(count))),
    "wheels, sim": (20, lambda folder, count: ["sim", saved(folder, with_wheels(count))]),
    "phases, sim": (200, lambda folder, count: ["sim", saved(folder, with_phases(count))]),
}


def cpu_seconds(arguments: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    astrobed.run(*arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def rows(repeats: int) -> Iterator[Row]:
    for name, (count, command) in CASES.items():
        with TemporaryDirectory() as few, TemporaryDirectory() as many:
            commands = command(Path(few), count), command(Path(many), 10 * count)
            quick, slow = (min(cpu_seconds(arguments) for _ in range(repeats)) for arguments in commands)
        yield Row(f"{10 * count:,} {name}, CPU s", slow)
        yield at_most(GROWTH, f"over that for {count}", slow / quick)


def fleet(folder: Path, count: int) -> list[str]:
    """The vehicles of `formation`, strung along one orbit, with its check on the separation of every pair."""
    starts = [{"start": {"orbit": {"true_anomaly": f"{0.001 * index} deg"}}} for index in range(count)]
    vehicles = {"first": None, "second": None, "third": None} | {f"v{index}": keys for index, keys in enumerate(starts)}
    scenario = {"extends": "formation", "duration": "10 h", "vehicles": vehicles, "checks": {"together": None}}
    return ["sim", saved(folder, scenario), "--no-record"]


def vehicle_rows(repeats: int) -> Iterator[Row]:
    with TemporaryDirectory() as few, TemporaryDirectory() as many:
        commands = fleet(Path(few), 10), fleet(Path(many), 100)
        turns = [[cpu_seconds(arguments) for arguments in commands] for _ in range(repeats)]
    quick, slow = map(min, zip(*turns, strict=True))
    yield Row("100 vehicles for ten hours, CPU s", slow)
    yield at_most(FLEET_GROWTH, "over that for 10", slow / quick)
