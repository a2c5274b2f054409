"""Real Gazebo Harmonic against `dynamics`. They share the force models, and no equation of motion."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import bags
import numpy as np
import pytest
from gazebos import ARTICULATED, COLLISION, GAZEBO, JOINTS, ODOMETRY, apart, degrees_apart, fly, series
from launches import ROOT, program

POSITION, RATE = "pose.pose.position", "twist.twist.angular"
# A third of the vehicle's mass leaves from far off its centre, in sunlight that pushes as hard as a thruster.
BURNING = [
    "--set=vehicle.tank={mass: 1500, position: [0.8, 0.5, 2]}",
    "--set=vehicle.gimbal.thruster.specific_impulse=0.01",
    "--set=environment.solar_flux=1e8",
]


def test_the_slew_passes_with_the_same_topics_and_repeats_to_the_byte_also_side_by_side(astrobed, tmp_path):
    ours = fly(astrobed, tmp_path / "ours", "slew")
    with ThreadPoolExecutor() as pool:
        theirs, _ = pool.map(lambda name: fly(astrobed, tmp_path / name, "slew", *GAZEBO), ["first", "second"])
    assert bags.raw(tmp_path / "first") == bags.raw(tmp_path / "second")
    assert ours.keys() == theirs.keys()
    assert 0 < degrees_apart(ours, theirs) < 0.02
    assert bags.summary(tmp_path / "first")["warnings"] == []


@pytest.mark.parametrize("changes", [[], BURNING], ids=["constant mass", "burning"])
def test_halving_its_step_halves_its_difference_from_the_simulator(astrobed, tmp_path, changes):
    ours = fly(astrobed, tmp_path / "ours", ARTICULATED, *changes)
    coarse, fine = (
        fly(astrobed, tmp_path / step, ARTICULATED, *changes, *GAZEBO, "--set", f"gazebo.step={step}")
        for step in ("10ms", "5ms")
    )
    for topic, field in [(ODOMETRY, POSITION), (ODOMETRY, "pose.pose.orientation"), (ODOMETRY, RATE)]:
        assert apart(ours, coarse, topic, field) / apart(ours, fine, topic, field) == pytest.approx(2, abs=0.2), field
    # Each effect in the scenario is ten times its limit or more.
    assert degrees_apart(ours, fine) < 0.03
    for topic, field, limit in [
        (ODOMETRY, POSITION, 5e-4),
        (ODOMETRY, RATE, 5e-5),
        (JOINTS, "velocity", 3e-3),
        (JOINTS, "effort", 1e-3),
        ("/truth/propulsion", "thrusts", 1e-9),
        ("/truth/propulsion", "propellant", 1e-9),
        ("/target/truth/odometry", POSITION, 1e-6),
    ]:
        assert apart(ours, fine, topic, field) < limit, (topic, field)
    hinges = [series(run[JOINTS], "position")[:, 3:] for run in (ours, fine)]
    assert np.abs(hinges[0] - hinges[1]).max() < 0.01


def test_the_loads_of_a_low_orbit_are_those_of_the_simulator(astrobed, tmp_path):
    # It enters the Earth's shadow on the way, in sunlight that is made to push about as hard as the air.
    run = [ROOT / "tests" / "scenarios" / "low_orbit.yaml", "--set=epoch=2027-03-20T12:58", "--set=gazebo.step=20ms"]
    run += ["--set=environment.solar_flux=1e4"]
    ours, theirs = fly(astrobed, tmp_path / "ours", *run), fly(astrobed, tmp_path / "theirs", *run, *GAZEBO)
    for load in ["oblateness=false", "drag=false", "solar_flux=0"]:
        without = fly(astrobed, tmp_path / load, *run, f"--set=environment.{load}")
        assert apart(ours, theirs, ODOMETRY, POSITION) < 0.01 * apart(ours, without, ODOMETRY, POSITION), load
        assert degrees_apart(ours, theirs) < 0.1 * degrees_apart(ours, without), load


@pytest.mark.parametrize(("speed", "latch"), [(0.03, [1, 1, 0]), (0.2, [0, 0, 1])], ids=["caught", "bounced"])
def test_the_port_catches_and_bounces_as_in_the_simulator(astrobed, tmp_path, speed, latch):
    run = [ROOT / "tests" / "scenarios" / "latch.yaml", f"--set=target.velocity.2={speed}"]
    run += [] if latch[0] else ["--set=checks=null"]
    ours, theirs = fly(astrobed, tmp_path / "ours", *run), fly(astrobed, tmp_path / "theirs", *run, *GAZEBO)
    assert list(theirs["/truth/latch"][-1].values) == latch
    for topic in (ODOMETRY, "/target" + ODOMETRY):
        assert apart(ours, theirs, topic, POSITION) < 5e-3
        assert apart(ours, theirs, topic, RATE) < 1e-4


def test_a_free_tumble_keeps_its_energy_and_its_momentum(astrobed, tmp_path):
    inertia, free = np.array([17023, 124825, 129112]), "--set=components.controller=null"
    quiet = [free, "--set=environment.gravity_gradient=false", "--set=checks=null", "--duration=1 h"]
    rates = series(fly(astrobed, tmp_path, "detumble", *quiet, *GAZEBO)[ODOMETRY], RATE)
    for conserved in ((inertia * rates**2).sum(axis=1), np.linalg.norm(inertia * rates, axis=1)):
        assert np.ptp(conserved) < 1e-3 * conserved[0]


@pytest.mark.parametrize("scenario", ["table_docking", "table_slew", "envisat"])
def test_a_scenario_passes_its_own_checks(astrobed, tmp_path, scenario):
    fly(astrobed, tmp_path, scenario, *GAZEBO)
    assert (bags.summary(tmp_path)["passed"], bags.summary(tmp_path)["warnings"]) == (True, [])


@pytest.mark.parametrize("run", [["table_docking"], [COLLISION], ["formation", "--duration=200", "--set=checks=null"]])
def test_nodes_give_the_bytes_and_the_warnings_of_one_process(astrobed, tmp_path, run):
    for way in ("sim", "launch"):
        fly(astrobed, tmp_path / way, *run, *GAZEBO, way=way)
    bags.assert_same_bytes(tmp_path / "sim", tmp_path / "launch")


def test_vehicles_collide_and_keep_their_momentum(astrobed, tmp_path):
    passing = fly(astrobed, tmp_path / "ours", COLLISION)
    run = fly(astrobed, tmp_path / "theirs", COLLISION, *GAZEBO)

    def momentum(run):
        speeds = (series(run[f"/{name}{ODOMETRY}"], POSITION)[-2:, 0] for name in ("moving", "still"))
        return sum(
            mass * np.diff(x)[0] / period for mass, period, x in zip((17.8, 16), (0.01, 0.1), speeds, strict=True)
        )

    def gap(run):
        moving, still = (series(run[f"/{name}{ODOMETRY}"], POSITION)[-1, 0] for name in ("moving", "still"))
        return still - moving

    assert momentum(passing) == pytest.approx(17.8 * 0.2 - 0.2)
    assert momentum(run) == pytest.approx(momentum(passing), rel=1e-4)
    # Half of each one's width is 0.28 m in all.
    assert gap(passing) < 0 < 0.275 < gap(run)
    warnings = bags.summary(tmp_path / "theirs")["warnings"]
    assert [warning.partition(" in Gazebo at 3.4")[0] for warning in warnings] == [
        "moving touched `still`",
        "still touched `moving`",
    ]


def test_the_tables_edge_stops_a_vehicle_that_has_passed_the_fence(astrobed, tmp_path):
    burn = [
        ROOT / "tests" / "scenarios" / "burn.yaml",
        "--duration=10",
        "--set=table.fence={min: [-1, -1], max: [1, 1]}",
    ]
    path = series(fly(astrobed, tmp_path, *burn, *GAZEBO, status=1)[ODOMETRY], POSITION)
    assert 1 < path[:, 0].max() < 1.2
    assert np.abs(path[:, 2]).max() < 1e-3
    assert "outside table.fence" in bags.summary(tmp_path)["error"]
    assert "touched `table_0`" in bags.summary(tmp_path)["warnings"][0]


def test_vehicles_in_far_orbits_each_keep_to_theirs(astrobed, tmp_path):
    far = ["formation", "--duration=600", "--set=checks=null", "--set=vehicles.third.start.orbit.inclination=90 deg"]
    ours, theirs = (fly(astrobed, tmp_path / str(len(plant)), *far, *plant) for plant in ([], GAZEBO))
    assert max(apart(ours, theirs, f"/{name}{ODOMETRY}", POSITION) for name in ("first", "second", "third")) < 0.1


def test_a_step_too_long_for_the_motion_is_warned_of(astrobed, tmp_path):
    fly(astrobed, tmp_path, "pair_target", "--set=start.rate=[0, 0, 2]", "--set=gazebo.step=1", *GAZEBO, status=1)
    assert any("shorten gazebo.step" in warning for warning in bags.summary(tmp_path)["warnings"])


@pytest.mark.real_time
def test_it_keeps_up_in_real_time(astrobed, tmp_path):
    run = fly(astrobed, tmp_path, ARTICULATED, *GAZEBO, "--real-time", way="launch")
    assert bags.summary(tmp_path)["error"] is None
    assert series(run[JOINTS], "velocity")[-1, 0] > 210


def test_what_real_time_cannot_do_is_refused_before_it_starts(astrobed, tmp_path):
    result = astrobed("launch", COLLISION, *GAZEBO, "--real-time", "--out", tmp_path / "run")
    assert (result.returncode, "one components.dynamics.period" in result.stderr) == (2, True), result.stderr


def test_no_program_of_ours_links_against_gazebo():
    for path in (program("gazebo_bridge"), os.environ["ASTROBED"]):
        assert "libgz-" not in subprocess.run(["ldd", path], capture_output=True, text=True, check=True).stdout
