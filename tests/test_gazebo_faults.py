"""Whatever befalls Gazebo, the run names it, leaves a bag that opens, and leaves no process."""

import os
import re
import signal
import subprocess
import time
from contextlib import contextmanager

import bags
import pytest
from gazebos import GAZEBO, ODOMETRY, control, is_gone, server_of
from launches import Launch, wait_for

LONG = ["wheels_only", "--duration", "1e6", *GAZEBO]


@contextmanager
def under_way(way, out, scenario=LONG):
    """Gives the run, its server and that server's partition."""
    command = [os.environ["ASTROBED"], way, *scenario, "--out", out]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            partition = next(
                found[1] for line in process.stdout if (found := re.search(r"GZ_PARTITION=([\w-]+)", line))
            )
            run = Launch(process, out)
            run.wait_until_stepping()
            yield run, server_of(process), partition
        finally:
            process.kill()


def assert_ends(run, server, status, words):
    found, text = run.finish()
    assert (found, words in bags.summary(run.out)["error"]) == (status, True), text
    assert "PASSED" not in text
    assert any(topic.endswith(ODOMETRY) for topic in bags.raw(run.out))
    wait_for(lambda: is_gone(server), "end of the server", seconds=5)


def disturb(server, partition, request):
    """The run may end its server before the answer is out."""
    wait_for(lambda: control(partition, request) or is_gone(server), "answer of the server")


MISHAPS = {
    "Gazebo has ended (signal: 9": lambda server, _: server.kill(),
    "Gazebo does not answer": lambda server, _: server.suspend(),
    "Gazebo was paused": lambda server, partition: disturb(server, partition, "pause: true"),
    "was reset": lambda server, partition: disturb(server, partition, "reset: {all: true}"),
}


@pytest.mark.parametrize("way", ["sim", "launch"])
@pytest.mark.parametrize("words", MISHAPS)
def test_a_mishap_of_the_server_is_named(tmp_path, way, words):
    with under_way(way, tmp_path) as (run, server, partition):
        MISHAPS[words](server, partition)
        assert_ends(run, server, 1, words)


def test_the_death_of_several_vehicles_server_is_named(tmp_path):
    with under_way("launch", tmp_path, ["formation", "--duration", "1e7", *GAZEBO]) as (run, server, _):
        server.kill()
        assert_ends(run, server, 1, "Gazebo has ended")


def test_a_vehicle_that_waits_for_anothers_slow_controller_does_not_blame_gazebo(tmp_path):
    fleet = ["formation", "--duration=1500", "--set=checks=null", "stall_timeout:=30", *GAZEBO]
    with under_way("launch", tmp_path, fleet) as (run, _, _):
        slow = run.spawned("/first", "controller")
        slow.suspend()
        time.sleep(6.5)
        slow.resume()
        status, text = run.finish()
    assert status == 0, text


def test_ctrl_c_ends_a_run_that_waits_for_its_server(tmp_path):
    with under_way("sim", tmp_path) as (run, server, _):
        server.suspend()
        run.process.send_signal(signal.SIGINT)
        assert_ends(run, server, 130, "interrupted")


@pytest.mark.parametrize("way", ["sim", "launch"])
def test_the_server_dies_with_a_run_that_is_killed(tmp_path, way):
    with under_way(way, tmp_path) as (run, server, _):
        run.process.kill()
        wait_for(lambda: is_gone(server), "end of the server", seconds=10)


@pytest.mark.parametrize(
    ("way", "script", "words"),
    [
        ("sim", None, "`gz` is not on the PATH"),
        ("sim", "exec /bin/sleep 100", "loaded no world"),
        ("sim", "echo no display >&2; exit 3", "(exit status: 3). It said: no display"),
        ("launch", "echo no display >&2; exit 3", "(exit status: 3). It said: no display"),
    ],
)
def test_a_server_that_never_starts_is_named(astrobed, tmp_path, way, script, words):
    if script:
        (tmp_path / "gz").write_text(f'#!/bin/sh\n[ "$1" = sim ] || exit 0\n{script}\n')
        (tmp_path / "gz").chmod(0o755)
    path = f"{tmp_path}:{os.environ['PATH']}" if script else str(tmp_path)
    result = astrobed(way, *LONG, "--out", tmp_path / "run", env=os.environ | {"PATH": path})
    error = bags.summary(tmp_path / "run")["error"]
    assert (result.returncode, "Gazebo never started" in error, words in error) == (1, True, True), result.stderr
    assert "/scenario" in bags.raw(tmp_path / "run")
