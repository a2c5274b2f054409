"""Our own CDR, definitions and type hashes against rosidl's."""

import dataclasses
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from launches import ROOT, run_rclpy
from rosbags.highlevel import AnyReader

# Between them, these scenarios use every topic.
SCENARIOS = ["pointing", "cruise", "slew", "envisat", "detumble", str(ROOT / "tests" / "scenarios" / "sensors.yaml")]
RUNS = [*((name, "--duration", 100) for name in SCENARIOS), ("table_slew", "--plant", "air_bearing", "--duration", 1)]
SIDE_TOPICS = ("/diagnostics", "/sync/steps", "/table/safety", "/emulator/actuators", "/emulator/pose")


def plain(value):
    if dataclasses.is_dataclass(value):
        return {name: plain(item) for name, item in vars(value).items() if name[0].islower()}
    if isinstance(value, np.ndarray):
        return value.tolist()
    return [plain(item) for item in value] if isinstance(value, list) else value


@pytest.fixture(scope="module")
def recorded(astrobed, tmp_path_factory):
    """For each topic of runs on nodes: its connection, and its last message as bytes and as `rosbags` reads it."""
    topics = {}
    for run in RUNS:
        out = tmp_path_factory.mktemp("messages")
        astrobed("launch", *run, "--out", out)
        with AnyReader([out / "bag"]) as reader:
            for connection, _, data in reader.messages():
                topics[connection.topic] = connection, bytes(data), reader.deserialize(data, connection.msgtype)
    return topics.values()


def test_rosidl_reads_every_field_as_our_definitions_say(recorded, tmp_path):
    (tmp_path / "in").write_text("".join(f"{connection.msgtype} {data.hex()}\n" for connection, data, _ in recorded))
    views = map(json.loads, run_rclpy("rosidl_view.py", tmp_path / "in").splitlines())
    for (connection, data, message), view in zip(recorded, views, strict=True):
        assert view["fields"] == plain(message), connection.topic
        # We zero the padding, which rosidl leaves as it finds it, in a buffer with room to spare.
        theirs = bytes.fromhex(view["cdr"])
        assert all(ours in (0, other) for ours, other in zip(data, theirs, strict=False)), connection.topic
        # Side topics are recorded as DDS delivers them, filled up to a whole word.
        assert len(data) <= len(theirs) + (3 if connection.topic in SIDE_TOPICS else 0), connection.topic


def test_type_hashes_are_rosidls(recorded):
    shares = [Path(prefix) / "share" for prefix in os.environ["AMENT_PREFIX_PATH"].split(":")]
    for connection, _, _ in recorded:
        description = next(path for share in shares if (path := share / f"{connection.msgtype}.json").exists())
        assert connection.digest == json.loads(description.read_text())["type_hashes"][0]["hash_string"]


def test_every_message_of_ours_is_covered(recorded):
    """No shipped scenario records three of them, so their fields are compared as text. StepLog holds LoggedStep."""
    seen = {connection.msgtype.split("/")[-1] for connection, _, _ in recorded}
    unrecorded = {"NodeStatus", "Pace", "Numbers"}
    assert {path.stem for path in (ROOT / "msg" / "msg").iterdir()} - seen == {*unrecorded, "LoggedStep"}
    rust = (ROOT / "crates" / "messages" / "src" / "ros.rs").read_text()
    types = {"String": "string", "Vec<String>": "string[]", "f64": "float64", "u32": "uint32", "u64": "uint64"}
    types["Vec<f64>"] = "float64[]"
    for name in unrecorded:
        fields = re.findall(r"(\w+): ([\w<>]+)", re.search(rf"struct {name} {{(.*?)}}", rust, re.DOTALL)[1])
        definition = (ROOT / "msg" / "msg" / f"{name}.msg").read_text()
        declared = re.findall(r"^(?:\w+/)?([\w\[\]]+) (\w+)$", definition, re.MULTILINE)
        assert [(types.get(kind, kind), field) for field, kind in fields] == declared
