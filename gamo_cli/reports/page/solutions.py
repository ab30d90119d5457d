"""The best point that was found for each problem."""

import pandas as pd

from gamo_cli.reports.best_points import VALUE_DIGITS, ShownPoint, why_none_is_shown
from gamo_cli.reports.document import Content, Part, Table
from gamo_cli.reports.estimates import format_number
from gamo_cli.reports.page.page import MOST_UNFOLDED
from gamo_cli.reports.page.problems import Sweep, rebuild_problems, sweeps_by_label
from gamo_cli.reports.plain_text import joined
from gamo_cli.statistics.groups import Group
from gamo_cli.statistics.noise import Noisiness
from gamo_cli.storage.columns import LUCKIEST_VALUE
from gamo_cli.storage.manifest import StoredSections
from gamo_cli.support.sequences import gathered

_MOST_FINDERS = 3


def solution_parts(groups: list[Group], experiment: StoredSections, noisiness: dict[str, Noisiness]) -> list[Part]:
    """Return a part for each problem in the groups of a summary. `noisiness` is by each `problem_key`."""
    if all((group.rows["method"] == "exact").all() for group in groups):
        return [Part("", ["The exact method computes expected values and makes no runs, so it finds no solution."])]
    names_by_label = variable_names_by_label(experiment)
    problems = gathered(groups, lambda group: group.problem)
    parts = []
    for groups_on_problem in problems:
        first = groups_on_problem[0]
        contents = _solution(groups_on_problem, names_by_label.get(first.problem_label), noisiness[first.problem_key])
        parts.append(Part(first.problem, contents, is_folded=len(problems) > MOST_UNFOLDED))
    return parts


def best_point_lines(groups: list[Group], experiment: StoredSections, noisiness: dict[str, Noisiness]) -> list[str]:
    """Return paragraphs on the best point of each problem, for the top of the page, unless there are many problems."""
    problems = gathered(groups, lambda group: group.problem)
    if len(problems) > MOST_UNFOLDED:
        return []
    names_by_label = variable_names_by_label(experiment)
    lines = []
    for groups_on_problem in problems:
        first = groups_on_problem[0]
        best = ShownPoint.among(pd.concat([group.rows for group in groups_on_problem]))
        if best is not None:
            runs = "all the runs" if len(problems) == 1 else f"all the runs on {first.problem}"
            is_noisy = noisiness[first.problem_key] is Noisiness.PRESENT
            lines += best.paragraphs(names_by_label.get(first.problem_label), runs, is_noisy)
    return lines


def variable_names_by_label(experiment: StoredSections) -> dict[str, list[str] | None]:
    """Return the names of the variables of each problem that a manifest holds."""
    return {label: _variable_names(sweep) for label, sweep in sweeps_by_label(experiment.problems).items()}


def _variable_names(sweep: Sweep) -> list[str] | None:
    """Return the names of a problem's variables, or None if it has none, or if a sweep gave it several sets."""
    sets_of_names = {tuple(problem.names or ()) for problem in rebuild_problems(sweep)}
    if len(sets_of_names) != 1:
        return None
    return list(sets_of_names.pop()) or None


def _solution(groups: list[Group], variable_names: list[str] | None, noisiness: Noisiness) -> list[Content]:
    """Return the best value in the groups on one problem, its point, and who found it."""
    cells = pd.concat([group.rows for group in groups])
    best = ShownPoint.among(cells)
    if best is None:
        return [f"{why_none_is_shown(cells).capitalize()}."]
    on_the_value = _value_sentence(best, noisiness)
    if pd.notna(best.cell["optimum"]):
        on_the_value += f" The optimum is {format_number(best.cell['optimum'], VALUE_DIGITS)}."
    finders = f"That came from {_finders(groups, best)}."
    rows = best.rows(variable_names)
    return [on_the_value, Table(rows, text_columns=len(rows[0])), *best.on_constraints(), finders]


def _value_sentence(best: ShownPoint, noisiness: Noisiness) -> str:
    if best.is_retested:
        return f"This point did best in the retests. Its value is {best.value_text()}, from {best.calls_text()}."
    if noisiness is Noisiness.PRESENT:
        return (
            f"The {LUCKIEST_VALUE} in any run was {best.value_text()}. The problem is noisy, and it was not retested."
        )
    return f"The best value in any run was {best.value_text()}."


def _finders(groups: list[Group], best: ShownPoint) -> str:
    """Return a list, in words, of the searches whose best this was."""
    finders = []
    for group in groups:
        for series in group.series:
            if best.was_found_by(series.rows.iloc[0]):
                finders.append(f"{group.algorithm} with {series.name}")
    if len(finders) > _MOST_FINDERS:
        return joined([*finders[:_MOST_FINDERS], f"{len(finders) - _MOST_FINDERS} more"])
    return joined(finders)
