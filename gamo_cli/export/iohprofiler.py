"""IOHprofiler's format, laid out as ioh's own logger does it.

Each algorithm has a folder. In it each function has a JSON file that describes the runs, and for each dimension a
.dat file of their improvements.
"""

import json
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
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
_FREE_IDS = range(20_000, 2**16)  # above all of ioh's, and within the 16 bits that iohinspector gives an id
_BBOB_KEYS = {"id", "instance", "variables"}  # the format has places of its own for these


@dataclass(frozen=True)
class _CellRows:
    """A cell, and what the results folder holds of it."""

    cell: Cell
    keys: dict[str, Any]  # of its algorithm and problem
    representation_name: str
    runs: pd.DataFrame
    improvements: pd.DataFrame


class _IohFunction(NamedTuple):
    id: int
    name: str
    suite: str


class _Improvement(NamedTuple):
    evaluation: int
    value: float


def export_ioh(results: Path, manifest: Manifest, folder: Path, experiment: Experiment) -> None:
    """Write the runs that are in the folder `results` into `folder`."""
    writer = _IohWriter(folder, experiment)
    for rows in _read_cells(results, manifest, experiment):
        writer.add(rows)
    writer.write_descriptions()


def _read_cells(results: Path, manifest: Manifest, experiment: Experiment) -> Iterator[_CellRows]:
    tables = [split(read_table(results, table, manifest), table) for table in (SUMMARY, RUNS, IMPROVEMENTS)]
    for in_summary, in_runs, in_improvements in zip(*tables, strict=True):
        for summary, runs, improvements in zip(in_summary.series, in_runs.series, in_improvements.series, strict=True):
            cell = experiment.cells[summary.rows.index[0]]
            yield _CellRows(cell, in_summary.keys, summary.name, runs.rows, improvements.rows)


class _IohWriter:
    """Writes each cell's .dat lines as it comes. Cells share JSON files, so those are written last."""

    def __init__(self, folder: Path, experiment: Experiment) -> None:
        self._folder = folder
        self._experiment = experiment
        self._algorithm_folders: dict[str, Path] = {}  # by the algorithm's name
        self._function_ids: dict[str, int] = {}  # by the function's name
        self._descriptions: dict[Path, dict[str, Any]] = {}  # by JSON file

    def add(self, rows: _CellRows) -> None:
        """Write a cell's runs, and add them to the description of its algorithm and function."""
        problem = rows.cell.problem
        function = self._function_of(rows)
        algorithm = self._algorithm_name(rows)
        number = len(self._algorithm_folders) + 1
        folder = self._algorithm_folders.setdefault(algorithm, self._folder / f"{number}-{slug(algorithm)}")

        stem = f"f{function.id}_{slug(function.name)}"
        json_file = folder / f"IOHprofiler_{stem}.json"
        description = self._descriptions.setdefault(json_file, _new_description(function, algorithm, problem))
        dimension = len(problem.widths)
        dat_file = f"data_{stem}/IOHprofiler_f{function.id}_DIM{dimension}.dat"
        scenario = description["scenarios"].setdefault(dat_file, {"dimension": dimension, "path": dat_file, "runs": []})
        scenario["runs"] += _append_runs(folder / dat_file, rows)

    def write_descriptions(self) -> None:
        for file, description in self._descriptions.items():
            scenarios = list(description["scenarios"].values())
            write_text(file, json.dumps(description | {"scenarios": scenarios}, allow_nan=False) + "\n")

    def _function_of(self, rows: _CellRows) -> _IohFunction:
        problem = rows.cell.problem
        if isinstance(problem, Bbob):
            return _IohFunction(problem.id, problem.ioh_name, "unknown_suite")
        details = _details(rows, ["bits", "target", *self._experiment.swept["problem"]])
        name = ", ".join([problem.title, *details])
        if name not in self._function_ids:
            self._function_ids[name] = self._unused_id(name, problem)
        return _IohFunction(self._function_ids[name], name, "gamo")

    def _unused_id(self, name: str, problem: Problem) -> int:
        """Return an id made from what the problem is, so that it is the same in every experiment.

        Another problem very likely has another. If two of this export collide, the later one takes the next id.
        """
        start = int(digest([name, problem.identity()]), 16)
        candidates = (_FREE_IDS[(start + step) % len(_FREE_IDS)] for step in range(len(_FREE_IDS)))
        return next(candidate for candidate in candidates if candidate not in self._function_ids.values())

    def _algorithm_name(self, rows: _CellRows) -> str:
        """Return a name that tells this cell from all others on its function, so that their runs are not mixed."""
        algorithm = ", ".join([rows.cell.algorithm.title, *_details(rows, self._experiment.swept["algorithm"])])
        name_parts = [f"{algorithm} with {rows.representation_name}"]
        if isinstance(rows.cell.problem, Bbob):
            name_parts += self._what_a_bbob_id_leaves_out(rows.cell.problem, rows)
        return ", ".join(name_parts)

    def _what_a_bbob_id_leaves_out(self, problem: Bbob, rows: _CellRows) -> list[str]:
        """Return what tells this problem from the experiment's others, and has no place in the format."""
        bbob_problems = [other for other in self._experiment.problems if isinstance(other, Bbob)]
        keys = [key for key in self._experiment.swept["problem"] if key not in _BBOB_KEYS]
        if len({other.bits for other in bbob_problems}) > 1:
            keys.insert(0, "bits")
        details = _details(rows, keys)
        if len({other.title for other in bbob_problems if other.id == problem.id}) > 1:
            details.insert(0, problem.title)
        return details


