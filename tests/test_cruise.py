"""The solar-electric cruise on ROS 2 nodes."""

import time

import bags
from launches import launched


def test_the_cruise_on_nodes_is_the_same_bytes_even_with_its_slowest_node_paused(astrobed, tmp_path):
    arguments = ("cruise", "--duration", 7200)
    astrobed("sim", *arguments, "--out", tmp_path / "sim")
    with launched(tmp_path / "nodes", *arguments) as launch:
        launch.wait_until_stepping()
        hourly = launch.nodes()["platform_reference"]
        hourly.suspend()
        time.sleep(3)
        hourly.resume()
        launch.finish()
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "nodes")


def test_a_node_that_nobody_waits_for_is_named_when_it_stalls(tmp_path):
    with launched(tmp_path, "cruise", "stall_timeout:=4") as launch:
        launch.wait_until_stepping()
        launch.nodes()["platform_reference"].suspend()
        status, text = launch.finish()
    assert status == 1
    assert "platform_reference stalled" in text
