"""Averaging cells over a swept parameter, such as every target or many drawn tables."""

import numpy as np
import pandas as pd

from gamo_cli.storage.columns import CURVES, ResultFile
from gamo_cli.storage.results import key_columns
from gamo_cli.support.errors import InputError, suggest

_NEVER_AVERAGED_OVER = ("algorithm", "problem", "representation", "bits")
_MEANS_WITHOUT_AN_ERROR = ("expected_evals", "optimum")  # every other mean has a column for its standard error
_COLUMNS_WITHOUT_A_MEAN = (
    "runs",
    "best_found",
    "best_x",
    "retests_failed",
    "answer_x",
    "answer_bound",
    "answer_fitness",
    "answer_fitness_se",
    "answer_calls",
    "answer_failed",
    "repaired_x",
    "constraints",
    "same_code",
)


def average_over(frame: pd.DataFrame, table: ResultFile, parameter: str) -> pd.DataFrame:
    """Return a table with the same columns, in which rows that differ only in `parameter` have become one.

    The parameter is left empty, and a mean is undefined if any part of it is. The standard errors are those of
    sampling runs, for these very values of the parameter.
    """
    keys = key_columns(frame, table)
    _check_is_swept(frame, keys, parameter)
    shared_columns = list(keys)
    if table is CURVES:
        shared_columns.append(_shared_step_column(frame, keys, parameter))

    frame = frame.assign(**{parameter: np.nan})
    set_of_row = frame.groupby(shared_columns, dropna=False, sort=False).ngroup().to_numpy()
    set_sizes = np.bincount(set_of_row)
    first_rows = frame.drop_duplicates(shared_columns)
    set_of_first_row = set_of_row[frame.index.get_indexer(first_rows.index)]

    averages = {}
    for column in table.columns_with(frame.columns):
        if column in shared_columns:
            continue
        if column in _COLUMNS_WITHOUT_A_MEAN:
            averages[column] = np.full(len(first_rows), np.nan)
        elif column.endswith("_se"):
            errors = np.sqrt(np.bincount(set_of_row, frame[column] ** 2)) / set_sizes
            averages[column] = errors[set_of_first_row]
        elif f"{column}_se" in frame or column in _MEANS_WITHOUT_AN_ERROR:
            means = np.bincount(set_of_row, frame[column]) / set_sizes
            averages[column] = means[set_of_first_row]
    return first_rows.assign(**averages).reset_index(drop=True)


def _check_is_swept(frame: pd.DataFrame, keys: list[str], parameter: str) -> None:
    swept = [key for key in keys if key not in _NEVER_AVERAGED_OVER and frame[key].nunique() > 1]
    if parameter not in swept:
        advice = suggest(parameter, swept) if swept else "This experiment sweeps none."
        raise InputError(f"cannot average over '{parameter}': it is not a swept parameter. {advice}")


def _shared_step_column(curves: pd.DataFrame, keys: list[str], parameter: str) -> str:
    """Return "generation" or "evaluations": the one whose values the averaged curves share.

    For an AskTell algorithm the other one is a mean over runs, which differs from cell to cell.
    """
    other_keys = [key for key in keys if key != parameter]
    usable = [column for column in ("generation", "evaluations") if not curves.duplicated([*keys, column]).any()]
    if not usable:
        return "generation"
    return min(usable, key=lambda column: len(curves.drop_duplicates([*other_keys, column])))
