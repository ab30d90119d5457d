"""IOHprofiler's format, laid out as ioh's own logger does it.

Each algorithm has a folder. In it each function has a JSON file that describes the runs, and for each dimension a
.dat file of their improvements.
"""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.problems import Problem
from gamo_cli.problems.bbob import Bbob
from gamo_cli.statistics.groups import named, split
from gamo_cli.storage.columns import IMPROVEMENTS, RUNS, SUMMARY
from gamo_cli.storage.csv_writer import open_text, write_text
from gamo_cli.storage.manifest import Manifest
from gamo_cli.storage.results import read_table
from gamo_cli.support.hashing import digest
from gamo_cli.support.paths import slug

_IOH_FORMAT_VERSION = "0.3.18"
_ATTRIBUTES = ["evaluations", "raw_y"]
_OWN_IDS = range(20_000, 2**16)  # above all of ioh's, and within the 16 bits that iohinspector gives an id
_BBOB_KEYS = {"id", "instance", "variables"}  # the format has places of its own for these


class _Function(NamedTuple):
    id: int
    name: str
    suite: str


def export_ioh(results: Path, manifest: Manifest, folder: Path, experiment: Experiment) -> None:
    tables = [split(read_table(results, table, manifest), table) for table in (SUMMARY, RUNS, IMPROVEMENTS)]
    homes: dict[str, Path] = {}
    ids: dict[str, int] = {}
    descriptions: dict[Path, dict[str, Any]] = {}
    for group, *others in zip(*tables, strict=True):
        for summary, runs, improvements in zip(group.series, *(other.series for other in others), strict=True):
            cell = experiment.cells[summary.rows.index[0]]
            function, left_over = _function_of(cell.problem, group.keys, experiment, ids)
            settings = named({key: group.keys[key] for key in experiment.swept["algorithm"]})
            name = ", ".join([f"{', '.join([cell.algorithm.title, *settings])} with {summary.name}", *left_over])
            home = homes.setdefault(name, folder / f"{len(homes) + 1}-{slug(name)}")
            stem, dimension = f"f{function.id}_{slug(function.name)}", len(cell.problem.widths)
            description = descriptions.setdefault(home / f"IOHprofiler_{stem}.json", _header(function, name, cell))
            path = f"data_{stem}/IOHprofiler_f{function.id}_DIM{dimension}.dat"
            scenario = description["scenarios"].setdefault(path, {"dimension": dimension, "path": path, "runs": []})
            scenario["runs"] += _append_runs(home / path, cell, runs.rows, improvements.rows)
    for file, description in descriptions.items():
        listed = description | {"scenarios": list(description["scenarios"].values())}
        write_text(file, json.dumps(listed, allow_nan=False) + "\n")


def _function_of(
    problem: Problem, keys: dict[str, Any], experiment: Experiment, ids: dict[str, int]
) -> tuple[_Function, list[str]]:
    """And what else tells its cells apart, which then joins the algorithm's name, so that their runs are not mixed."""
    if isinstance(problem, Bbob):
        widths = {own.bits for own in experiment.problems if isinstance(own, Bbob)}
        others = [*["bits"] * (len(widths) > 1), *(key for key in experiment.swept["problem"] if key not in _BBOB_KEYS)]
        namesakes = {own.title for own in experiment.problems if isinstance(own, Bbob) and own.id == problem.id}
        left_over = [problem.title] * (len(namesakes) > 1) + named({key: keys[key] for key in others})
        return _Function(problem.id, problem.ioh_name, "unknown_suite"), left_over
    name = ", ".join(
        [problem.title, *named({key: keys[key] for key in ("bits", "target", *experiment.swept["problem"])})]
    )
    if name not in ids:
        # From what the problem is, so that it has the same id in every experiment, and others very likely do not.
        start = int(digest([name, problem.identity()]), 16)
        candidates = (_OWN_IDS[(start + step) % len(_OWN_IDS)] for step in range(len(_OWN_IDS)))
        ids[name] = next(own for own in candidates if own not in ids.values())
    return _Function(ids[name], name, "gamo"), []


def _header(function: _Function, algorithm: str, cell: Cell) -> dict[str, Any]:
    return {
        "version": _IOH_FORMAT_VERSION,
        "suite": function.suite,
        "function_id": function.id,
        "function_name": function.name,
        "maximization": cell.problem.maximise,
        "algorithm": {"name": algorithm, "info": _info(cell.problem)},
        "attributes": _ATTRIBUTES,
        "scenarios": {},
    }


def _info(problem: Problem) -> str:
    """The format's x holds numbers alone, so a choice is given by its place in a list, and the lists are here."""
    names = problem.names or []
    lists = (
        f"{names[n]} counts from 0 along {json.dumps(own, ensure_ascii=False)}" for n, own in problem.choices.items()
    )
    return "; ".join(["gamo", *[f"x is {', '.join(names)}"] * bool(names), *lists])


def _append_runs(path: Path, cell: Cell, runs: pd.DataFrame, improvements: pd.DataFrame) -> list[dict[str, Any]]:
    """Returns their descriptions."""
    problem, described = cell.problem, []
    instance, optimum = (problem.instance, problem.best_value(problem.bits)) if isinstance(problem, Bbob) else (1, 0)
    path.parent.mkdir(parents=True, exist_ok=True)
    with open_text(path, "a") as file:
        for x, steps in zip(_best_points(problem, runs), _steps_of_each_run(improvements, optimum), strict=True):
            budget = steps.pop()[0] if len(steps) > 1 and steps[-1][1] == steps[-2][1] else cell.evaluations
            evaluation, best = steps[-1]
            y = best if math.isfinite(best) else math.copysign(sys.float_info.max, best)  # JSON has no infinity
            described.append({"instance": instance, "evals": budget, "best": {"evals": evaluation, "y": y, "x": x}})
            closing = [(budget, best)] if evaluation < budget else []
            lines = (f"{at} {value if math.isfinite(value) else None!r}\n" for at, value in steps + closing)
            file.write(" ".join(_ATTRIBUTES) + "\n" + "".join(lines))
    return described


def _best_points(problem: Problem, runs: pd.DataFrame) -> Iterator[list[Any]]:
    places = {n: {json.dumps(own): place for place, own in enumerate(each)} for n, each in problem.choices.items()}
    for written in runs["best_x"]:
        yield [places[n][json.dumps(x)] if n in places else x for n, x in enumerate(json.loads(written))]


def _steps_of_each_run(rows: pd.DataFrame, optimum: float) -> list[list[tuple[int, float]]]:
    steps: dict[int, list[tuple[int, float]]] = {}
    for run, evaluation, best in zip(*(rows[column].tolist() for column in IMPROVEMENTS.columns), strict=True):
        steps.setdefault(run, []).append((evaluation, float(best) - optimum))
    return list(steps.values())
