"""The Gymnasium environments."""

from pathlib import Path

import gymnasium

TASKS = {"FreeFlyer": "free_flyer.yaml", "Pointing": "pointing.yaml", "Docking": "docking.yaml"}


def register() -> None:
    """Leaves the length of an episode to its scenario."""
    tasks = {name: {"task": name, "scenario": str(Path(__file__).with_name(file))} for name, file in TASKS.items()}
    tasks["Scenario"] = {}
    for name, kwargs in tasks.items():
        gymnasium.register(
            f"astrobed/{name}-v0",
            entry_point=f"{__name__}.single:Environment",
            vector_entry_point=f"{__name__}.vector:VectorEnvironment",
            kwargs=kwargs,
        )
