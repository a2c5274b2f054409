"""Measurements beside their targets, as a Markdown table."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    measure: str
    value: float
    target: str = ""
    missed: bool = False


def at_least(target: float, measure: str, value: float) -> Row:
    return Row(measure, value, f"at least {target}", missed=not value >= target)


def at_most(target: float, measure: str, value: float) -> Row:
    return Row(measure, value, f"at most {target}", missed=not value <= target)


def print_table(title: str, measured: Iterable[Row]) -> list[Row]:
    """Prints each row as soon as it is measured."""
    print()
    _print_line(title, "value", "target", "result")
    _print_line("---", "---:", "---", "---")
    rows = []
    for row in measured:
        value = f"{row.value:,.0f}" if row.value >= 100 else f"{row.value:.2f}"
        _print_line(row.measure, value, row.target, "MISSED" if row.missed else "met" if row.target else "")
        rows.append(row)
    return rows


def _print_line(measure: str, value: str, target: str, result: str) -> None:
    print(f"| {measure:<48} | {value:>9} | {target:<12} | {result:<6} |", flush=True)
