"""Averaging cells over a swept parameter, such as every target or many drawn tables."""

import numpy as np
import pandas as pd

from gamo_cli.storage.columns import CURVES, LEADING_COLUMNS, ResultFile
from gamo_cli.storage.results import key_columns
from gamo_cli.support.errors import InputError, suggest


def average_over(frame: pd.DataFrame, table: ResultFile, parameter: str) -> pd.DataFrame:
    """A table of the same shape, with the parameter left empty, and each mean undefined if any part of it is.

    The standard errors are those of sampling runs, for these very values of the parameter.
    """
    keys = key_columns(frame, table)
    swept = [key for key in keys if key not in LEADING_COLUMNS[:4] and frame[key].nunique() > 1]
    if parameter not in swept:
        advice = suggest(parameter, swept) if swept else "This experiment sweeps none."
        raise InputError(f"cannot average over '{parameter}': it is not a swept parameter. {advice}")
    by = [*keys, *([_steps_of(frame, keys, parameter)] if table is CURVES else [])]
    frame = frame.assign(**{parameter: np.nan})
    cell = frame.groupby(by, dropna=False, sort=False).ngroup().to_numpy()
    sizes = np.bincount(cell)
    averaged = frame.drop_duplicates(by)
    position = cell[frame.index.get_indexer(averaged.index)]
    columns = {}
    for column in (column for column in table.columns if column not in by):
        if column.endswith("_se"):
            columns[column] = (np.sqrt(np.bincount(cell, frame[column] ** 2)) / sizes)[position]
        elif f"{column}_se" in frame or column in ("expected_evals", "optimum"):
            columns[column] = (np.bincount(cell, frame[column]) / sizes)[position]
        elif column in ("runs", "best_found", "best_x"):
            columns[column] = np.full(len(position), np.nan)
    return averaged.assign(**columns).reset_index(drop=True)


def _steps_of(curves: pd.DataFrame, keys: list[str], parameter: str) -> str:
    """The column that the averaged cells share. An AskTell algorithm's other one is a mean, which differs by cell."""
    others = [key for key in keys if key != parameter]
    usable = [column for column in ("generation", "evaluations") if not curves.duplicated([*keys, column]).any()]
    return min(usable or ["generation"], key=lambda column: len(curves.drop_duplicates([*others, column])))
