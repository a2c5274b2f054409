"""`astrobed replay` on ROS 2, and our nodes following it."""

import os
import subprocess
import time
from contextlib import contextmanager
from itertools import pairwise

import bags
import foreign_bags as foreign
import pytest
from clients import rclpy_client, seconds
from launches import program, wait_for
from rosbags.interfaces import Qos, QosDurability, QosHistory, QosLiveliness, QosReliability, QosTime

pytestmark = pytest.mark.real_time

CLOCK, TORQUES = "rosgraph_msgs/msg/Clock", "/command/joint_torques"


@pytest.fixture
def client():
    with rclpy_client() as started:
        yield started


@pytest.fixture(scope="module")
def recorded(astrobed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("replay")
    astrobed("sim", "pointing", "--duration", 200, "--out", folder)
    return folder


@contextmanager
def running(*command):
    with subprocess.Popen(list(map(str, command))) as process:
        try:
            yield process
        finally:
            process.terminate()


def replaying(*arguments):
    return running(os.environ["ASTROBED"], "replay", *arguments)


def stamps(client, topic):
    return [seconds(message["header"]["stamp"]) for message in client.heard(topic)]


@pytest.mark.parametrize("storage", ["mcap storage", "sqlite3 file"])
def test_a_compressed_bag_from_rosbags_reaches_rclpy_whole(astrobed, client, tmp_path, storage):
    poses = [foreign.on_a_circle(step) for step in range(10_000)]
    # r2r was not built with this one's package.
    other = [(foreign.EPOCH, foreign.TYPES.types["lifecycle_msgs/msg/State"](3, "active"))]
    written = foreign.write(tmp_path / "bag", {"/pose": poses, "/state": other}, storage)
    client.subscribe("/pose", foreign.POSE, raw=True)
    client.subscribe("/state", "lifecycle_msgs/msg/State")
    result = astrobed("replay", tmp_path / "bag", "--rate", 1000)
    assert result.returncode == 0, result.stderr
    wait_for(lambda: len(client.heard("/pose")) == len(poses), "end of the poses", seconds=20)
    assert client.heard("/pose") == [data.hex() for data in written["/pose"]]
    assert client.heard("/state") == [{"id": 3, "label": "active"}]


def test_a_bag_out_of_order_that_begins_at_time_zero_is_played_whole_and_in_order(astrobed, client, tmp_path):
    poses = [foreign.on_a_circle(step) for step in range(600)]
    poses[:2] = [(0, pose) for _, pose in poses[:2]]
    written = foreign.write(tmp_path / "bag", {"/pose": poses[300:] + poses[:300]})["/pose"]
    client.subscribe("/pose", foreign.POSE, raw=True)
    result = astrobed("replay", tmp_path / "bag", "--rate", 100)
    assert (result.returncode, "2 messages at time zero" in result.stderr) == (0, True), result.stderr
    wait_for(lambda: len(client.heard("/pose")) == len(poses), "end of the poses", seconds=20)
    assert client.heard("/pose") == [data.hex() for data in written[300:] + written[:300]]


def test_it_keeps_to_the_start_the_rate_and_the_recorded_qos(client, tmp_path):
    never, policies = QosTime(0, 0), (QosReliability.BEST_EFFORT, QosDurability.VOLATILE)
    qos = Qos(QosHistory.KEEP_LAST, 5, *policies, never, never, QosLiveliness.AUTOMATIC, never, False)
    foreign.write(tmp_path / "bag", {"/pose": [foreign.on_a_circle(step) for step in range(0, 801, 10)]}, qos=[qos])
    client.subscribe("/pose", foreign.POSE, reliable=False)
    client.subscribe("/clock", CLOCK)
    began = time.monotonic()
    with replaying(tmp_path / "bag", "--start", 6, "--rate", 0.5) as player:
        assert wait_for(lambda: client.offers("/pose"), "publisher") == [["BEST_EFFORT", "VOLATILE"]]
        assert player.wait(timeout=60) == 0
    assert time.monotonic() - began > 4
    start = foreign.EPOCH / 1e9
    clock = [seconds(tick["clock"]) - start for tick in client.heard("/clock")]
    assert (clock[0], clock[-1], clock) == (6, 8, sorted(clock))
    assert min(stamps(client, "/pose")) - start == pytest.approx(6, abs=0.25)


def test_a_node_follows_a_loop_a_pause_and_a_seek_back(client, recorded):
    client.subscribe(TORQUES, "sensor_msgs/msg/JointState", latched=True)
    client.advertise("/player/seek", "std_msgs/msg/Float64")

    def laps():
        heard = stamps(client, TORQUES)
        starts = [0, *(place + 1 for place, (old, new) in enumerate(pairwise(heard)) if new <= old), len(heard)]
        return [heard[start:end] for start, end in pairwise(starts)]

    with replaying(recorded, "--node", "controller", "--loop", "--rate", 40):
        wait_for(lambda: len(laps()) == 2 and laps()[1][-1] > 50, "second lap")
        assert client.trigger("/player/pause")
        time.sleep(0.5)
        paused = laps()
        time.sleep(1.5)
        assert laps() == paused
        client.publish("/player/seek", {"data": 20.0})
        assert client.trigger("/player/resume")
        wait_for(lambda: len(laps()) == 3 and laps()[2][-1] > 60, "commands after the seek")
    assert laps()[2][0] == pytest.approx(20, abs=1)
    # From the start, it is given what it was given in the run.
    then = {bags.seconds(state): list(state.effort) for state in bags.decoded(recorded)[TORQUES]}
    now = client.heard(TORQUES)[len(paused[0]) :][:100]
    assert [state["effort"] for state in now] == [then[seconds(state["header"]["stamp"])] for state in now]
    assert now[0]["header"]["stamp"] == {"sec": 0, "nanosec": 0}


def test_a_node_started_before_any_clock_names_its_silent_input_and_mends_a_qos_mismatch(client, recorded):
    client.subscribe("/diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    client.subscribe(TORQUES, "sensor_msgs/msg/JointState", latched=True)

    def says(words):
        return wait_for(lambda: any(words in status["message"] for status in client.diagnoses("/controller")), words)

    with running(program("controller"), "--ros-args", "-p", "scenario:=wheels_only", "-p", "use_sim_time:=true"):
        says("navigation/state (no node publishes it)")
        assert client.heard(TORQUES) == []
        with rclpy_client() as first:
            first.advertise("/navigation/state", "astrobed_msgs/msg/NavigationState", latched=True)
            wait_for(lambda: client.diagnoses("/controller")[-1]["message"].endswith("navigation/state"), "match")
        client.advertise("/navigation/state", "astrobed_msgs/msg/NavigationState", reliable=False)
        says("QoS mismatch: its publisher is best effort")

        def rejects():
            client.publish("/navigation/state", {"header": {"stamp": {"sec": 5}}, "rate": {"x": float("nan")}})
            return int(client.diagnoses("/controller")[-1]["values"][2]["value"]) > 0

        wait_for(rejects, "rejection")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["--rate", 0], "rate is 0"), (["--start", 1000], "from 0 to 200 s"), (["--topic", "/tff"], "did you mean `/tf`")],
)
def test_a_bad_request_is_refused(astrobed, recorded, arguments, words):
    result = astrobed("replay", recorded, *arguments)
    assert (result.returncode, words in result.stderr) == (2, True), result.stderr
