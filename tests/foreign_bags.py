"""Bags that others wrote: real ones, and ones from Python's `rosbags`. Also what our commands make of a bag."""

import csv
import json
import math
import os
from pathlib import Path

import pytest
from launches import ROOT
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

TYPES = get_typestore(Stores.ROS2_JAZZY)
POSE, TEXT = "geometry_msgs/msg/PoseStamped", "std_msgs/msg/String"
EPOCH = 1_700_000_000 * 10**9
STORAGES = ["mcap none", "mcap storage", "mcap message", "mcap file", "sqlite3 none", "sqlite3 message", "sqlite3 file"]


def real(name):
    path = Path(os.environ.get("ASTROBED_RECORDINGS_DIR", ROOT.parent / "shared" / "recordings"), "bags", name)
    if not path.exists():
        pytest.skip(f"SKIPPED: {path} is absent; ASTROBED_RECORDINGS_DIR names the recordings")
    return path


def on_a_circle(step):
    """Of radius 2 m, at 1 m/s, a pose each 10 ms."""
    make, angle, stamp = TYPES.types, step / 200, EPOCH + step * 10**7
    header = make["std_msgs/msg/Header"](make["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9)), "map")
    position = make["geometry_msgs/msg/Point"](2 * math.cos(angle), 2 * math.sin(angle), 0.0)
    attitude = make["geometry_msgs/msg/Quaternion"](0.0, 0.0, math.sin(angle / 2), math.cos(angle / 2))
    return stamp, make[POSE](header, make["geometry_msgs/msg/Pose"](position, attitude))


def text(data):
    return EPOCH, TYPES.types[TEXT](data)


def write(folder, topics, storage="mcap none", qos=()):
    """`topics` holds each one's stamps and messages. Gives their bytes."""
    plugin, mode = storage.upper().split()
    writer, written = Writer(folder, version=9, storage_plugin=StoragePlugin[plugin]), {}
    writer.set_compression(CompressionMode[mode], CompressionFormat.ZSTD)
    with writer:
        for topic, messages in topics.items():
            kind = messages[0][1].__msgtype__
            connection = writer.add_connection(topic, kind, typestore=TYPES, offered_qos_profiles=qos)
            written[topic] = [bytes(TYPES.serialize_cdr(message, kind)) for _, message in messages]
            for (stamp, _), data in zip(messages, written[topic], strict=True):
                writer.write(connection, stamp, data)
    return written


def info(astrobed, bag):
    result = astrobed("bag", "info", bag, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def counts(found):
    return {name: topic["count"] for name, topic in found["topics"].items() if topic["count"]}


def rows(file):
    return list(csv.DictReader(file.read_text().splitlines(keepends=True)))
