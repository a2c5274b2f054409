"""One run of a scenario, and what it leaves."""

import json
import os
import tempfile
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from astrobed import _native
from astrobed._loader import Loader
from astrobed._report import Report
from astrobed._scenario import Changes, Source, listed, load
from astrobed._tables import Table


@dataclass(frozen=True)
class _Pickled:
    """What a pickle keeps of a run."""

    verdict: str
    tables: dict[str, Table]

    def table(self, topic: str) -> Table:
        if topic.lstrip("/") not in self.tables:
            raise _native.InputError(f"{topic} was not kept; {_native.nearest(topic, list(self.tables))}")
        return self.tables[topic.lstrip("/")]

    def save(self, folder: object) -> None:
        raise _native.InputError("a result that was pickled has only its tables: give `out` to the run")


class Result:
    """A run's verdict and messages. Printed, it is the verdict as the command shows it.

    It can be pickled, as by a pool of processes, and then keeps its summary and its tables.
    """

    def __init__(self, flown: _native.Run, folder: Path | None, exception: BaseException | None) -> None:
        self._flown: _native.Run | _Pickled = flown
        self._folder = folder
        self.summary: dict[str, Any] = json.loads(flown.summary)
        """What summary.json holds."""
        self.passed: bool = self.summary["passed"]
        """Whether the run reached its end, kept its world's bounds and held every check."""
        self.exception = exception
        """What a component raised, with its traceback, if that ended the run."""
        self.topics = flown.topics
        """The names of those that were kept."""

    def table(self, topic: str) -> Table:
        """A column for each number of the topic's messages, named as by `astrobed bag export`.

        The columns are read-only views of the run's memory: copy one to change it.
        """
        return self._flown.table(topic)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the bag, summary.json and report.html, as the command does. The folder must hold no other run."""
        self._flown.save(folder)

    def report(self) -> Report:
        """The run's report, which shows inline as the last value of a notebook's cell."""
        if self._folder and (self._folder / "report.html").exists():
            return Report((self._folder / "report.html").read_text(encoding="utf-8"))
        with tempfile.TemporaryDirectory() as folder:
            self.save(folder)
            return Report(Path(folder, "report.html").read_text(encoding="utf-8"))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_flown": _Pickled(repr(self), {topic: self.table(topic) for topic in self.topics})}

    def __repr__(self) -> str:
        return self._flown.verdict


def run(
    scenario: Source,
    set: Changes = None,
    seed: int | None = None,
    *,
    run: int | None = None,
    topics: Sequence[str] | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Result:
    """Flies a scenario in this process, with the same numbers as `astrobed sim`.

    Args:
        scenario: A shipped name, a path, or a dict with the keys of a scenario's file.
        set: New values by their dotted paths, as `--set` takes them. A component's `type` may be a class itself.
        seed: In place of the scenario's.
        run: Repeats this run of the scenario's campaign, with its dispersions.
        topics: Those to keep in memory. Without it, all.
        out: A folder for the bag, summary.json and report.html. Without it, nothing is written.

    A run that a component ends gives a result that has not passed, and a warning with the cause.

    Raises:
        InputError: The scenario cannot run. It names the file, the key and the cause.
    """
    loader, folder = Loader(), None if out is None else Path(out).absolute()
    kept = None if topics is None else listed(topics)
    flown = _native.Run(load(scenario, set, seed, run, loader), kept, folder)
    if flown.stopped_by:
        warnings.warn(f"the run stopped early: {flown.stopped_by}", RuntimeWarning, stacklevel=2)
    return Result(flown, folder, next(iter(loader.raised), None))
