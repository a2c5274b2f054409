"""Bags as Python's `rosbags` reads them: from their own schemas, with none of our code."""

import json
from collections import defaultdict

from rosbags.highlevel import AnyReader


def raw(results):
    """Each topic's stamps and bytes."""
    topics = defaultdict(list)
    with AnyReader([results / "bag"]) as reader:
        for connection, stamp, data in reader.messages():
            topics[connection.topic].append((stamp, bytes(data)))
    return dict(topics)


def decoded(results):
    """Each topic's messages."""
    topics = defaultdict(list)
    with AnyReader([results / "bag"]) as reader:
        for connection, _, data in reader.messages():
            topics[connection.topic].append(reader.deserialize(data, connection.msgtype))
    return dict(topics)


def summary(results):
    return json.loads((results / "summary.json").read_text())


def seconds(message):
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def assert_same_bytes(in_process, on_nodes):
    ours, theirs = raw(in_process), raw(on_nodes)
    for side_topic in ("/diagnostics", "/sync/steps"):
        theirs.pop(side_topic, None)
    assert ours.keys() == theirs.keys()
    assert min(len(ours[topic]) for topic in ours if topic.endswith("/truth/odometry")) > 10
    assert [topic for topic in ours if ours[topic] != theirs[topic]] == []


def assert_reruns_alike(astrobed, results, nodes):
    for node in nodes:
        result = astrobed("replay", results, "--rerun", node, "--json")
        assert result.returncode == 0, node + result.stdout + result.stderr
        assert sum(topic["compared"] for topic in json.loads(result.stdout)["topics"]) > 5, node
