"""The one best point that is shown for some cells, and the value beside it."""

import json
import math
from typing import Any, TypeAlias

import pandas as pd

from gamo_cli.problems.variables import array_name, shown_value
from gamo_cli.reports.estimates import format_mean, format_number
from gamo_cli.statistics.noise import is_retested
from gamo_cli.storage.columns import LUCKIEST_VALUE
from gamo_cli.support.errors import first_few
from gamo_cli.support.intervals import half_width
from gamo_cli.support.words import counted

SummaryRow: TypeAlias = "pd.Series[Any]"  # what summary.csv says of one cell

VALUE_DIGITS = 10  # of a best value or an optimum
MOST_NAMED_VALUES = 40
_MOST_UNNAMED_VALUES = 10


class ShownPoint:
    """The best point of some cells on one problem. If they were retested, the retests choose it."""

    def __init__(self, cell: SummaryRow, is_retested: bool) -> None:
        self.cell = cell
        self.is_retested = is_retested

    @classmethod
    def among(cls, cells: pd.DataFrame) -> "ShownPoint | None":
        """Return that of the first of the best cells, or None if none has a feasible point."""
        score = "answer_bound" if is_retested(cells) else "best_found"
        is_minimised = cells["goal"].iloc[0] == "min"
        best = cells.sort_values(score, ascending=is_minimised, kind="stable").iloc[0]
        if pd.isna(best[score]):
            return None
        return cls(best, is_retested(cells))

    def was_found_by(self, cell: SummaryRow) -> bool:
        """Return whether a cell's best is this point, or without retests another of the same value."""
        column = "answer_x" if self.is_retested else "best_found"
        return bool(cell[column] == self.cell[column])

    def value_text(self) -> str:
        """Return its value. After retests, that is the mean of calls that played no part in choosing it."""
        cell = self.cell
        if not self.is_retested:
            return format_number(cell["best_found"], VALUE_DIGITS)
        if math.isinf(cell["answer_fitness"]):
            return "infeasible"
        finite_calls = cell["answer_calls"] - cell["answer_failed"]
        return format_mean(cell["answer_fitness"], float(half_width(cell["answer_fitness_se"], finite_calls)))

    def calls_text(self) -> str:
        """Return a phrase on the calls that gave a retested point's value, such as "10 further calls"."""
        calls = counted(int(self.cell["answer_calls"]), "further call")
        if self.cell["answer_failed"]:
            return f"{calls}, of which {self.cell['answer_failed']:,.0f} failed"
        return calls

    def values(self, variable_names: list[str] | None) -> list[tuple[str, str]]:
        """Return the name and the value of each variable. An array counts as one variable."""
        return _by_variable(self.cell["answer_x" if self.is_retested else "best_x"], variable_names)

    def repaired_values(self, variable_names: list[str] | None) -> list[tuple[str, str]] | None:
        """Return the same as the function left them, or None if it did not change its argument."""
        repaired = self.cell.get("repaired_x")
        return _by_variable(repaired, variable_names) if isinstance(repaired, str) else None

    def constraint_values(self) -> list[float] | None:
        """Return the value of each constraint there, or None if it has none. After retests, those are means."""
        constraints = self.cell.get("constraints")
        return json.loads(constraints) if isinstance(constraints, str) else None

    def constraints_text(self) -> str | None:
        """Return a phrase that gives its constraints, or None if it has none."""
        values = self.constraint_values()
        if not values:
            return None
        numbers = first_few([format_number(value) for value in values], MOST_NAMED_VALUES)
        subject = "the constraints' means" if self.is_retested else "constraints"
        return f"{subject} (met at 0 or less): {numbers}"

    def point_text(self, variable_names: list[str] | None) -> str:
        """Return its value and where that is, as "12 at x = 3, y = 4"."""
        return f"{self.value_text()} at {_assignments(self.values(variable_names))}"

    def further_lines(self, variable_names: list[str] | None) -> list[str]:
        """Return the lines that follow `point_text`: what the function changed it to, and its constraints."""
        lines = []
        repaired = self.repaired_values(variable_names)
        if repaired:
            lines.append(f"which the function changed to: {_assignments(repaired)}")
        constraints = self.constraints_text()
        if constraints:
            lines.append(constraints)
        return lines

    def paragraphs(self, variable_names: list[str] | None, runs: str, is_noisy: bool) -> list[str]:
        """Return all about it in whole sentences. `runs` says which it is the best of, as "all the runs"."""
        paragraphs = [self.introduction(self.point_text(variable_names), runs, is_noisy)]
        if repaired := self.repaired_values(variable_names):
            paragraphs.append(f"The function changed that point to {_assignments(repaired)}.")
        return paragraphs + self.on_constraints()

    def introduction(self, finding: str, runs: str, is_noisy: bool) -> str:
        """Return a paragraph on what it is. `finding` is its `value_text` or its `point_text`."""
        if self.is_retested:
            on_retests = f"Retests chose it, and that value is from {self.calls_text()}."
            return f"The best point of {runs} gives {finding}. {on_retests}"
        if is_noisy:
            return f"The {LUCKIEST_VALUE} of {runs} is {finding}. The problem is noisy, and it was not retested."
        return f"The best point of {runs} gives {finding}."

    def on_constraints(self) -> list[str]:
        """Return a sentence that gives its constraints, if it has any."""
        constraints = self.constraints_text()
        return [f"{constraints.capitalize()}."] if constraints else []

    def rows(self, variable_names: list[str] | None) -> list[list[str]]:
        """Return a table of its variables, with a header."""
        values = self.values(variable_names)
        repaired = self.repaired_values(variable_names)
        if repaired is None:
            return [["variable", "value"], *map(list, values)]
        rows = [[name, value, left] for (name, value), (_, left) in zip(values, repaired, strict=True)]
        return [["variable", "value", "as the function left it"], *rows]


def _assignments(values: list[tuple[str, str]]) -> str:
    return first_few([f"{name} = {value}" for name, value in values], MOST_NAMED_VALUES)


def why_none_is_shown(cells: pd.DataFrame) -> str:
    """Return a clause on cells that have no best point."""
    if cells["best_found"].notna().any():
        return "the best answer did not stay feasible in its retests"
    return "no run found a feasible point"


def _by_variable(point_as_json: str, variable_names: list[str] | None) -> list[tuple[str, str]]:
    point = json.loads(point_as_json)
    names = variable_names or [f"x[{index}]" for index in range(len(point))]
    values_by_variable: dict[tuple[str, bool], list[str]] = {}  # by its name, and whether it is an array
    for name, value in zip(names, point, strict=True):
        variable = array_name(name)
        is_array = variable != name
        values_by_variable.setdefault((variable, is_array), []).append(shown_value(value))
    most_elements = MOST_NAMED_VALUES if variable_names else _MOST_UNNAMED_VALUES
    return [
        (variable, f"[{first_few(values, most_elements)}]" if is_array else values[0])
        for (variable, is_array), values in values_by_variable.items()
    ]
