"""What `gymnasium.make` gives."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.utils import EzPickle
from numpy.typing import ArrayLike

from astrobed._environments.definition import Definition, Numbers, random_seeds, spaces


class Environment(gymnasium.Env[Numbers, ArrayLike], EzPickle):
    """One vehicle, whose every episode is a run of its scenario's campaign. The keywords are those of `Definition`."""

    def __init__(self, **definition: Any) -> None:
        EzPickle.__init__(self, **definition)
        self._definition = Definition(**definition)
        self._inner = self._definition.build(1, 1)
        self.observation_space, self.action_space = spaces(self._inner)
        self._has_own_rules = bool(self._definition.reward or self._definition.terminate)
        self._is_seeded = False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Numbers, dict[str, Any]]:
        super().reset(seed=seed)
        observations, info = self._inner.reset(
            [seed] if seed is not None or self._is_seeded else random_seeds(1), [True]
        )
        self._is_seeded = True
        return observations[0], {key: values[0].item() for key, values in info.items()}

    def step(self, action: ArrayLike) -> tuple[Numbers, float, bool, bool, dict[str, Any]]:
        numbers = np.ascontiguousarray(action, float)
        outcome = self._inner.step_one(numbers)
        if not self._has_own_rules:
            return outcome
        observation, reward, terminated, truncated, info = outcome
        reward, is_ended = self._definition.judge(observation, numbers, reward)
        self._inner.terminate([is_ended])
        return observation, reward, terminated or is_ended, truncated, info
