"""A table's sensors on ROS: other projects' messages, the IMU, and all of them in the bag."""

import itertools
import json
import math
import os
import socket

import pytest
from bags import decoded, seconds, summary
from launches import RCLPY_NODES
from stand_ins import source_stand_ins
from tables import table

pytestmark = pytest.mark.real_time

# Every field, in order, as in MOCAP4ROS2's and IMRCLab's packages. astrobed is built without them.
MOCAP_PACKAGES = {
    "mocap4r2_msgs": {
        "Marker": "int8 id_type\nint32 marker_index\nstring marker_name\ngeometry_msgs/Point translation\n",
        "RigidBody": "string rigid_body_name\nMarker[] markers\ngeometry_msgs/Pose pose\n",
        "RigidBodies": "std_msgs/Header header\nuint32 frame_number\nmocap4r2_msgs/RigidBody[] rigidbodies\n",
    },
    "motion_capture_tracking_interfaces": {
        "NamedPose": "string name\ngeometry_msgs/Pose pose\n",
        "NamedPoseArray": "std_msgs/Header header\nNamedPose[] poses\n",
    },
}


def free_address():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def test_named_bodies_are_flown_and_recorded_by_packages_that_only_the_lab_has(request, monkeypatch, tmp_path):
    address = free_address()
    named = {"mocap_topic": "/rigid_bodies", "mocap_body": "7", "target_topic": "poses", "target_body": "mock-up"}
    changes = {
        "duration": 3,
        "checks": None,
        "table": {"target": "tracked", "hardware": named | {"udp": address}},
        "components": {"recorder": {"topics": ["note", "/poses", "truth/odometry", "absent"]}},
    }
    unsourced = {name: os.environ[name] for name in ("AMENT_PREFIX_PATH", "LD_LIBRARY_PATH")}
    source_stand_ins(request, monkeypatch, MOCAP_PACKAGES)
    with table(tmp_path, "table_docking", **changes) as lab:
        plain = {"mocap_topic": "seen/vehicle", "target_topic": "seen/target"}
        rehearsal = {"version": 1, "extends": "table_docking", "table": {"target": "tracked", "hardware": plain}}
        (tmp_path / "emulated.yaml").write_text(json.dumps(rehearsal))
        lab.start_emulator(udp=address, scenario=tmp_path / "emulated.yaml")
        lab.start_script(RCLPY_NODES / "lab_cameras.py")
        launch = lab.launch()
        lab.arm()
        status, text = launch.finish()
        assert status == 0, text
        topics, warnings = decoded(lab.out), summary(lab.out)["warnings"]

        lab.out, lab.environment = tmp_path / "unsourced", lab.environment | unsourced
        status, text = lab.launch().finish()
        assert status != 0
        assert "is not installed; source the workspace" in text
    vehicle, target = (topics[name][0].pose.pose.position for name in ("/truth/odometry", "/target/truth/odometry"))
    assert math.dist((vehicle.x, vehicle.y, target.x, target.y), (-0.8, -0.5, 0, 0)) < 0.005
    assert [body.rigid_body_name for body in topics["/rigid_bodies"][-1].rigidbodies] == ["wand", "7"]
    assert min(len(topics["/rigid_bodies"]), len(topics["/poses"])) > 200
    assert [message.data for message in topics["/note"]] == ["tank at 180 bar"]
    assert [warning for warning in warnings if "bag" in warning] == ["/absent is not in the bag: no node published it"]


def test_the_imu_carries_a_burn_through_a_dropout_and_the_bag_has_both_sensors(tmp_path):
    emulator = {"cut_after": 1, "cut_for": 1}
    with table(tmp_path, duration=3, table={"imu": {}, "mocap": {"latency": 0.01}, "emulator": emulator}) as lab:
        lab.start_emulator()
        status, text = lab.launch().finish()
        assert status == 0, text
        burn = [row for row in lab.truth() if row["open_valves"] == 0b101]
    assert burn[-1]["time"] - burn[0]["time"] > 2.8
    assert "air_bearing: the cameras dropped out once, and the IMU stood in" in summary(lab.out)["warnings"]
    topics = decoded(lab.out)
    stamps = [seconds(pose) for pose in topics["/emulator/pose"]]
    assert 0.9 < max(later - earlier for earlier, later in itertools.pairwise(stamps)) < 1.15
    # Two thrusters of 1.4 N push 17.8 kg, and the emulator's default bias adds 0.05 m/s².
    pushes = [reading.linear_acceleration.x for reading in topics["/emulator/imu"][100:250]]
    assert sum(pushes) / len(pushes) == pytest.approx(2.8 / 17.8 + 0.05, abs=0.01)
