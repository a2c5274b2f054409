"""The slew and docking planners."""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from astrobed import _native
from astrobed._loader import Loader
from astrobed._scenario import Source, as_yaml
from astrobed._tables import Table, read_csv


@dataclass(frozen=True)
class Plan:
    """One planned manoeuvre."""

    method: str
    measures: dict[str, Any]
    """Those that `astrobed plan --json` prints, such as `duration`."""
    _csv: str = field(repr=False)

    def table(self) -> Table:
        """The columns of the file that `astrobed plan` writes."""
        return read_csv(self._csv.splitlines())


def _plan(
    planner: Callable[[str, bool, str | None], tuple[str, str, str]], problem: Source, method: str | None
) -> Plan:
    source = as_yaml(problem, Loader()) if isinstance(problem, Mapping) else os.fspath(problem)
    name, table, measures = planner(source, isinstance(problem, Mapping), method)
    return Plan(name, json.loads(measures), table)


def plan_slew(problem: Source, method: str | None = None) -> Plan:
    """Plans a turn that keeps clear of cones, from a shipped problem's name, a path or a dict.

    Raises:
        RunError: There is no plan. It says why.
    """
    return _plan(_native.plan_slew, problem, method)


def plan_docking(problem: Source, method: str | None = None) -> Plan:
    """Plans an approach to a tumbling target, from a shipped problem's name, a path or a dict.

    Raises:
        RunError: There is no plan. It says why.
    """
    return _plan(_native.plan_docking, problem, method)
