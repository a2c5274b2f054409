"""From a name, a path or a dict, with changes, to a scenario that is checked and wired."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from astrobed import _native
from astrobed._component import Component
from astrobed._loader import Loader

Source = str | os.PathLike[str] | Mapping[str, Any]
Changes = Mapping[str, Any] | None


def scenarios() -> list[str]:
    """The names of the shipped scenarios."""
    return _native.shipped_scenarios()


def as_yaml(value: Any, loader: Loader) -> str:
    """JSON is YAML, and keeps every digit of a number."""

    def plain(other: Any) -> Any:
        if isinstance(other, np.ndarray | np.generic):
            return other.tolist()
        if isinstance(other, os.PathLike):
            return os.fspath(other)
        if isinstance(other, Mapping):
            return dict(other)
        if isinstance(other, type):
            return loader.name_of(other)
        if isinstance(other, Component):
            raise _native.InputError(f"give the class {type(other).__name__} as `type`, and its settings beside that")
        raise _native.InputError(f"a scenario holds numbers, text, lists and dicts, and no {type(other).__name__}")

    return json.dumps(value, default=plain, ensure_ascii=False)


def load(
    source: Source, changes: Changes, seed: int | None, run: int | None = None, loader: Loader | None = None
) -> _native.Scenario:
    loader = loader or Loader()
    if not isinstance(changes, Mapping | None):
        raise _native.InputError('set: expected a dict, such as {"duration": "10 min"}')
    assignments = [(f"{key}={_text(key, value, loader)}", "set") for key, value in (changes or {}).items()]
    assignments += [] if seed is None else [(f"seed={seed}", "seed")]
    if run is not None and run < 0:
        raise _native.InputError(f"run: runs are numbered from 0, and this is {run}")
    if isinstance(source, Mapping):
        named = {"version": 1} | ({} if "extends" in source else {"name": "scenario"}) | dict(source)
        return _native.Scenario(as_yaml(named, loader), True, assignments, run, loader)
    return _native.Scenario(os.fspath(source), False, assignments, run, loader)


def _text(key: str, value: Any, loader: Loader) -> str:
    return str(value) if key in ("name", "description") else as_yaml(value, loader)


def listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def require_count(name: str, count: int | None) -> None:
    if count is not None and count < 1:
        raise _native.InputError(f"{name} must be at least 1, and is {count}")
