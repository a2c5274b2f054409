"""The C receiver, over a pseudo-terminal."""

import os
import select
import struct
import subprocess
import time
import tty
import zlib
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from launches import ROOT, wait_for
from tables import table

pytestmark = pytest.mark.real_time


@pytest.fixture(scope="module")
def bench_receiver(tmp_path_factory):
    program = tmp_path_factory.mktemp("firmware") / "bench_receiver"
    strict = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Werror"]
    subprocess.run(["cc", *strict, *(ROOT / "firmware").glob("*.c"), "-o", program], check=True)
    return program


@contextmanager
def terminal():
    """Our end, and the name of the other."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    try:
        yield ours, os.ttyname(theirs)
    finally:
        os.close(ours)
        os.close(theirs)


def packet(sequence, armed, first_valve=0, torque=0.0):
    """From docs/actuator-packet.md, with none of our code."""
    body = b"AB\x01\x01" + struct.pack("<IBBB2Hf", sequence, armed, 2, 1, first_valve, 0, torque)
    return body + struct.pack("<I", zlib.crc32(body))


def changes(log):
    return [tuple(map(float, line.split())) for line in log.read_text().split("\n")[:-1]]


def test_the_receiver_keeps_its_rules(bench_receiver, tmp_path):
    log = tmp_path / "valves"
    with (
        terminal() as (port, name),
        log.open("w") as out,
        subprocess.Popen([bench_receiver, name, "2", "1"], stdout=out) as receiver,
    ):
        try:
            wait_for(lambda: changes(log), "receiver")

            def status_after(data):
                """The sequence and state in the answer to the last packet, which must be the only answer."""
                os.write(port, data)
                assert select.select([port], [], [], 10)[0]
                answer = os.read(port, 1024)
                assert answer[:4] == b"AB\x01\x02"
                assert answer[-4:] == struct.pack("<I", zlib.crc32(answer[:-4]))
                return struct.unpack("<IB", answer[4:9])

            assert status_after(packet(1, True, 9000)) == (1, False), "armed at power-on"
            assert status_after(packet(2**32 - 1, False)) == (2**32 - 1, False)
            damaged = bytearray(packet(0, True, 9000, 9.0))
            damaged[12] ^= 1
            refused = [
                damaged,
                packet(0, True, 9000)[:-5],
                packet(0, True, 9000, float("nan")),
                packet(2**32 - 2, True, 9000),
            ]
            assert status_after(b"".join([*refused, packet(0, True, 200, 0.5)])) == (0, True)
            wait_for(lambda: len(changes(log)) == 4, "pulse and time-out")
            assert status_after(packet(1, True, 9000)) == (1, False), "armed again after a time-out"
        finally:
            receiver.kill()
    assert [change[1:] for change in changes(log)] == [(0, 0, 0), (1, 1, 0.5), (1, 0, 0.5), (0, 0, 0)]


# The vehicle is held, so its thrusters must cancel.
OPPOSED = {"controller": {"open_loop": {"throttles": [1, 1, 0, 0, 0, 0, 0, 0]}}}


@contextmanager
def plugged_in(lab, bench_receiver, device, log):
    """A receiver at the far end of a cable, whose near end appears as `device`."""
    with terminal() as (near, near_name), terminal() as (far, far_name), log.open("w") as out:
        device.symlink_to(near_name)
        parts = [lab.start("cat", stdin=near, stdout=far), lab.start("cat", stdin=far, stdout=near)]
        parts.append(lab.start(bench_receiver, far_name, "8", "0", stdout=out))
        yield
        device.unlink()
        for part in parts:
            part.kill()
            part.wait()


def serial_table(folder, device):
    hardware = {"mocap_topic": "pose", "serial": {"device": str(device), "baud": 115200}}
    return table(folder, table={"hardware": hardware}, components=OPPOSED)


def test_it_is_reopened_disarmed_after_an_unplug_and_shuts_when_the_bridge_is_killed(bench_receiver, tmp_path):
    device, first, second = tmp_path / "ttyACM0", tmp_path / "first", tmp_path / "second"
    with serial_table(tmp_path, device) as lab:
        # Only as cameras: nothing is sent to its port.
        lab.start_emulator(udp="127.0.0.1:0")
        with plugged_in(lab, bench_receiver, device, first):
            launch = lab.launch()
            lab.arm()
            wait_for(lambda: any(valves == 0b11 for _, _, valves in changes(first)), "burn")
        wait_for(lambda: "serial port is gone" in lab.operate("arm").stderr, "word of the unplug")
        with plugged_in(lab, bench_receiver, device, second):
            time.sleep(3)
            assert not any(armed for _, armed, _ in changes(second))
            lab.arm()
            wait_for(lambda: any(valves == 0b11 for _, _, valves in changes(second)), "second burn")
            launch.nodes()["air_bearing"].kill()
            killed = time.time()
            time.sleep(0.5)
    when, armed, valves = changes(second)[-1]
    assert (armed, valves) == (0, 0)
    assert 0 < when - killed < 0.25


def has_open(process, device):
    assert process.poll() is None
    for descriptor in Path(f"/proc/{process.pid}/fd").iterdir():
        # It may have been closed since it was listed.
        with suppress(FileNotFoundError):
            if descriptor.readlink() == Path(device):
                return True
    return False


def test_a_bootloader_gets_two_silent_seconds_after_the_port_opens(tmp_path):
    with terminal() as (port, device), serial_table(tmp_path, device) as lab:
        closed, bridge = time.monotonic(), lab.start_node("air_bearing", lockstep="false")
        while (looked := time.monotonic()) and not has_open(bridge, device):
            closed = looked
            time.sleep(0.01)
        lab.launch("dynamics:=false")
        assert select.select([port], [], [], 30)[0]
        assert time.monotonic() - closed > 1.98
