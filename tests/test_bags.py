"""`astrobed bag`, on other tools' bags and on damaged ones."""

import math
import resource
import struct
from collections import Counter

import bags
import foreign_bags as foreign
import pytest
from foreign_bags import counts, info, rows
from rosbags.highlevel import AnyReader

REAL_COUNTS = {
    "nav2_turtlebot.mcap": 8197,
    "tf_example": 518,
    "talker_mcap": 20,
    "talker_sqlite3": 20,
    "split_mcap": 6074,
    "no_metadata_mcap": 3177,
    "service_events_mcap": 10,
}
CIRCLE = {"/pose": [foreign.on_a_circle(step) for step in range(500)]}


@pytest.mark.parametrize("name", REAL_COUNTS)
def test_a_real_bag_gives_its_published_count(astrobed, name):
    found = info(astrobed, foreign.real(name))
    assert found["messages"] == sum(counts(found).values()) == REAL_COUNTS[name]


def test_a_real_bags_odometry_is_exported_as_rosbags_reads_it(astrobed, tmp_path):
    bag = foreign.real("nav2_turtlebot.mcap")
    assert counts(info(astrobed, bag)) == {"/odom": 2639, "/tf": 5422, "/tf_static": 1, "/amcl_pose": 135}
    assert astrobed("bag", "export", bag, "--out", tmp_path).returncode == 0
    with AnyReader([bag]) as reader:
        odometry = reader.messages([connection for connection in reader.connections if connection.topic == "/odom"])
        theirs = [reader.deserialize(data, connection.msgtype).pose.pose.position.y for connection, _, data in odometry]
    assert [float(row["pose.pose.position.y"]) for row in rows(tmp_path / "odom.csv")] == theirs


def test_a_services_events_are_exported_as_requests_and_responses(astrobed, tmp_path):
    assert astrobed("bag", "export", foreign.real("service_events_mcap"), "--out", tmp_path).returncode == 0
    events = rows(tmp_path / "test_service1._service_event.csv")
    is_request = [row["info.event_type"] in ("0", "1") for row in events]
    assert sorted(is_request) == [False, False, True, True]
    assert [row["request[0].bool_value"] != "" for row in events] == is_request


@pytest.mark.parametrize("storage", foreign.STORAGES)
def test_every_storage_and_compression_is_read_as_a_folder_or_a_bare_file(astrobed, tmp_path, storage):
    foreign.write(tmp_path / "bag", CIRCLE, storage)
    assert counts(info(astrobed, tmp_path / "bag")) == {"/pose": 500}
    (tmp_path / "bag" / "metadata.yaml").unlink()
    (file,) = (tmp_path / "bag").iterdir()
    assert info(astrobed, tmp_path / "bag") == info(astrobed, file)
    assert astrobed("bag", "export", file, "--out", tmp_path / "csv").returncode == 0
    last = rows(tmp_path / "csv" / "pose.csv")[-1]
    assert (last["time"], float(last["pose.position.x"])) == ("1700000004.990000000", 2 * math.cos(499 / 200))


def test_our_own_bag_is_counted_as_rosbags_counts_it(astrobed, pointing_run):
    theirs = Counter({topic: len(messages) for topic, messages in bags.raw(pointing_run).items()})
    assert counts(info(astrobed, pointing_run)) == theirs


def test_a_bags_text_stays_text_and_no_file_is_overwritten(astrobed, tmp_path):
    foreign.write(tmp_path / "bag", {"/../<script>": [foreign.text("=cmd|x"), foreign.text('a,"b"\nc')]})
    assert astrobed("bag", "export", tmp_path / "bag", "--out", tmp_path / "csv").returncode == 0
    (file,) = (tmp_path / "csv").iterdir()
    assert [row["data"] for row in rows(file)] == ["'=cmd|x", 'a,"b"\nc']
    again = astrobed("bag", "export", tmp_path / "bag", "--out", tmp_path / "csv")
    assert (again.returncode, "exists already" in again.stderr) == (2, True)


def test_a_misspelt_topic_gets_the_nearest(astrobed, pointing_run, tmp_path):
    result = astrobed("bag", "export", pointing_run, "--topic", "/truth/odometri", "--out", tmp_path)
    assert (result.returncode, "did you mean `/truth/odometry`" in result.stderr) == (2, True)


MAGIC = b"\x89MCAP0\r\n"
BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}x]\n" for n in range(30))
HUGE_CHUNK = struct.pack("<BQQQQII4sQ", 6, 52, 0, 0, 1 << 50, 0, 4, b"zstd", 8) + bytes(8)


@pytest.mark.parametrize(
    ("name", "content", "command", "words"),
    [
        ("record.mcap", MAGIC + struct.pack("<BQ", 5, 1 << 40) + bytes(100), ["bag", "info"], "limit"),
        ("chunk.mcap", MAGIC + HUGE_CHUNK, ["bag", "info"], "chunk.mcap"),
        ("bomb.yaml", f"version: 1\n{BOMB}".encode(), ["check"], "bomb.yaml"),
        ("cycle.yaml", b"version: 1\nextends: cycle.yaml\n", ["check"], "cycle.yaml"),
    ],
    ids=["record", "chunk", "aliases", "extends"],
)
def test_what_claims_too_much_is_refused_within_a_cpu_second_and_a_gigabyte(
    astrobed, tmp_path, name, content, command, words
):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (1, 1))

    (tmp_path / name).write_bytes(content)
    result = astrobed(*command, tmp_path / name, preexec_fn=cap)
    assert (result.returncode, words in result.stderr) == (2, True), result.stdout + result.stderr
