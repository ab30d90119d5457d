"""What an experiment will do, as gamo understood it."""

import itertools
from dataclasses import replace

from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.jobs.planning import time_estimate, workloads
from gamo_cli.problems import Problem
from gamo_cli.problems.base import Described
from gamo_cli.problems.variables import array_name
from gamo_cli.reports.document import Part, Table
from gamo_cli.reports.estimates import MISSING
from gamo_cli.reports.plain_text import aligned, as_text
from gamo_cli.support.sequences import without_repeats
from gamo_cli.support.words import counted

_MOST_TABLES = 8
_MOST_VARIABLES = 40
_LONGEST_KEY = 40  # characters


def variables_text(problems: list[Problem]) -> str:
    """Return tables of the problems' variables. Problems with the same variables share one."""
    titles_by_table: dict[Table, list[str]] = {}
    for problem in problems:
        table = replace(variables_table(problem), notes=tuple(problem.hints()))
        titles_by_table.setdefault(table, []).append(problem.title)
        if len(titles_by_table) > _MOST_TABLES:
            break
    parts = [
        Part(f"Variables of {', '.join(without_repeats(titles))}", [table]) for table, titles in titles_by_table.items()
    ]
    if len(parts) > _MOST_TABLES:
        parts[_MOST_TABLES:] = [Part("", ["Other problems' variables are not shown."])]
    return as_text(parts)


def variables_table(problem: Problem) -> Table:
    """Return a table of a problem's variables. Its rows are tuples, so that it can be a key of a dict.

    The elements of one array share a row, if they are alike.
    """
    rows = []
    variables = zip(problem.described(), problem.widths, strict=True)
    for _, alike in itertools.groupby(variables, _likeness):
        (first, bits), *others = alike
        name = first.name
        if others:
            last, _ = others[-1]
            name = f"{first.name} to {last.name}"
        rows.append((name, first.values, f"{first.levels:,}", str(bits)))
    if len(rows) > _MOST_VARIABLES:
        rows[_MOST_VARIABLES:] = [(f"{len(rows) - _MOST_VARIABLES:,} more", "", "", "")]
    return Table((("name", "range", "levels", "bits"), *rows), text_columns=2)


def _likeness(variable_and_bits: tuple[Described, int]) -> tuple[str, str, int]:
    """Return what neighbouring variables must have in common to share a row."""
    variable, _ = variable_and_bits
    return array_name(variable.name), variable.values, variable.levels


def plan_text(experiment: Experiment, workers: int) -> str:
    """Return a table of an experiment's cells, and a sentence on the work and how long it will take."""
    rows = [[*experiment.key_columns, "generations", "runs", "evaluations"]]
    for cell in experiment.cells:
        keys = [_key_text(value) for value in experiment.keys_of(cell).values()]
        rows.append([*keys, *_work_of(cell)])
    evaluations = sum(cell.runs * cell.evaluations for cell in experiment.cells)
    work = "solved exactly" if experiment.exact else f"{evaluations:,} evaluations"
    retest_calls = sum(cell.most_retest_calls for cell in experiment.cells)
    if retest_calls:
        work += f" and up to {retest_calls:,} more for retests"
    first_blocks = [Block(0, cell) for cell in experiment.cells]
    loads = workloads(first_blocks, lambda block: block.cell.blocks)
    total = f"{counted(len(experiment.cells), 'cell')}, {work}: {time_estimate(loads, workers)}."
    return f"{aligned(rows, text_columns=3)}\n\n{total}"


def _key_text(value: object) -> str:
    """Return the value of one of a cell's keys, cut short if it is long."""
    text = "" if value is None else str(value)
    if len(text) > _LONGEST_KEY:
        return text[: _LONGEST_KEY - len("...")] + "..."
    return text


def _work_of(cell: Cell) -> list[str]:
    """Return a cell's generations, runs and evaluations in all."""
    # Where generations differ in size, only running tells how many a budget of evaluations makes.
    are_generations_unknown = isinstance(cell.budget, UnevenBudget) and cell.given_generations is None
    generations = MISSING if are_generations_unknown else f"{cell.generations:,}"
    if cell.exact:
        return [generations, "exact", MISSING]
    return [generations, f"{cell.runs:,}", f"{cell.runs * cell.evaluations:,}"]
