"""The best point of all a tuning's runs on each problem, and the rows of best_point.csv.

On a noisy problem every block has retested its runs, and has chosen one answer. The best of those is chosen by the
same retests, so the further ones, which give its value, still play no part.
"""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from gamo_cli.engine.recording.moments import COUNT
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.estimates import Estimates
from gamo_cli.experiments.experiment import column_values, varying_parameters
from gamo_cli.experiments.retests import Answers
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.results import Finished
from gamo_cli.problems import Problem

_CHANCE_OF_FLATTERY = 0.025  # that any of the answers is worse than its bound

# A column of best_point.csv, and the column of a cell's summary that fills it.
_PLAIN_COLUMNS = {"fitness": "best_found", "best_x": "best_x"}
_RETESTED_COLUMNS = {
    "fitness": "answer_fitness",
    "best_x": "answer_x",
    "fitness_se": "answer_fitness_se",
    "calls": "answer_calls",
    "failed": "answer_failed",
}
_OPTIONAL_COLUMNS = ("repaired_x", "constraints")
_LISTS = ("best_x", "answer_x", *_OPTIONAL_COLUMNS)


@dataclass(frozen=True)
class BestPoint:
    """The best point on one problem."""

    problem: Problem
    is_retested: bool
    summary: dict[str, Any]  # of the block that found it, as summary.csv would hold it

    @property
    def exists(self) -> bool:
        """Whether any point was feasible, and stayed so in the retests that chose it."""
        return ("answer_x" if self.is_retested else "best_x") in self.summary

    def columns(self) -> dict[str, Any]:
        """Return its row of best_point.csv, without the keys. With no point, the fields are empty."""
        sources = _RETESTED_COLUMNS if self.is_retested else _PLAIN_COLUMNS
        columns = {column: self.summary.get(source, math.nan) for column, source in sources.items()}
        return columns | {column: self.summary[column] for column in _OPTIONAL_COLUMNS if column in self.summary}


def best_point_among(blocks: list[Block], checkpoints: Checkpoints) -> BestPoint:
    """Return the best point of these computed blocks, which are on one problem. Of equals, the first is taken."""
    best = min(blocks, key=lambda block: _standing(checkpoints.load(block), rivals=len(blocks)))
    estimates = Estimates(best.cell)
    estimates.add(checkpoints.load(best))
    summary = {column: value for column, value in estimates.summary().items() if value is not None}
    for column in summary.keys() & _LISTS:
        summary[column] = _as_json(summary[column])
    return BestPoint(best.problem, best.cell.retest_calls > 0, summary)


def _standing(result: Finished, rivals: int) -> tuple[bool, float, float]:
    """Return what orders blocks by their best points, the lowest being the best.

    A race has hundreds of blocks with few retests, and one of those would be the luckiest. So an answer is judged by
    a bound that holds for all the `rivals` at once. Its mean only decides where there are too few calls for one.
    """
    answers = Answers.of(result)
    if answers is None:
        return False, result.champion.cost, result.champion.cost
    play_off = answers.best.play_off
    mean = float(play_off.costs[0])
    finite_calls = int(play_off.moments[0, COUNT])
    if not answers.best.is_feasible or finite_calls < 2:
        return not answers.best.is_feasible, math.inf, mean
    errors_of_margin = stdtrit(finite_calls - 1, 1 - _CHANCE_OF_FLATTERY / rivals)
    return False, float(play_off.costs_worsened_by(errors_of_margin)[0]), mean


def _as_json(values: Any) -> str:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    return json.dumps(values, ensure_ascii=False)


def best_point_rows(points: list[BestPoint]) -> list[dict[str, Any]]:
    """Return a row for each problem. Parameters that tell problems of one name apart get columns after it."""
    swept = varying_parameters([point.problem for point in points])
    blank_columns = {column: math.nan for point in points for column in point.columns()}
    rows = []
    for point in points:
        parameters = column_values(point.problem)
        keys = {"problem": point.problem.title} | {key: parameters.get(key) for key in swept}
        rows.append(keys | blank_columns | point.columns())
    return rows
