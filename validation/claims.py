"""A paper's claim beside our figure, and the runs that give it."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

NEW_DISAGREEMENT = "**NO**"


class Kind(Enum):
    """How much a row shows if it agrees. `docs/validation.md` defines them."""

    NUMBER = "number"
    BOUND = "bound"
    QUALITATIVE = "qualitative"
    FITTED = "fitted"
    LOOSENED = "loosened"
    SELF_MADE = "self-made"
    EXPERIMENT = "experiment"


@dataclass(frozen=True)
class Claim:
    what: str
    paper: str
    ours: str
    kind: Kind
    agrees: bool
    # Why it is known not to agree.
    reason: str = ""

    @property
    def verdict(self) -> str:
        if self.agrees:
            return "yes"
        return f"**no**: {self.reason}" if self.reason else NEW_DISAGREEMENT


def table(title: str, claims: Iterable[Claim], sides: tuple[str, str] = ("paper", "ours")) -> Iterator[str]:
    """Its lines of Markdown, each as soon as it is known."""
    yield from (f"### {title}", "", f"| claim | {sides[0]} | {sides[1]} | kind | agrees |", "|---|---|---|---|---|")
    for claim in claims:
        yield f"| {claim.what} | {claim.paper} | {claim.ours} | {claim.kind.value} | {claim.verdict} |"
    yield ""


@contextmanager
def results(*arguments: str) -> Iterator[Path]:
    """The folder that a command leaves, whether or not its checks held."""
    with TemporaryDirectory() as folder:
        command = [os.environ["ASTROBED"], *arguments, "--out", folder]
        if subprocess.run(command, stdout=subprocess.DEVNULL).returncode not in (0, 1):
            sys.exit(f"astrobed {' '.join(arguments)} could not run")
        yield Path(folder)


class Summary:
    def __init__(self, folder: Path) -> None:
        self.fields: dict[str, Any] = json.loads((folder / "summary.json").read_text())
        if self.fields.get("error"):
            sys.exit(f"{self.fields['scenario']} failed: {self.fields['error']}")
        self.passed: bool = self.fields["passed"]
        self.checks: dict[str, dict[str, Any]] = {check["name"]: check for check in self.fields["checks"]}

    def __getitem__(self, check: str) -> float:
        return float(self.checks[check]["value"])


def settings(*assignments: str) -> list[str]:
    return [part for assignment in assignments for part in ("--set", assignment)]


def simulate(scenario: str, *assignments: str) -> Summary:
    with results("sim", scenario, "--no-record", *settings(*assignments)) as folder:
        return Summary(folder)
