"""The Gymnasium environments, by Gymnasium's own checker and vectoriser, and against closed forms."""

import copy
import warnings

import bags
import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from launches import ROOT
from python_laws import FILE, Homing

from astrobed import InputError, RunError, run

FLYER = "astrobed/FreeFlyer-v0"
OWN = {
    "scenario": "pointing",
    "observe": ["navigation/state.rate", "navigation/state.wheel_speeds"],
    "reward": lambda observation, action: -np.linalg.norm(observation[:3]),
}
ALL = {FLYER: {}, "astrobed/Pointing-v0": {}, "astrobed/Docking-v0": {}, "astrobed/Scenario-v0": OWN}
POLICY_SCENARIO = ROOT / "examples" / "python" / "policy.yaml"


@pytest.mark.parametrize("name", ALL)
def test_gymnasiums_checker_has_nothing_to_say(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make(name, **ALL[name]).unwrapped)


def flown(environments, steps=120):
    """All that random actions come to, which is many short episodes."""
    environments.action_space.seed(1)
    observations = [environments.reset(seed=40)[0]]
    outcomes = [environments.step(environments.action_space.sample())[:4] for _ in range(steps)]
    return [np.array(observations), *map(np.array, zip(*outcomes, strict=True))]


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        (FLYER, {"set": {"table.max_rate": "15 deg/s"}}),
        ("astrobed/Docking-v0", {"set": {"duration": 5}}),
        ("astrobed/Pointing-v0", {"set": {"duration": 200}, "max_episode_steps": 30}),
        ("astrobed/Scenario-v0", OWN | {"terminate": lambda observation: abs(observation[3]) > 2}),
    ],
)
def test_a_seed_gives_the_same_episodes_on_any_number_of_threads_and_one_by_one(name, keywords):
    one_by_one = flown(gymnasium.make_vec(name, 27, vectorization_mode="sync", **keywords))
    assert (one_by_one[3] | one_by_one[4]).sum() > 27
    for threads in (1, 2, 5):
        for ours, theirs in zip(
            flown(gymnasium.make_vec(name, 27, threads=threads, **keywords)), one_by_one, strict=True
        ):
            np.testing.assert_array_equal(ours, theirs)


def test_two_thrusters_accelerate_the_vehicle_as_newton_says_until_it_is_too_fast():
    environment = gymnasium.make(FLYER, set={"dispersions": None})
    environment.reset(seed=0)
    acceleration, terminated, steps = 2 * 1.4 / 17.8, False, 0
    while not terminated:
        observation, _, terminated, _, info = environment.step([1, 0, 1, 0, 0, 0, 0, 0])
        steps += 1
        time = 0.1 * steps
        assert observation == pytest.approx([-0.5 * acceleration * time**2, 0, acceleration * time, 0, 1, 0, 0])
    assert (steps, "table.max_speed" in info["cause"]) == (np.ceil(0.3 / acceleration / 0.1), True)
    with pytest.raises(RunError, match="call reset"):
        environment.step(np.zeros(8))


def test_an_action_drives_magnetorquers_and_an_environment_can_be_copied():
    observed = ["command/dipole.vector", "navigation/state.rate"]
    environment = gymnasium.make("astrobed/Scenario-v0", **OWN | {"scenario": "detumble", "observe": observed})
    environment = copy.deepcopy(environment)
    environment.reset(seed=0)
    most, half = (environment.step(action)[0][:3] for action in ([1, 1, 1], [0.5, -0.5, -7]))
    assert most.max() > 0
    assert half.tolist() == (most * [0.5, -0.5, -1]).tolist()


def test_each_reset_draws_the_dispersions_anew():
    environments = gymnasium.make_vec(FLYER, 256)
    first, second = (environments.reset(seed=seed)[0] for seed in (0, None))
    assert not np.isin(first[:, 0], second[:, 0]).any()
    # For a square of side 2, and for a heading that is uniform.
    assert np.mean(np.sum(first[:, :2] ** 2, axis=1)) == pytest.approx(2 / 3, rel=0.15)
    assert np.abs(first[:, 4:6].mean(axis=0)).max() < 0.15
    speeds = environments.step(np.tile([1, 0, 1, 0, 0, 0, 0, 0], (256, 1)))[0][:, 2]
    assert speeds.std() / speeds.mean() == pytest.approx(0.03 * np.sqrt(1.5), rel=0.2)
    kept = environments.reset(options={"reset_mask": np.arange(256) < 6})[0][:, 2]
    assert kept.tolist() == [0] * 6 + speeds[6:].tolist()


