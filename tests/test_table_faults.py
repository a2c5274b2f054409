"""Faults on a table, with every part in a process of its own, judged at the emulator's valves."""

import os
import shutil
import signal
import socket
import subprocess
import threading
import time

import psutil
import pytest
from bags import decoded, summary
from launches import RCLPY_NODES, ROOT, program, wait_for
from tables import table

pytestmark = pytest.mark.real_time


def assert_ends_with(launch, rule):
    status, text = launch.finish()
    assert status == 1, text
    assert f"({rule}: " in summary(launch.out)["error"]


def test_a_killed_controller_brakes_and_its_return_does_not_arm(tmp_path):
    with table(tmp_path) as lab:
        lab.start_emulator()
        controller = lab.start_node("controller", lockstep="false")
        lab.launch("controller:=false")
        lab.wait_until_burning()
        controller.kill()
        killed = time.time()
        lab.start_node("controller", lockstep="false")
        lab.assert_braked(killed)
        time.sleep(1)
        assert not any(row["armed"] for row in lab.truth()[-50:])


def test_a_launch_outlives_a_users_controller_to_brake_and_names_it_as_dead(tmp_path):
    own = tmp_path / "controller"
    own.write_text(f'#!/bin/sh\nexec nice -n -15 python3 {RCLPY_NODES / "burning_controller.py"} -1 "$@"\n')
    own.chmod(0o755)
    with table(tmp_path, duration=4) as lab:
        lab.start_emulator()
        launch = lab.launch(f"controller:={own}")
        lab.wait_until_burning()
        launch.nodes()["python3"].kill()
        killed = time.time()
        assert_ends_with(launch, "command_timeout")
        lab.assert_braked(killed)
    assert summary(lab.out)["error"].startswith("the node controller died (signal: 9")


@pytest.mark.parametrize(("reach", "joins_multicast"), [("LOCALHOST", False), ("SUBNET", True)])
def test_no_node_in_real_time_uses_shared_memory_or_reaches_further_than_asked(tmp_path, reach, joins_multicast):
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.skip("SKIPPED: it needs a network namespace of its own")

    def listens_to_multicast(node):
        return any(
            (port.laddr.port - 7400) % 250 == 0 and port.laddr.port < 32768 for port in node.net_connections("udp")
        )

    with table(tmp_path) as lab:
        lab.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] = reach
        emulator = psutil.Process(lab.start_emulator().pid)
        launch = lab.launch()
        lab.wait_until_burning()
        nodes = {name: node for name, node in launch.nodes().items() if name != "spawner"} | {"emulator": emulator}
        assert {"air_bearing", "controller", "recorder"} < set(nodes)
        for name, node in nodes.items():
            assert not any("/dev/shm/fastrtps" in part.path for part in node.memory_maps()), name
            assert listens_to_multicast(node) == joins_multicast, name


def test_ctrl_z_brakes(tmp_path):
    with table(tmp_path, duration=4) as lab:
        lab.start_emulator()
        launch = lab.launch()
        lab.wait_until_burning()
        launch.process.send_signal(signal.SIGTSTP)
        lab.assert_braked(time.time())
        assert psutil.Process(launch.process.pid).status() == psutil.STATUS_STOPPED
        launch.process.send_signal(signal.SIGCONT)
        assert_ends_with(launch, "suspended")


def test_a_stop_builds_nothing_in_a_checkout_that_cannot_be_built(tmp_path):
    checkout = tmp_path / "checkout"
    shutil.copytree(ROOT / "scripts", checkout / "scripts")
    for file in ("run", "rust-toolchain.toml"):
        shutil.copy(ROOT / file, checkout)
    with table(tmp_path) as lab:
        lab.start_emulator()
        lab.launch()
        lab.wait_until_burning()
        # A new terminal knows neither ROS nor the launch's domain.
        bare = {name: os.environ[name] for name in os.environ.keys() & {"HOME", "ASTROBED_CACHE", "XDG_CACHE_HOME"}}
        bare["PATH"] = os.defpath
        stop = subprocess.run([checkout / "run", "table", "stop"], env=bare, capture_output=True, text=True)
        assert (stop.returncode, stop.stderr) == (0, "")
        lab.assert_shut(time.time())


def test_a_valve_check_before_the_run_does_not_spoil_it(tmp_path):
    with table(tmp_path, duration=1, table={"emulator": {"auto_arm": False}}) as lab:
        lab.start_emulator()
        launch = lab.launch()
        wait_for(lambda: any(row["sequence"] > 50 for row in lab.truth()), "second of packets")
        first = lab.start(os.environ["ASTROBED"], "table", "check")
        wait_for(lambda: any(row["open_valves"] for row in lab.truth()), "pulse")
        first.send_signal(signal.SIGINT)
        assert first.wait() == 130
        wait_for(lambda: not lab.truth()[-1]["armed"], "disarming", seconds=1)
        checked = lab.check()
        assert (checked.returncode, checked.stdout.count("% of its thrust")) == (0, 8), checked.stderr
        lab.arm()
        status, text = launch.finish()
    assert status == 0, text


