"""A class with its settings: how to make an instance of it, and where in its file something went wrong."""

import ast
import copy
import inspect
import textwrap
import traceback
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from astrobed._component import Component, give_setup
from astrobed._native import Setup
from astrobed._settings import Refusal, Signature

LIBRARY_FOLDERS = {"site-packages", "dist-packages"}
OUR_FOLDER, STANDARD_LIBRARY = Path(__file__).parent, Path(ast.__file__).parent


def describe(error: BaseException, otherwise: str) -> str:
    """An exception in a line, with the innermost place that is in no library."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
    place = next((f"{file}:{line}" for file, line in reversed(places) if _is_the_users(Path(file))), otherwise)
    words = error.msg if isinstance(error, SyntaxError) else str(error)
    return f"{place}: {type(error).__name__}" + (f": {words}" if words else "")


def _is_the_users(file: Path) -> bool:
    is_library = file.is_relative_to(OUR_FOLDER) or file.is_relative_to(STANDARD_LIBRARY)
    return not (is_library or LIBRARY_FOLDERS & set(file.parts) or str(file).startswith("<frozen"))


class Recipe:
    """The extension module reads its attributes, and calls its methods."""

    def __init__(self, cls: type[Component], file: Path, digest: str, written: Mapping[str, Any]) -> None:
        self.cls, self.file, self.digest, self.written = cls, file, digest, written
        self.stage, self.reads_truth = cls.stage, bool(cls.reads_truth)
        self.inputs, self.optional_inputs, self.outputs = map(self._ports, ("inputs", "optional_inputs", "outputs"))
        for ports in (self.inputs + self.optional_inputs, self.outputs):
            topics = [topic for topic, _ in ports]
            if doubled := next((topic for topic in topics if topics.count(topic) > 1), None):
                raise Refusal("type", f"{cls.__name__} lists {doubled} twice")
        signature = Signature(cls, file.parent)
        self.settings = signature.read(written)
        self.parameters = signature.as_parameters(self.settings)
        self.raised: list[BaseException] = []

    def _ports(self, name: str) -> list[tuple[str, str | None]]:
        declared = getattr(self.cls, name)
        is_listed = isinstance(declared, list | tuple | dict)
        if not is_listed or not all(isinstance(topic, str) for topic in declared):
            raise Refusal("type", f'{self.cls.__name__}.{name} must be a list of topics, such as ["navigation/state"]')
        return list(declared.items()) if isinstance(declared, dict) else [(topic, None) for topic in declared]

    def make(self, setup: Setup) -> Component:
        instance = self.cls.__new__(self.cls)
        give_setup(instance, setup)
        # An instance may change an array that it was given, and the next run must not see that.
        self.cls.__init__(instance, **copy.deepcopy(self.settings))
        return instance

    def apply(self, instance: Component, before: "Recipe", setup: Setup) -> None:
        give_setup(instance, setup)
        if self.written != before.written:
            instance.configure(**copy.deepcopy(self.settings))

    def explain(self, error: BaseException) -> str:
        self.raised[:] = [error]
        return describe(error, self.place_of_result)

    @cached_property
    def place_of_result(self) -> str:
        """The line of the user's `return` if there is only one, and else that of the method."""
        method = inspect.unwrap(getattr(self.cls, "act" if _is_ours(self.cls.step) else "step", self.cls.step))
        if _is_ours(method) or not hasattr(method, "__code__"):
            return str(self.file)
        line = method.__code__.co_firstlineno
        with suppress(OSError, SyntaxError):
            tree = ast.parse(textwrap.dedent(inspect.getsource(method)))
            returns = [node.lineno for node in ast.walk(tree) if isinstance(node, ast.Return)]
            line += returns[0] - 1 if len(returns) == 1 else 0
        return f"{method.__code__.co_filename}:{line}"


def _is_ours(function: Any) -> bool:
    return str(getattr(function, "__module__", "")).startswith("astrobed._")
