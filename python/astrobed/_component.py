"""The base class of a component in Python."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, Literal

from astrobed._native import Message, Setup

Topics = Sequence[str] | Mapping[str, str]
Outputs = Mapping[str, Mapping[str, Any] | Message]


class Component:
    """An algorithm that a scenario names as `type: file.py:Class`.

    Its other keys in the scenario arrive as the keyword arguments of `__init__`, converted to the types that they are
    annotated with. A number may be written with a unit, and arrives in SI units.

    A step must depend on nothing but the instance and its inputs. It then gives the same bytes in one process, under
    ROS 2 and from a bag. A snapshot is `copy.deepcopy` of the instance.
    """

    inputs: Topics = ()
    """The topics that it reads. A dict gives a topic of your own a type, such as "Vector", in place of "Numbers"."""
    optional_inputs: Topics = ()
    """Topics that a scenario need not have."""
    outputs: Topics = ()
    """The topics that every step publishes."""
    stage: Literal["world", "navigation", "guidance", "sequencing", "control", "estimation"] | None = None
    """When it steps in a tick. Without it, when the built-in component with such outputs does, or else "control"."""
    reads_truth: bool = False
    """Only a class that sets this may read what the plant publishes."""

    @cached_property
    def setup(self) -> Setup:
        """Its period, its seed and the vehicle that it is told of. It is there in `__init__` already."""
        try:
            found: Setup = vars(self)["_astrobed_setup"]
        except KeyError:
            raise AttributeError("`setup` is there only in a component that a scenario has made") from None
        return found

    def step(self, time: float, inputs: Mapping[str, Any]) -> Outputs | None:
        """Gives a dict of fields for each of `outputs`. `time` is in seconds.

        `inputs` holds a `Message` for each topic. It holds None for an optional one that is absent, and for one from a
        later stage that has not stepped yet. In real time, a step with a required input overdue is left out.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method `step(self, time, inputs)`")

    def configure(self, **settings: Any) -> None:
        """Takes all the settings anew, when a phase or a ROS parameter has changed one.

        This calls `__init__` again. Override it to keep the state, such as an integral.
        """
        type(self).__init__(self, **settings)


def give_setup(instance: Component, setup: Setup) -> None:
    """Leaves alone whatever a class has put under the name `setup` for ends of its own."""
    own = vars(instance)
    if isinstance(own.get("setup"), Setup):
        own["setup"] = setup
    own["_astrobed_setup"] = setup