def test_a_killed_bridge_shuts_the_valves_and_its_return_does_not_open_them(tmp_path):
    with table(tmp_path, table={"emulator": {"auto_arm": False}}) as lab:
        lab.start_emulator()
        bridge = lab.start_node("air_bearing", lockstep="false")
        lab.launch("dynamics:=false")
        wait_for(lambda: any(row["sequence"] > 50 for row in lab.truth()), "second of packets")
        assert not any(row["armed"] for row in lab.truth())
        lab.arm()
        lab.wait_until_burning()
        bridge.kill()
        killed = time.time()
        bridge.wait()
        lab.start_node("air_bearing", lockstep="false")
        time.sleep(1.5)
        lab.assert_shut(killed)


@pytest.mark.parametrize(("fault", "rule"), [("cut_after", "mocap_stale"), ("freeze_after", "mocap_frozen")])
def test_failed_cameras_shut_the_valves(tmp_path, fault, rule):
    with table(tmp_path, duration=2.5, table={"emulator": {fault: 1.5}}) as lab:
        lab.start_emulator()
        assert_ends_with(lab.launch(), rule)
        lab.assert_shut(min(row["time"] for row in lab.truth() if row["armed"]) + 1.5)
    alarms = [
        status.message for array in decoded(lab.out)["/diagnostics"] for status in array.status if status.level == 2
    ]
    assert alarms
    assert all(alarm.startswith(rule) for alarm in alarms)


def test_one_nan_from_a_users_controller_shuts_the_valves(tmp_path):
    with table(tmp_path, duration=8) as lab:
        lab.start_emulator()
        script = RCLPY_NODES / "burning_controller.py"
        controller = lab.start_script(script, "25", stdout=subprocess.PIPE)
        assert_ends_with(lab.launch("controller:=false"), "bad_command")
        lab.assert_shut(float(controller.stdout.readline()))
    assert max(max(command.duties) for command in decoded(lab.out)["/emulator/actuators"]) == 1


def test_the_stop_latches_and_only_an_operator_arms_again(tmp_path):
    with table(tmp_path, components={"controller": {"open_loop": {"throttles": [1, 1, 0, 0, 0, 0, 0, 0]}}}) as lab:
        lab.start_emulator()
        lab.launch()
        lab.wait_until_burning()
        # As from another computer, by the ROS service.
        assert lab.start(program("table_operator"), "stop").wait() == 0
        stopped = time.time()
        refusal = lab.operate("arm")
        assert refusal.returncode == 1
        assert "emergency stop holds" in refusal.stderr
        assert lab.operate("reset").returncode == 0
        time.sleep(0.5)
        assert lab.last_open() < stopped + 0.25
        assert not lab.truth()[-1]["armed"]
        assert lab.operate("arm").returncode == 0
        wait_for(lambda: lab.last_open() > stopped + 0.5, "second burn")


def test_a_drive_at_the_wall_stops_inside_the_fence(tmp_path):
    with table(tmp_path, duration=3, table={"fence": {"max": [0.5, 0.5]}}) as lab:
        lab.start_emulator()
        assert_ends_with(lab.launch(), "fence")
        truth = lab.truth()
    assert 0.25 < max(row["x"] for row in truth) < 0.5
    assert truth[-1]["speed"] < 0.02
    assert not truth[-1]["armed"]
    states = [status.state for status in decoded(lab.out)["/table/safety"]]
    assert sorted(set(states[states.index(1) :]), key=states[states.index(1) :].index) == [1, 2, 0]


class Cable(threading.Thread):
    """Passes datagrams on loopback, and flips a bit in each `damage_every`-th command."""

    def __init__(self):
        super().__init__(daemon=True)
        self.socket, self.damage_every = socket.socket(type=socket.SOCK_DGRAM), 7
        self.socket.bind(("127.0.0.1", 0))
        with socket.socket(type=socket.SOCK_DGRAM) as spare:
            spare.bind(("127.0.0.1", 0))
            self.receiver = spare.getsockname()

    def run(self):
        bridge, commands = None, 0
        while True:
            data, sender = self.socket.recvfrom(1024)
            if sender != self.receiver:
                bridge, commands = sender, commands + 1
                if commands % self.damage_every == 0:
                    # Taken as it is, this would open valve 7 for 1.6 s.
                    data = data[:26] + bytes([data[26] ^ 0x40]) + data[27:]
            self.socket.sendto(data, bridge if sender == self.receiver else self.receiver)


def test_over_udp_a_damaged_packet_is_dropped_and_a_damaged_link_shuts_the_valves(tmp_path):
    cable = Cable()
    cable.start()
    hardware = {"mocap_topic": "/cameras/chaser/pose", "udp": f"127.0.0.1:{cable.socket.getsockname()[1]}"}
    with table(tmp_path, table={"hardware": hardware, "mocap": {"up_axis": "y"}}) as lab:
        lab.start_emulator(udp=f"127.0.0.1:{cable.receiver[1]}")
        lab.launch()
        wait_for(lambda: any(row["sequence"] > 75 for row in lab.truth()), "packets")
        assert not any(row["armed"] for row in lab.truth()), "hardware must never arm itself"
        lab.arm()
        lab.wait_until_burning()
        cable.damage_every, damaged = 1, time.time()
        time.sleep(0.3)
        cable.damage_every = 7
        lab.assert_shut(damaged)
        truth = lab.truth()
    assert {row["open_valves"] for row in truth} == {0, 0b101}
    assert truth[-1]["discarded_bytes"] > 300
