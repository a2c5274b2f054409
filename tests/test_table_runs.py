"""The shipped table scenarios in real time, each through an emulator of its own. They run side by side."""

import math
from contextlib import ExitStack

import pytest
from bags import assert_reruns_alike, decoded, seconds, summary
from lanes import LANE
from launches import launched, wait_for
from tables import table

pytestmark = pytest.mark.real_time

# The distance and angle asked of each, and its docking point on the target's x axis.
DOCKINGS = {
    "table_docking": (0.01, 2, 0.35),
    "table_docking_stanford": (0.01, 2, 0.35),
    "table_docking_reacsa": (0.03, 5, 0.55),
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A second try flies only those that failed, one after the other, since each start disturbs the rest."""
    flown = {}

    def attempt():
        failed = [[scenario] for scenario, (_, status, _) in flown.items() if status]
        for scenarios in failed or [[*reversed(DOCKINGS), "table_slew"]]:
            flown.update(fly_all(tmp_path_factory, scenarios))
        return flown

    return LANE.with_second_tries(attempt, lambda runs: "".join(text for _, status, text in runs.values() if status))


def fly_all(tmp_path_factory, scenarios):
    """Each scenario's table and what its launch printed. One starts only when the one before is under way."""
    with ExitStack() as stack:
        started = {}
        for scenario in scenarios:
            lab = stack.enter_context(table(tmp_path_factory.mktemp(scenario), extends=scenario))
            lab.start_emulator()
            started[scenario] = lab, lab.launch()
            wait_for(lambda lab=lab: any(row["armed"] for row in lab.truth()), "arming")
        return {scenario: (lab, *launch.finish()) for scenario, (lab, launch) in started.items()}


def yaw(z, w):
    return 2 * math.atan2(z, w)


@pytest.mark.parametrize("scenario", DOCKINGS)
def test_it_docks_by_the_emulators_own_truth(runs, scenario):
    (lab, status, text), (distance, degrees, reach) = runs[scenario], DOCKINGS[scenario]
    assert status == 0, text
    topics, truth = decoded(lab.out), lab.truth()
    # The packet that first carried a command ties the run's time to the emulator's log.
    end = summary(lab.out)["simulated_seconds"]
    command = next(command for command in topics["/emulator/actuators"] if seconds(command) > end - 0.5)
    row = next(row for row in truth if row["sequence"] >= command.sequence)
    target = next(state for state in topics["/target/truth/odometry"] if seconds(state) >= seconds(command)).pose.pose
    heading = yaw(target.orientation.z, target.orientation.w)
    point = target.position.x + reach * math.cos(heading), target.position.y + reach * math.sin(heading)
    miss = math.dist(point, (row["x"], row["y"]))
    turn = math.degrees(math.remainder(yaw(row["qz"], row["qw"]) - heading - math.pi, math.tau))
    print(f"{scenario}: {1000 * miss:.1f} mm and {turn:.2f} deg after {end} s")
    assert miss < distance
    assert abs(turn) < degrees
    assert truth[-1]["speed"] < 0.02
    assert not truth[-1]["armed"]


@pytest.mark.parametrize(
    ("scenario", "planner"), [("table_docking", "docking_guidance"), ("table_slew", "slew_planner")]
)
def test_every_flight_node_is_rerun_to_the_same_bytes(astrobed, runs, scenario, planner):
    assert_reruns_alike(astrobed, runs[scenario][0].out, ["navigation", planner, "sequencer", "controller"])


def test_the_slew_stays_inside_its_tilt_limit(runs):
    lab, status, text = runs["table_slew"]
    assert status == 0, text
    # Once disarmed, an unbalanced table swings freely.
    flown = [row for row in lab.truth() if row["armed"]]
    lean = max(math.degrees(2 * math.asin(math.hypot(row["qx"], row["qy"]))) for row in flown)
    assert 20 < lean < 30


def test_one_argument_starts_the_emulator_and_a_scenario_without_limits_is_refused(astrobed, tmp_path):
    with launched(tmp_path / "run", "table_slew", "--plant", "air_bearing", "--duration", 1) as launch:
        assert "air_bearing: armed" in launch.finish()[1]
    assert (summary(launch.out)["error"], summary(launch.out)["simulated_seconds"]) == (None, 1)
    refused = astrobed("launch", "pointing", "--plant", "air_bearing", "--out", tmp_path / "refused")
    assert refused.returncode != 0
    assert "table is missing" in refused.stderr
