"""What `gymnasium.make_vec` gives."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.utils import EzPickle
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from astrobed import _native
from astrobed._environments.definition import Definition, Numbers, random_seeds, spaces
from astrobed._scenario import require_count

Flags = NDArray[np.bool_]


class VectorEnvironment(VectorEnv[Numbers, ArrayLike, NDArray[Any]], EzPickle):
    """Many vehicles, stepped in Rust on `threads` threads, or else on every core.

    Environment i with the seed s flies the episodes of a single one with the seed s + i. The step after an episode's
    last ignores its action, and begins the next.
    """

    def __init__(
        self, num_envs: int = 1, threads: int | None = None, max_episode_steps: int | None = None, **definition: Any
    ) -> None:
        EzPickle.__init__(self, num_envs, threads, max_episode_steps, **definition)
        require_count("max_episode_steps", max_episode_steps)
        require_count("num_envs", num_envs)
        require_count("threads", threads)
        self.metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}
        self.num_envs, self._definition = num_envs, Definition(**definition)
        self._inner = self._definition.build(num_envs, threads)
        self.single_observation_space, self.single_action_space = spaces(self._inner)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._is_seeded, self._has_ended = np.zeros(num_envs, bool), np.zeros(num_envs, bool)
        self._most_steps, self._steps = max_episode_steps, np.zeros(num_envs, int)

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Numbers, dict[str, Any]]:
        """With `options={"reset_mask": mask}`, it begins a new episode only where that is true."""
        count = self.num_envs
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + count)
        seeds = [None] * count if seed is None else seed
        chosen = np.asarray((options or {}).get("reset_mask", np.ones(count)), bool)
        if len(seeds) != count or chosen.shape != (count,):
            raise _native.InputError(f"a list of seeds and reset_mask need an item for each of {count} environments")
        if not self._is_seeded.all():
            drawn = zip(seeds, self._is_seeded, random_seeds(count), strict=True)
            seeds = [given if given is not None or is_seeded else fresh for given, is_seeded, fresh in drawn]
        observations, info = self._inner.reset(list(seeds), chosen.tolist())
        self._is_seeded |= chosen
        self._has_ended[chosen], self._steps[chosen] = False, 0
        return observations, self._with_masks(info)

    def step(self, actions: ArrayLike) -> tuple[Numbers, Numbers, Flags, Flags, dict[str, Any]]:
        if not self._is_seeded.all():
            raise _native.RunError("call reset before the first step")
        numbers = np.ascontiguousarray(actions, float)
        observations, rewards, terminated, truncated, info = self._inner.step(numbers)
        if self._definition.reward or self._definition.terminate:
            for index in np.flatnonzero(~self._has_ended):
                rewards[index], is_ended = self._definition.judge(observations[index], numbers[index], rewards[index])
                terminated[index] |= is_ended
        if self._most_steps:
            self._steps = np.where(self._has_ended, 0, self._steps + 1)
            truncated |= self._steps >= self._most_steps
        self._has_ended = terminated | truncated
        if self._most_steps or self._definition.terminate:
            self._inner.terminate(self._has_ended.tolist())
        return observations, rewards, terminated, truncated, self._with_masks(info)

    def _with_masks(self, info: dict[str, Any]) -> dict[str, Any]:
        """Gymnasium marks under `_KEY` which environments have each key, and here all do."""
        return info | {f"_{key}": np.ones(self.num_envs, bool) for key in info}
