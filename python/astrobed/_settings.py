"""A component's settings: from the text of a scenario to the types of its `__init__`."""

import enum
import inspect
import json
import types
import typing
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from astrobed import _native
from astrobed._native import COMMON_KEYS

FLAGS = {"true": True, "false": False}
NAMED = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


class Refusal(Exception):
    """Its arguments are the key at fault and the cause."""


class Signature:
    """The settings that a class takes. A path among them counts from `folder`."""

    def __init__(self, cls: type, folder: Path) -> None:
        constructor = vars(next(base for base in cls.__mro__ if "__init__" in vars(base)))["__init__"]
        declared = [] if constructor is object.__init__ else [*inspect.signature(constructor).parameters.values()][1:]
        self.folder = folder
        self.takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in declared)
        self.parameters = {parameter.name: parameter for parameter in declared if parameter.kind in NAMED}
        self.types = {name: _type_of(parameter, constructor) for name, parameter in self.parameters.items()}
        if taken := next((name for name in COMMON_KEYS if name in self.parameters), None):
            raise Refusal("type", f"its setting `{taken}` needs another name, since every component has that key")

    def read(self, written: Mapping[str, Any]) -> dict[str, Any]:
        settings = {}
        for key, text in written.items():
            if key not in self.parameters and not self.takes_any:
                raise Refusal(key, f"unknown key `{key}`; {_native.nearest(key, [*self.parameters, *COMMON_KEYS])}")
            try:
                settings[key] = self._convert(text, self.types.get(key, Any))
            except ValueError as error:
                raise Refusal(key, str(error)) from None
        for name, parameter in self.parameters.items():
            if parameter.default is parameter.empty and name not in settings:
                raise Refusal(name, "is missing")
        return settings

    def as_parameters(self, settings: Mapping[str, Any]) -> str:
        """As JSON, for the node that offers them to ROS."""
        defaults = {name: parameter.default for name, parameter in self.parameters.items()}
        unbounded = {"description": "", "range": None, "constraint": "", "is_live": True}
        values = {name: _parameter_value(value) for name, value in (defaults | dict(settings)).items()}
        return json.dumps([{"name": name, "value": value} | unbounded for name, value in values.items()])

    def _convert(self, text: Any, wanted: Any) -> Any:
        origin, arguments = typing.get_origin(wanted) or wanted, typing.get_args(wanted)
        if origin in (typing.Union, types.UnionType):
            *earlier, last = (choice for choice in arguments if choice is not types.NoneType)
            for choice in earlier:
                with suppress(ValueError):
                    return self._convert(text, choice)
            return self._convert(text, last)
        if origin is typing.Literal:
            return _choose(text, {str(choice): choice for choice in arguments})
        if origin is np.ndarray:
            return np.array(_numbers(text))
        if origin in (list, tuple, Sequence):
            return self._items(text, origin, arguments)
        if isinstance(origin, type) and issubclass(origin, enum.Enum):
            return _choose(text, origin.__members__)
        if origin is Path:
            return self.folder / Path(_scalar(text)).expanduser()
        return SCALARS.get(origin, _guess)(text)

    def _items(self, text: Any, origin: Any, arguments: tuple[Any, ...]) -> Any:
        if not isinstance(text, list):
            raise ValueError("expected a list, such as [1, 2, 3]")
        if origin is tuple and arguments and arguments[-1] is not Ellipsis:
            if len(text) != len(arguments):
                raise ValueError(f"has {len(text)} values, and needs {len(arguments)}")
            return tuple(map(self._convert, text, arguments))
        items = [self._convert(item, arguments[0] if arguments else Any) for item in text]
        return tuple(items) if origin is tuple else items


def _type_of(parameter: inspect.Parameter, constructor: Any) -> Any:
    """Its annotation, or else what its default shows. A whole default, as in `gain=1`, may stand for any number."""
    if isinstance(parameter.annotation, str):
        with suppress(NameError):
            return typing.get_type_hints(constructor)[parameter.name]
    elif parameter.annotation is not parameter.empty:
        return parameter.annotation
    shown = (kind for kind in (bool, float, str, Path, np.ndarray) if isinstance(parameter.default, kind))
    return int | float if type(parameter.default) is int else next(shown, Any)


def _scalar(text: Any) -> str:
    if not isinstance(text, str):
        raise ValueError("expected a single value")
    return text


def _choose(text: Any, choices: Mapping[str, Any]) -> Any:
    if _scalar(text) not in choices:
        raise ValueError(f"`{text}` is not a choice; {_native.nearest(text, list(choices))}")
    return choices[text]


def _number(text: Any) -> float:
    return _native.quantity(_scalar(text))


def _numbers(text: Any) -> Any:
    return [_numbers(item) for item in text] if isinstance(text, list) else _number(text)


def _whole_number(text: Any) -> int:
    with suppress(ValueError):
        return int(_scalar(text))
    if not (number := _number(text)).is_integer():
        raise ValueError(f"expected a whole number, found `{text}`")
    return int(number)


def _guess(text: Any) -> Any:
    if isinstance(text, list):
        return [_guess(item) for item in text]
    if isinstance(text, dict):
        return {key: _guess(item) for key, item in text.items()}
    if text is None:
        return None
    for read in (int, _number):
        with suppress(ValueError):
            return read(text)
    return FLAGS.get(text.lower(), text)


SCALARS: dict[Any, Any] = {
    float: _number,
    int: _whole_number,
    str: _scalar,
    bool: lambda text: _choose(_scalar(text).lower(), FLAGS),
}


def _parameter_value(value: Any) -> Any:
    """What ROS can hold of it, or None."""
    if isinstance(value, Path | enum.Enum):
        return value.name if isinstance(value, enum.Enum) else str(value)
    if isinstance(value, bool | int | str):
        return value
    with suppress(TypeError, ValueError):
        numbers = np.asarray(value, dtype=float)
        return numbers.tolist() if numbers.ndim <= 1 and np.isfinite(numbers).all() else None
    return None
