"""A run that a script steps."""

from collections.abc import Mapping
from typing import Any

from astrobed import _native
from astrobed._native import Message, Snapshot
from astrobed._scenario import Changes, Source, load


class Simulation:
    """A scenario before its first tick. The arguments are those of `run`. Nothing is judged or recorded."""

    def __init__(
        self, scenario: Source, set: Changes = None, seed: int | None = None, *, run: int | None = None
    ) -> None:
        self._inner = _native.Simulation(load(scenario, set, seed, run))

    @property
    def time(self) -> float:
        """The stamp of the last tick, in seconds."""
        return self._inner.time

    @property
    def finished(self) -> bool:
        """Whether the run has reached its end."""
        return self._inner.finished

    @property
    def topics(self) -> list[str]:
        """The names of the topics that a component writes."""
        return self._inner.topics

    def step(self) -> bool:
        """Runs the plant's step and then every component that is due. Gives False once the run is over.

        The first tick has the stamp 0, and publishes the starting state.

        Raises:
            RunError: A component failed. It names the component, the time and the cause.
        """
        return self._inner.step()

    def run_until(self, time: float) -> None:
        """Runs every tick up to a time in seconds, and one at that time too, unless the run ends first."""
        self._inner.run_until(time)

    def read(self, topic: str) -> Message | None:
        """A topic's latest message. There is none before its first, or while it sleeps."""
        return self._inner.read(topic)

    def write(self, topic: str, message: Mapping[str, Any] | Message) -> None:
        """Gives a topic a dict of fields, which holds until it is written again or its publisher steps.

        A script can thus stand in for a component that the scenario leaves out.
        """
        self._inner.write(topic, message if isinstance(message, Message) else dict(message))

    def snapshot(self) -> Snapshot:
        """The whole state, with a deep copy of each Python component."""
        return self._inner.snapshot()

    def restore(self, snapshot: Snapshot) -> None:
        """Goes back, or ahead, to a snapshot. The run then goes on with the same bytes as it did from there."""
        self._inner.restore(snapshot)

    def reset(self, seed: int | None = None) -> None:
        """Goes back to before the first tick, with another seed if one is given."""
        self._inner.reset(seed)
