"""What every section shares: how gamo is run, and how a result is set against its target."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import gamo_cli

Row = list[str]


def engine(config: Any, jobs: int = 1, **overrides: Any) -> Callable[[], gamo_cli.Results]:
    """All of a run but its figures: checking, computing, checkpoints, and writing and reading the tables."""
    return partial(gamo_cli.run, config, overrides={"save_runs": False, **overrides}, jobs=jobs)


def at_most(work: str, value: float, target: float, detail: str, unit: str = "×") -> Row:
    return [work, f"{value:.2f} {unit}", f"at most {target:g} {unit}", "met" if value <= target else "MISSED", detail]


def at_least(work: str, value: float, target: float, detail: str) -> Row:
    return [work, f"{value:.2f} ×", f"at least {target:g} ×", "met" if value >= target else "MISSED", detail]


def check_agreement(name: str, theirs: float, config: Any, column: str) -> None:
    """A loop that computes something else is no yardstick."""
    cell = engine(config)().summary.iloc[0]
    if abs(theirs - cell[column]) > 5 * np.sqrt(2) * cell[f"{column}_se"]:
        sys.exit(f"The {name} loop gives {theirs} for {column}, and gamo {cell[column]}.")
