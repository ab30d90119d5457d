"""What an experiment will do, as gamo understood it."""

import itertools

from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.jobs.planning import time_estimate, workloads
from gamo_cli.problems import Problem
from gamo_cli.problems.variables import array_name
from gamo_cli.reports.plain_text import aligned

_MOST_TABLES = 8
_MOST_VARIABLES = 40
_LONGEST_KEY = 40


def variables_text(problems: list[Problem]) -> str:
    """Problems with the same variables share a table."""
    titles: dict[str, dict[str, None]] = {}
    for problem in problems:
        if len(titles) > _MOST_TABLES:
            break
        titles.setdefault(_variables_table(problem), {})[problem.title] = None
    tables = [f"Variables of {', '.join(own)}\n{table}" for table, own in titles.items()]
    return "\n\n".join(
        tables[:_MOST_TABLES] + ["Other problems' variables are not shown."] * (len(tables) > _MOST_TABLES)
    )


def _variables_table(problem: Problem) -> str:
    return "\n  ".join([aligned(variable_rows(problem), text_columns=2, indent=2), *problem.hints()])


def variable_rows(problem: Problem) -> list[list[str]]:
    rows = []
    variables = zip(problem.described(), problem.widths, strict=True)
    # The elements of one array share a row, if they are alike.
    for _, alike in itertools.groupby(variables, lambda pair: (array_name(pair[0].name), pair[0][1:])):
        (first, bits), *others = alike
        name = f"{first.name} to {others[-1][0].name}" if others else first.name
        rows.append([name, first.values, f"{first.levels:,}", str(bits)])
    more = [[f"{len(rows) - _MOST_VARIABLES:,} more", "", "", ""]] * (len(rows) > _MOST_VARIABLES)
    return [["name", "range", "levels", "bits"], *rows[:_MOST_VARIABLES], *more]


def plan_text(experiment: Experiment, workers: int) -> str:
    rows = [[*experiment.key_columns, "generations", "runs", "evaluations"]]
    for cell in experiment.cells:
        keys = ["" if value is None else str(value) for value in experiment.keys_of(cell).values()]
        keys = [key if len(key) <= _LONGEST_KEY else f"{key[: _LONGEST_KEY - 3]}..." for key in keys]
        cost = ["exact", "-"] if cell.exact else [f"{cell.runs:,}", f"{cell.runs * cell.evaluations:,}"]
        is_unknown = isinstance(cell.budget, UnevenBudget) and cell.given_generations is None
        rows.append([*keys, "-" if is_unknown else f"{cell.generations:,}", *cost])
    total = sum(cell.runs * cell.evaluations for cell in experiment.cells)
    work = "solved exactly" if experiment.exact else f"{total:,} evaluations"
    cells = f"{len(experiment.cells):,} cell" + "s" * (len(experiment.cells) > 1)
    loads = workloads([Block(0, cell) for cell in experiment.cells], lambda block: block.cell.blocks)
    return f"{aligned(rows, text_columns=3)}\n\n{cells}, {work}: {time_estimate(loads, workers)}."
