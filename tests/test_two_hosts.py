"""Nodes on two hosts, which are two network namespaces with a lossy cable between them."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import bags
import pytest
from launches import ROOT, launched, program, wait_for

ALONE = ["unshare", "--net", "--mount", "sh", "-c", 'mount -t tmpfs tmpfs /dev/shm && exec "$@"', "host"]


def test_packet_loss_changes_no_byte(astrobed, tmp_path):
    if subprocess.run([*ALONE, "test", "-c", "/dev/net/tun"]).returncode:
        pytest.skip("SKIPPED: two hosts need network namespaces and /dev/net/tun")
    scenario = tmp_path / "short.yaml"
    scenario.write_text("version: 1\nextends: pointing\nduration: 100\n")
    astrobed("sim", scenario, "--out", tmp_path / "sim")
    ethernet = os.environ | {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}
    ethernet["FASTRTPS_DEFAULT_PROFILES_FILE"] = str(ROOT / "config" / "quick_resend.xml")
    with ExitStack() as stack:

        def start(*command, **options):
            process = stack.enter_context(subprocess.Popen(list(map(str, command)), env=ethernet, **options))
            stack.callback(process.kill)
            return process

        hosts = [start(*ALONE, "sleep", 600).pid for _ in range(2)]
        wait_for(lambda: all(Path(f"/proc/{pid}/cmdline").read_bytes()[:6] == b"sleep\0" for pid in hosts), "hosts")
        cable = start(sys.executable, ROOT / "tests" / "lossy_cable.py", *hosts, stdout=subprocess.PIPE)
        assert cable.stdout.readline() == b"ready\n"
        near, far = (["nsenter", f"--target={pid}", "--net", "--mount"] for pid in hosts)
        patient = ["-p", f"scenario:={scenario}", "-p", "stall_timeout:=60"]
        for node in ("controller", "navigation"):
            start(*far, program(node), "--ros-args", *patient)
        arguments = [scenario, "controller:=false", "navigation:=false", "stall_timeout:=60"]
        with launched(tmp_path / "nodes", *arguments, env=ethernet, wrapper=near) as launch:
            _, text = launch.finish()
        cable.terminate()
        packets = json.loads(cable.stdout.readline())
    assert bags.summary(tmp_path / "nodes")["error"] is None, text
    assert packets["lost"] > 30
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "nodes")
