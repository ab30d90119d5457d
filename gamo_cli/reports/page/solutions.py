"""The best point that was found for each problem."""

import pandas as pd

from gamo_cli.reports.document import Content, Part, Table
from gamo_cli.reports.estimates import format_number
from gamo_cli.reports.page.page import MOST_UNFOLDED
from gamo_cli.reports.page.problems import Sweep, rebuild_problems, sweeps_by_label
from gamo_cli.reports.plain_text import joined
from gamo_cli.reports.summary import VALUE_DIGITS, best_cell, best_point
from gamo_cli.statistics.groups import Group, gathered
from gamo_cli.storage.manifest import StoredSections

_MOST_FINDERS = 3


def solution_parts(groups: list[Group], experiment: StoredSections) -> list[Part]:
    """Return a part for each problem in the groups of a summary."""
    if all((group.rows["method"] == "exact").all() for group in groups):
        return [Part("", ["The exact method computes expected values and makes no runs, so it finds no solution."])]
    names_by_label = {label: _variable_names(sweep) for label, sweep in sweeps_by_label(experiment.problems).items()}
    problems = gathered(groups, lambda group: group.problem)
    parts = []
    for groups_on_problem in problems:
        first = groups_on_problem[0]
        contents = _solution(groups_on_problem, names_by_label.get(first.problem_label))
        parts.append(Part(first.problem, contents, is_folded=len(problems) > MOST_UNFOLDED))
    return parts


def _variable_names(sweep: Sweep) -> list[str] | None:
    """Return the names of a problem's variables, or None if it has none, or if a sweep gave it several sets."""
    sets_of_names = {tuple(problem.names or ()) for problem in rebuild_problems(sweep)}
    if len(sets_of_names) != 1:
        return None
    return list(sets_of_names.pop()) or None


def _solution(groups: list[Group], variable_names: list[str] | None) -> list[Content]:
    """Return the best value in the groups on one problem, its point, and who found it."""
    best = best_cell(pd.concat([group.rows for group in groups]))
    if best is None:
        return ["No run found a feasible point."]
    on_the_value = f"The best value in any run was {format_number(best['best_found'], VALUE_DIGITS)}."
    if pd.notna(best["optimum"]):
        on_the_value += f" The optimum is {format_number(best['optimum'], VALUE_DIGITS)}."
    point = Table([("variable", "value"), *best_point(best, variable_names)], text_columns=2)
    return [on_the_value, point, f"These searches reached it: {_finders(groups, best['best_found'])}."]


def _finders(groups: list[Group], value: float) -> str:
    """Return a list, in words, of the searches whose best was this value."""
    finders = []
    for group in groups:
        for series in group.series:
            if series.rows.iloc[0]["best_found"] == value:
                finders.append(f"{group.algorithm} with {series.name}")
    if len(finders) > _MOST_FINDERS:
        return joined([*finders[:_MOST_FINDERS], f"{len(finders) - _MOST_FINDERS} more"])
    return joined(finders)