def _details(rows: _CellRows, keys: list[str]) -> list[str]:
    """Return words such as "target 7" for those of these keys that the cell has."""
    return named({key: rows.keys[key] for key in keys})


def _new_description(function: _IohFunction, algorithm: str, problem: Problem) -> dict[str, Any]:
    return {
        "version": _IOH_FORMAT_VERSION,
        "suite": function.suite,
        "function_id": function.id,
        "function_name": function.name,
        "maximization": problem.maximise,
        "algorithm": {"name": algorithm, "info": _key_to_x(problem)},
        "attributes": _ATTRIBUTES,
        "scenarios": {},
    }


def _key_to_x(problem: Problem) -> str:
    """Return how to read a point. The format's x holds numbers alone, so a choice is given by its place in a list."""
    names = problem.names or []
    clauses = ["gamo"]
    if names:
        clauses.append(f"x is {', '.join(names)}")
    for variable, choices in problem.choices.items():
        clauses.append(f"{names[variable]} counts from 0 along {json.dumps(choices, ensure_ascii=False)}")
    return "; ".join(clauses)


def _append_runs(dat_file: Path, rows: _CellRows) -> list[dict[str, Any]]:
    """Add a cell's runs to a .dat file, and return their descriptions."""
    problem = rows.cell.problem
    instance = 1
    optimum = 0.0
    if isinstance(problem, Bbob):  # ioh records its values less the optimum
        instance = problem.instance
        optimum = problem.best_value(problem.bits)
    runs = zip(_best_points(problem, rows.runs), _improvements_by_run(rows.improvements, optimum), strict=True)

    descriptions = []
    dat_file.parent.mkdir(parents=True, exist_ok=True)
    with open_text(dat_file, "a") as file:
        for x, improvements in runs:
            evaluations = rows.cell.evaluations
            if _ends_with_no_gain(improvements):  # such a row marks the end of a run that stopped early
                evaluations = improvements.pop().evaluation
            best = improvements[-1]
            described_best = {"evals": best.evaluation, "y": _finite(best.value), "x": x}
            descriptions.append({"instance": instance, "evals": evaluations, "best": described_best})
            file.write(_dat_text(improvements, evaluations))
    return descriptions


def _ends_with_no_gain(improvements: list[_Improvement]) -> bool:
    return len(improvements) > 1 and improvements[-1].value == improvements[-2].value


def _finite(value: float) -> float:
    """Return the largest float in place of an infinity, which JSON does not have."""
    return value if math.isfinite(value) else math.copysign(sys.float_info.max, value)


def _dat_text(improvements: list[_Improvement], evaluations: int) -> str:
    """Return one run's lines: a header, its improvements, and its last evaluation."""
    best = improvements[-1]
    if best.evaluation < evaluations:
        improvements = [*improvements, _Improvement(evaluations, best.value)]
    lines = [" ".join(_ATTRIBUTES)]
    for evaluation, value in improvements:
        written = repr(value) if math.isfinite(value) else "None"
        lines.append(f"{evaluation} {written}")
    return "\n".join(lines) + "\n"


def _best_points(problem: Problem, runs: pd.DataFrame) -> Iterator[list[Any]]:
    """Yield each run's best point, with each choice as its place in its list."""
    places = {}  # by variable, and then by the choice as JSON, since a choice may be a list
    for variable, choices in problem.choices.items():
        places[variable] = {json.dumps(choice): place for place, choice in enumerate(choices)}
    for written in runs["best_x"]:
        point = json.loads(written)
        for variable, place_of in places.items():
            point[variable] = place_of[json.dumps(point[variable])]
        yield point


def _improvements_by_run(rows: pd.DataFrame, optimum: float) -> list[list[_Improvement]]:
    by_run: dict[int, list[_Improvement]] = {}
    columns = [rows[column].tolist() for column in IMPROVEMENTS.columns]
    for run, evaluation, best in zip(*columns, strict=True):
        by_run.setdefault(run, []).append(_Improvement(evaluation, float(best) - optimum))
    return list(by_run.values())
