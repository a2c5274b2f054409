"""Counts the rows of the printed tables by kind, and lists those that disagree."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .claims import Kind

HEADING_ENDS = ["kind", "agrees"]


@dataclass(frozen=True)
class Row:
    table: str
    claim: str
    paper: str
    ours: str
    kind: Kind
    verdict: str

    @property
    def agrees(self) -> bool:
        return self.verdict == "yes"


def rows(lines: Iterable[str]) -> Iterator[Row]:
    """Of each Markdown table whose last two columns are the kind and the verdict."""
    title, is_of_claims = "", False
    for line in lines:
        if line.startswith("#"):
            title = line.strip("# \n")
        cells = [cell.strip() for cell in line.strip().strip("|").split("|")]
        if not line.startswith("|") or cells[-2:] == HEADING_ENDS:
            is_of_claims = line.startswith("|")
        elif is_of_claims and cells[0] != "---":
            yield Row(title, cells[0], cells[1], cells[2], Kind(cells[-2]), cells[-1])


def counts(found: list[Row]) -> str:
    def line(name: str, chosen: list[Row]) -> str:
        agreeing = sum(row.agrees for row in chosen)
        return f"| {name} | {len(chosen)} | {agreeing} | {len(chosen) - agreeing} |"

    by_kind = [line(kind.value, [row for row in found if row.kind is kind]) for kind in Kind]
    return "\n".join(["| kind | rows | agree | disagree |", "|---|---|---|---|", *by_kind, line("all", found)])


def disagreements(found: list[Row]) -> str:
    def line(row: Row) -> str:
        reason = row.verdict.removeprefix("**no**: ")
        return f"| {row.table.split(':')[0]} | {row.claim} | {row.paper} | {row.ours} | {reason} |"

    lines = [line(row) for row in found if not row.agrees]
    return "\n".join(["| table | claim | paper | ours | why |", "|---|---|---|---|---|", *lines])
