"""The conformance suite: our plants pass it, and a plant with a mistake fails the measure that is meant for it."""

import os

import pytest
from launches import RCLPY_NODES

pytestmark = pytest.mark.real_time


def failed_measures(result):
    return [line for line in result.stdout.splitlines() if line.startswith("  FAILED")]


@pytest.mark.parametrize("plant", ["sim", "gazebo"])
def test_a_simulated_plant_keeps_the_whole_contract(astrobed, tmp_path, plant):
    result = astrobed("conform", "--plant", plant, "--out", tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "PASSED: 6 of 6 cases held\n" in result.stdout


def test_the_emulated_tables_keep_part_of_it_and_say_what_does_not_apply(astrobed, tmp_path):
    """The rest takes two minutes of real time, and is in ./test papers."""
    result = astrobed(
        "conform", "--plant", "air_bearing", "--case=centered_thrust", "--case=silence", "--out", tmp_path
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert "PASSED: 3 of 3 cases held, and 1 DO NOT APPLY" in result.stdout


@pytest.mark.parametrize(
    ("fault", "blamed"),
    [
        ("none", []),
        ("thrust along the exhaust", ["velocity gained"]),
        ("twist in world axes", ["velocity gained", "path from the twist"]),
        ("frame", ["frame_id is `odom`, and must be `world`"]),
    ],
)
def test_a_users_plant_fails_by_its_mistake_alone(astrobed, tmp_path, fault, blamed):
    arguments = [f"dynamics:={RCLPY_NODES / 'faulty_plant.py'}", "--case", "centered_thrust", "--out", tmp_path]
    result = astrobed("conform", *arguments, env=os.environ | {"FAULT": fault})
    assert result.returncode == bool(blamed), result.stdout + result.stderr
    assert all(words in line for words, line in zip(blamed, failed_measures(result), strict=True))


def test_earlier_results_are_left_alone(astrobed, tmp_path):
    (tmp_path / "free-tumble").mkdir()
    result = astrobed("conform", "--out", tmp_path)
    assert result.returncode == 2
    assert "free-tumble is there already" in result.stderr
    assert [folder.name for folder in tmp_path.iterdir()] == ["free-tumble"]


@pytest.mark.parametrize(
    ("argument", "words"), [("record:=false", "sets `record`"), ("dynamics:=nowhere", "not found")]
)
def test_a_bad_argument_is_no_verdict_on_the_plant(astrobed, tmp_path, argument, words):
    result = astrobed("conform", argument, "--out", tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr
