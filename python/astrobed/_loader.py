"""Finds the classes that a scenario names. Each call has a loader of its own, and so sees an edited file."""

import hashlib
import importlib.util
import inspect
import linecache
import os
import signal
import sys
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from astrobed import _native
from astrobed._component import Component
from astrobed._recipe import Recipe, describe
from astrobed._settings import Refusal


def _digest(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:16]


def _is_component(found: object) -> bool:
    return isinstance(found, type) and issubclass(found, Component)


class Loader:
    """The extension module calls `recipe`, `fork` and `leave`."""

    def __init__(self) -> None:
        self._modules: dict[Path, tuple[ModuleType, str]] = {}
        self._classes: dict[str, tuple[type[Component], str]] = {}
        self.raised: list[BaseException] = []
        """The latest exception of a component, if there was one."""

    def name_of(self, cls: type) -> str:
        """A type's name for a class that is given itself, and so may have no file, as in a notebook."""
        if not issubclass(cls, Component):
            raise _native.InputError(f"{cls.__name__} must derive from astrobed.Component")
        file = Path(getattr(sys.modules.get(cls.__module__), "__file__", None) or "/unsaved.py").resolve()
        name = f"{file.with_suffix('.py')}:{cls.__name__}"
        while self._classes.get(name, (cls,))[0] is not cls:
            name += "_"
        source = file.read_bytes() if file.is_file() else _source_of_methods(cls)
        self._classes[name] = cls, _digest(source)
        return name

    def recipe(self, name: str, written: Mapping[str, Any]) -> Recipe:
        file, _, class_name = name.rpartition(":")
        if name not in self._classes:
            module, digest = self._module(Path(file))
            if not hasattr(module, class_name):
                own = [key for key, found in vars(module).items() if _is_component(found) and found is not Component]
                raise Refusal("type", f"{file} has no class `{class_name}`; {_native.nearest(class_name, own)}")
            if not _is_component(getattr(module, class_name)):
                raise Refusal("type", f"`{class_name}` must be a class that derives from astrobed.Component")
            self._classes[name] = getattr(module, class_name), digest
        cls, digest = self._classes[name]
        recipe = Recipe(cls, Path(file), digest, written)
        recipe.raised = self.raised
        return recipe

    def _module(self, file: Path) -> tuple[ModuleType, str]:
        if file not in self._modules:
            try:
                source = file.read_bytes()
            except OSError as error:
                raise Refusal("type", f"{file}: {error.strerror}") from None
            module = ModuleType(f"{file.stem}_{_digest(os.fsencode(file))}")
            module.__file__ = str(file)
            # Dataclasses and pickling look a class's module up by its name.
            sys.modules[module.__name__] = module
            if str(file.parent) not in sys.path:
                sys.path.append(str(file.parent))
            linecache.checkcache(str(file))
            try:
                exec(compile(_decoded(source), file, "exec", dont_inherit=True), vars(module))
            except (Exception, SystemExit) as error:
                raise Refusal("type", describe(error, str(file))) from None
            self._modules[file] = module, _digest(source)
        return self._modules[file]

    def fork(self) -> int:
        _flush()
        with warnings.catch_warnings():
            # It warns of other threads, and the only one of ours waits without a lock.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if child == 0:
            # The parent ends the workers. Ctrl-C here would be stored as a run that failed.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            # PyTorch's threads are not copied, and it would wait for them.
            if "torch" in sys.modules:
                sys.modules["torch"].set_num_threads(1)
        return child

    def leave(self, status: int) -> NoReturn:
        _flush()
        os._exit(status)


def _decoded(source: bytes) -> str:
    """Python itself takes no UTF-16, which some editors save."""
    is_utf16 = source.startswith((b"\xff\xfe", b"\xfe\xff"))
    return source.decode("utf-16") if is_utf16 else importlib.util.decode_source(source)


def _source_of_methods(cls: type) -> bytes:
    sources = []
    for _, method in inspect.getmembers(cls, inspect.isfunction):
        try:
            sources.append(inspect.getsource(method))
        except OSError:
            sources.append(f"{method.__code__.co_code!r} {method.__code__.co_consts!r}")
    return "".join(sources).encode()


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
