"""Trains a policy for astrobed/FreeFlyer-v0 with Stable-Baselines3, and tries it on starts that it has not seen.

usage: python train.py WEIGHTS.npz
"""

import sys
import time
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
import torch
from numpy.typing import NDArray
from policy import SCALES, Trained, throttles
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecEnv, VecNormalize

TASK, STEPS, ENVIRONMENTS = "astrobed/FreeFlyer-v0", 4_000_000, 256
# Training takes the seeds from 0, one for each environment.
UNSEEN_SEEDS = range(10_000, 10_100)


class Batch(VecEnv):
    """Gymnasium's vector environment as Stable-Baselines3 wants one: it begins a new episode within the last step."""

    def __init__(self, count: int) -> None:
        self.inner = gymnasium.make_vec(TASK, num_envs=count)
        pairs = gymnasium.spaces.Box(-1, 1, (4,))
        super().__init__(count, self.inner.single_observation_space, pairs)

    def reset(self) -> NDArray[np.float64]:
        return np.asarray(self.inner.reset(seed=0)[0] * SCALES)

    def step_async(self, actions: NDArray[np.float32]) -> None:
        self.actions = actions

    def step_wait(self) -> tuple[Any, Any, Any, list[dict[str, Any]]]:
        observations, rewards, terminated, truncated, _ = self.inner.step(throttles(self.actions))
        ended, infos = terminated | truncated, [dict[str, Any]() for _ in range(self.num_envs)]
        for index in np.flatnonzero(ended):
            infos[index] = {
                "terminal_observation": observations[index] * SCALES,
                "TimeLimit.truncated": not terminated[index],
            }
        if ended.any():
            observations, _ = self.inner.reset(options={"reset_mask": ended})
        return observations * SCALES, rewards, ended, infos

    def get_attr(self, name: str, indices: Any = None) -> list[Any]:
        return [getattr(self.inner, name)] * self.num_envs

    def set_attr(self, name: str, value: Any, indices: Any = None) -> None:
        setattr(self.inner, name, value)

    def env_method(self, name: str, *arguments: Any, indices: Any = None, **keywords: Any) -> list[Any]:
        return [getattr(self.inner, name)(*arguments, **keywords)] * self.num_envs

    def env_is_wrapped(self, wrapper: Any, indices: Any = None) -> list[bool]:
        return [False] * self.num_envs

    def close(self) -> None:
        self.inner.close()


def train(weights: Path) -> None:
    # The network is too small to gain from more.
    torch.set_num_threads(1)
    model = PPO(
        "MlpPolicy",
        VecNormalize(Batch(ENVIRONMENTS), norm_obs=False),
        n_steps=64,
        batch_size=2048,
        n_epochs=5,
        learning_rate=lambda left: 2e-3 * left,
        policy_kwargs={"log_std_init": -1},
        seed=0,
        device="cpu",
    )
    model.learn(STEPS)
    layers = [*model.policy.mlp_extractor.policy_net.parameters(), *model.policy.action_net.parameters()]
    with weights.open("xb") as file:
        np.savez(file, *(layer.detach().numpy() for layer in layers))


def try_out(policy: Trained) -> None:
    environment, endings = gymnasium.make(TASK), []
    for seed in UNSEEN_SEEDS:
        (observation, info), ended = environment.reset(seed=seed), False
        while not ended:
            observation, _, terminated, truncated, info = environment.step(policy.act(observation))
            ended = terminated or truncated
        endings.append((info["is_success"], 100 * info["position_error"], np.degrees(info["attitude_error"])))
    successes, distances, angles = np.transpose(endings)
    print(f"{successes.sum():.0f} of {len(endings)} unseen starts end within 10 cm and 10°")
    for name, pick in (("median", np.median), ("worst", np.max)):
        print(f"{name}: {pick(distances):.1f} cm, {pick(angles):.1f}°")


if __name__ == "__main__":
    out, began = Path(sys.argv[1] if len(sys.argv) > 1 else "policy.npz"), time.monotonic()
    if out.exists():
        sys.exit(f"{out} exists already: choose another file, or remove it")
    print(f"training for {STEPS} steps, which takes a few minutes")
    train(out)
    print(f"trained in {time.monotonic() - began:.0f} s; the weights are in {out}")
    try_out(Trained(out))
