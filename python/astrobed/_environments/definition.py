"""What the arguments of `gymnasium.make` and `make_vec` come to."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Space
from numpy.typing import NDArray

from astrobed import _native
from astrobed._scenario import Changes, Source, listed, load

Numbers = NDArray[np.float64]
# Gymnasium warns of infinite bounds, and no observation has natural ones.
LARGEST = float(np.finfo(np.float32).max)


@dataclass(frozen=True)
class Definition:
    """An environment: a scenario, what the agent sees and commands, and what it is rewarded for."""

    scenario: Source | None = None
    set: Changes = None
    task: str | None = None
    goal: Sequence[float] = (0.0, 0.0, 0.0)
    observe: Sequence[str] = ()
    actuators: Sequence[str] | None = None
    reward: Callable[[Numbers, Numbers], float] | None = None
    terminate: Callable[[Numbers], bool] | None = None
    render_mode: None = None

    def build(self, count: int, threads: int | None) -> _native.Environments:
        if self.scenario is None or not (self.task or (self.observe and self.reward)):
            raise _native.InputError("astrobed/Scenario-v0 needs `scenario`, `observe` and `reward`")
        if self.task and self.observe:
            raise _native.InputError(f"{self.task} has its own observation: `observe` is for astrobed/Scenario-v0")
        if self.render_mode is not None:
            raise _native.InputError("render_mode: nothing is drawn; fly the policy in `astrobed.run` for a report")
        usual = self.task and ("wheels" if self.task == "Pointing" else "thrusters")
        named = usual if self.actuators is None else self.actuators
        task, actuators = (self.task, self.goal) if self.task else None, None if named is None else listed(named)
        scenario = load(self.scenario, self.set, None)
        return _native.Environments(scenario, task, listed(self.observe), actuators, count, threads)

    def judge(self, observation: Numbers, action: Numbers, reward: float) -> tuple[float, bool]:
        """The reward of one step, and whether the user's rule ends the episode."""
        if self.reward and not math.isfinite(reward := float(self.reward(observation, action))):
            raise _native.RunError(f"`reward` gave {reward}")
        return reward, bool(self.terminate and self.terminate(observation))


def spaces(environments: _native.Environments) -> tuple[Space[Any], Space[Any]]:
    """Of one environment's observation and action."""
    least = np.array(environments.lower_bounds, dtype=np.float32)
    return Box(-LARGEST, LARGEST, (environments.width,), np.float64), Box(least, np.ones_like(least))


def random_seeds(count: int) -> list[Any]:
    """For environments that are reset without ever having had a seed."""
    return list(np.random.SeedSequence().generate_state(count, np.uint64).tolist())
