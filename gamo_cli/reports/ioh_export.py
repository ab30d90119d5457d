"""IOHprofiler's format: for each cell, a JSON file that describes its runs and a .dat file of their improvements."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.experiments.experiment import Experiment
from gamo_cli.problems import Problem
from gamo_cli.statistics.groups import Group, Series, split
from gamo_cli.storage.columns import IMPROVEMENTS, RUNS, SUMMARY
from gamo_cli.storage.csv_writer import open_text, write_text
from gamo_cli.storage.manifest import Manifest
from gamo_cli.storage.results import read_table
from gamo_cli.support.paths import slug

_IOH_FORMAT_VERSION = "0.3.18"
_ATTRIBUTES = ["evaluations", "raw_y"]


def export_ioh(results: Path, manifest: Manifest, folder: Path, experiment: Experiment) -> None:
    """To IOHprofiler, an algorithm is one of gamo's with a representation; all other keys name a function."""
    algorithm_columns = experiment.swept["algorithm"]
    tables = [split(read_table(results, table, manifest), table) for table in (SUMMARY, RUNS, IMPROVEMENTS)]
    function_ids: dict[str, int] = {}
    cells = 0
    for group, *others in zip(*tables, strict=True):
        algorithm = _name(group, ["algorithm", *algorithm_columns])
        function = _name(group, [key for key in group.keys if key not in ("algorithm", *algorithm_columns)])
        function_id = function_ids.setdefault(function, len(function_ids) + 1)
        for summary, runs, improvements in zip(group.series, *(other.series for other in others), strict=True):
            cells += 1
            name, cell = f"{algorithm} with {summary.name}", summary.rows.iloc[0]
            problem = experiment.cells[summary.rows.index[0]].problem
            home = folder / f"{cells}-{slug(name)}"
            description = {
                "version": _IOH_FORMAT_VERSION,
                "suite": "gamo",
                "function_id": function_id,
                "function_name": function,
                "maximization": cell["goal"] == "max",
                "algorithm": {"name": name, "info": _info(problem)},
                "attributes": _ATTRIBUTES,
                "scenarios": [
                    _write_scenario(home, function_id, problem, runs, improvements, int(cell["evaluations"]))
                ],
            }
            write_text(home / f"IOHprofiler_f{function_id}_{slug(function)}.json", json.dumps(description) + "\n")


def _info(problem: Problem) -> str:
    """The format's x holds numbers alone, so a choice is given by its place in a list, and the lists are here."""
    names = problem.names or []
    lists = (
        f"{names[n]} counts from 0 along {json.dumps(own, ensure_ascii=False)}" for n, own in problem.choices.items()
    )
    return "; ".join(["gamo", *[f"x is {', '.join(names)}"] * bool(names), *lists])


def _name(group: Group, columns: list[str]) -> str:
    title, *details = columns
    named = [f"{key} {group.keys[key]}" for key in details if group.keys[key] is not None]
    return ", ".join([group.keys[title], *named])


def _write_scenario(
    home: Path, function_id: int, problem: Problem, runs: Series, improvements: Series, budget: int
) -> dict[str, Any]:
    points = [json.loads(x) for x in runs.rows["best_x"]]
    for index, choices in problem.choices.items():
        places = {json.dumps(choice): place for place, choice in enumerate(choices)}
        for x in points:
            x[index] = places[json.dumps(x[index])]
    path = f"data_f{function_id}/IOHprofiler_f{function_id}_DIM{len(points[0])}.dat"
    (home / path).parent.mkdir(parents=True)
    described = []
    with open_text(home / path) as file:
        for x, steps in zip(points, _steps_of_each_run(improvements.rows), strict=True):
            evaluation, best = steps[-1]
            described.append({"instance": 1, "evals": budget, "best": {"evals": evaluation, "y": best, "x": x}})
            closing = [(budget, best)] if evaluation < budget else []
            file.write(" ".join(_ATTRIBUTES) + "\n" + "".join(f"{at} {y!r}\n" for at, y in steps + closing))
    return {"dimension": len(points[0]), "path": path, "runs": described}


def _steps_of_each_run(rows: pd.DataFrame) -> list[list[tuple[int, float]]]:
    steps: dict[int, list[tuple[int, float]]] = {}
    for run, evaluation, best in zip(*(rows[column].tolist() for column in IMPROVEMENTS.columns), strict=True):
        steps.setdefault(run, []).append((evaluation, float(best)))
    return list(steps.values())
