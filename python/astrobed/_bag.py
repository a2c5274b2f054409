"""Reading any rosbag2."""

import os
import warnings
from pathlib import Path

from astrobed import _native
from astrobed._report import Report
from astrobed._tables import Table


class Bag:
    """A rosbag2 of any recorder, in MCAP or SQLite. The path is the bag, one of its files, or a run's folder."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        given = Path(path).absolute()
        self._path = given / "bag" if (given / "bag").is_dir() else given
        self._bag = _native.Bag(self._path)
        self.topics = dict(self._bag.topics)
        """Each topic's ROS type, by its name."""
        for warning in self._bag.warnings:
            warnings.warn(f"{self._path}: {warning}", RuntimeWarning, stacklevel=2)

    def table(self, topic: str) -> Table:
        """A column for each value of the topic's messages, named as by `astrobed bag export`.

        Where a list is shorter than the longest, its last columns are NaN.
        """
        table, damaged = self._bag.table(topic)
        if damaged:
            warnings.warn(
                f"{self._path}: {damaged} messages on {topic} do not fit their type", RuntimeWarning, stacklevel=2
            )
        return table

    def report(self) -> Report:
        """The bag's report, which shows inline as the last value of a notebook's cell."""
        return Report(_native.report_of(self._path))