def test_a_policy_flies_as_a_component_what_it_flew_in_the_environment():
    environment, policy = gymnasium.make(FLYER), Homing()
    (observation, info), actions, ended = environment.reset(seed=5), [], False
    while not ended:
        actions.append(policy.act(observation))
        observation, _, terminated, truncated, last = environment.step(actions[-1])
        ended = terminated or truncated
    assert (len(actions), last["is_success"]) == (250, True)
    result = run(environment.spec.kwargs["scenario"], {"components.controller.type": Homing}, run=info["run"])
    throttles = [result.table("command/throttles")[f"throttles[{index}]"] for index in range(8)]
    np.testing.assert_array_equal(np.transpose(throttles), np.clip(actions, 0, 1))


def test_a_law_on_the_observation_points_the_hub():
    environment = gymnasium.make("astrobed/Pointing-v0")
    signs = np.array([[1, 1, 1], [-1, 1, 1], [-1, -1, 1], [1, -1, 1]])
    (observation, _), truncated = environment.reset(seed=2), False
    while not truncated:
        observation, reward, _, truncated, info = environment.step(
            signs @ (10 * observation[:3] + 700 * observation[4:7])
        )
    assert info["is_success"]
    assert reward > 0.9


def test_a_law_on_the_observation_docks():
    at_the_hover_point = {"dispersions": None, "target.position": [-0.6, 0, 0], "start.attitude": [0, 0, 1, 0]}
    environment, policy = (
        gymnasium.make("astrobed/Docking-v0", set=at_the_hover_point | {"target.rate.2": 0.01}),
        Homing(),
    )
    (observation, info), ended = environment.reset(seed=0), False
    assert (info["position_error"], info["attitude_error"]) == pytest.approx((0.25, 0))
    while not ended:
        observation, _, terminated, truncated, info = environment.step(policy.act(observation[[0, 1, 2, 3, 4, 5, 8]]))
        ended = terminated or truncated
    assert (truncated, info["is_success"]) == (True, True)


@pytest.mark.parametrize(
    ("name", "keywords", "words"),
    [
        ("astrobed/Scenario-v0", {}, "needs `scenario`"),
        ("astrobed/Scenario-v0", OWN | {"observe": ["navigation/state.rat"]}, "did you mean `rate`"),
        ("astrobed/Scenario-v0", OWN | {"observe": ["navigation/state"]}, "TOPIC.FIELD"),
        ("astrobed/Scenario-v0", OWN | {"actuators": ["thrusters"]}, "commands the actuators"),
        ("astrobed/Docking-v0", {"scenario": "pointing"}, "`target`"),
        (FLYER, {"goal": (0, np.nan, 0)}, "goal"),
        (FLYER, {"set": {"start.position": [5, 0, 0]}}, "fence"),
    ],
)
def test_an_environment_that_cannot_be_is_refused(name, keywords, words):
    with pytest.raises(InputError, match=words):
        gymnasium.make(name, **keywords)


@pytest.mark.parametrize("action", [np.full((3, 8), np.nan), np.zeros((8, 3)), np.zeros(8)])
def test_a_bad_action_is_refused_and_steps_nothing(action):
    environments, twins = gymnasium.make_vec(FLYER, 3), gymnasium.make_vec(FLYER, 3)
    environments.reset(seed=0), twins.reset(seed=0)
    with pytest.raises(InputError, match="the action"):
        environments.step(action)
    np.testing.assert_array_equal(environments.step(np.eye(3, 8))[0], twins.step(np.eye(3, 8))[0])


@pytest.mark.real_time
def test_a_policy_flies_the_emulated_table(astrobed, tmp_path):
    changes = [
        f"components.controller.type={FILE}:Homing",
        "start.position=[0.3, -0.2, 0]",
        "start.attitude=[0, 0, 0.6, 0.8]",
    ]
    flags = [part for change in changes for part in ("--set", change)]
    result = astrobed("launch", POLICY_SCENARIO, *flags, "--duration", 12, "--plant", "air_bearing", "--out", tmp_path)
    assert (result.returncode, len(bags.summary(tmp_path)["checks"])) == (0, 5), result.stdout + result.stderr
