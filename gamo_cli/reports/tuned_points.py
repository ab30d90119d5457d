"""The best point of a whole tuning, in words."""

import pandas as pd

from gamo_cli.reports.best_points import ShownPoint
from gamo_cli.storage.manifest import WordedPoint
from gamo_cli.tuning.best_point import BestPoint


def worded_point(point: BestPoint, problem: str, is_only_problem: bool) -> WordedPoint:
    """Return a tuning's best point on the problem of this name."""
    runs = "all the tuning's runs" if is_only_problem else f"all the tuning's runs on {problem}"
    if not point.exists:
        wanted = "a point that stayed feasible in its retests" if point.is_retested else "a feasible point"
        sentence = f"Of {runs}, none found {wanted}."
        return WordedPoint(problem=problem, lines=[sentence], value=sentence, table=[])

    shown = ShownPoint(pd.Series(point.summary), point.is_retested)
    names = point.problem.names
    is_noisy = point.problem.noisy
    value = " ".join([shown.introduction(shown.value_text(), runs, is_noisy), *shown.on_constraints()])
    lines = shown.paragraphs(names, runs, is_noisy)
    return WordedPoint(problem=problem, lines=lines, value=value, table=shown.rows(names))
