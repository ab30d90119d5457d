"""An experiment: a checked config, and the cells it expands to."""

import itertools
import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from gamo_cli.algorithms import Algorithm
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.sections import PROBLEMS
from gamo_cli.problems import Problem
from gamo_cli.reading.definitions import Definition, Parameters
from gamo_cli.reading.fields import Choice, Flag, Seed, Whole
from gamo_cli.representations import REPRESENTATIONS, Representation
from gamo_cli.storage.columns import LEADING_COLUMNS, TABLE_COLUMNS, TUNING_COLUMNS
from gamo_cli.support import limits
from gamo_cli.support.hashing import digest

METHODS = ("simulate", "exact")
DEFAULT_RETESTS = 10
# A field of the user's algorithm may have any of these names. Its column then has a prefix.
_TAKEN_COLUMNS = {
    *TABLE_COLUMNS,
    *TUNING_COLUMNS,
    *(key for kind in (*PROBLEMS, *REPRESENTATIONS) for key in kind.model_fields),
}


class Settings(Parameters):
    """The top-level keys that hold one value."""

    generations: Annotated[int, Whole(0, limits.GENERATIONS)] | None = None
    evaluations: Annotated[int, Whole(1, limits.EVALUATIONS)] | None = None
    runs: Annotated[int, Whole(1, limits.RUNS)] = 1000
    seed: Seed = 0
    method: Annotated[str, Choice(*METHODS)] = "simulate"
    save_runs: Flag = True
    curve_points: Annotated[int, Whole(2, limits.CURVE_POINTS)] | None = None
    retests: Annotated[int, Whole(0, limits.RETESTS)] = DEFAULT_RETESTS

    def as_stored(self) -> dict[str, Any]:
        """Return the keys that a folder keeps. `retests` is among them only if set, as older folders lack it."""
        stored = self.model_dump(exclude_none=True)
        if self.retests == DEFAULT_RETESTS:
            del stored["retests"]
        return stored


@dataclass(frozen=True)
class Experiment:
    """A config's definitions, with every sweep expanded, and its settings."""

    algorithms: list[Algorithm]
    problems: list[Problem]
    representations: list[Representation]
    settings: Settings

    @property
    def exact(self) -> bool:
        return self.settings.method == "exact"

    @cached_property
    def cells(self) -> list[Cell]:
        """A cell for each algorithm, problem and representation that can go together, in the config's order."""
        combinations = itertools.product(self.algorithms, self.problems, self.representations)
        return [
            self.cell_of(algorithm, problem, representation)
            for algorithm, problem, representation in combinations
            if algorithm.can_use(representation)
        ]

    def cell_of(self, algorithm: Algorithm, problem: Problem, representation: Representation) -> Cell:
        """Return the cell of these three under the experiment's settings. They need not be among its own."""
        representation = representation.for_widths(problem.widths)
        algorithm = algorithm.bound_to(problem, representation, self.settings.evaluations, self.settings.generations)
        return Cell(
            algorithm,
            problem,
            representation,
            evaluations=self._evaluations_for(algorithm),
            runs=self.settings.runs,
            seed=self.settings.seed,
            exact=self.exact,
            curve_points=self.settings.curve_points,
            given_generations=self.settings.generations,
            retests=self.settings.retests,
        )

    def _evaluations_for(self, algorithm: Algorithm) -> int:
        """Return the budget of each run. By default a baseline gets the largest of those that are held to it."""
        if self.settings.generations is not None:
            return algorithm.evaluations_in(self.settings.generations)
        if self.settings.evaluations is not None:
            return self.settings.evaluations
        rivals = [rival for rival in self.algorithms if not rival.is_baseline]
        if algorithm.is_baseline and rivals:
            return max(rival.default_evaluations for rival in rivals)
        return algorithm.default_evaluations

    def _sections(self) -> dict[str, Sequence[Definition]]:
        return {"algorithm": self.algorithms, "problem": self.problems, "representations": self.representations}

    @cached_property
    def swept(self) -> dict[str, list[str]]:
        """For each section, the parameters that get a column."""
        swept = {}
        for section, entries in self._sections().items():
            swept[section] = [key for key in varying_parameters(entries) if key not in LEADING_COLUMNS]
        if "alignment" not in swept["problem"] and any(problem.alignment == "random" for problem in self.problems):
            swept["problem"].append("alignment")  # what a comparison may claim depends on it
        return swept

    @property
    def key_columns(self) -> list[str]:
        """The columns that say which cell a row belongs to."""
        return [*LEADING_COLUMNS, *itertools.chain(*self.swept.values())]

    def keys_of(self, cell: Cell) -> dict[str, Any]:
        """Return the values that start each of the cell's rows, by column."""
        keys = {
            "algorithm": cell.algorithm.title,
            "problem": cell.problem.title,
            "representation": cell.representation.title,
            "bits": cell.problem.bits,
            "target": cell.problem.parameters().get("target"),
        }
        parts = {"algorithm": cell.algorithm, "problem": cell.problem, "representations": cell.representation}
        for section, part in parts.items():
            values = column_values(part)
            keys |= {key: values.get(key) for key in self.swept[section]}
        # These are also columns of the summary, where every problem has its own.
        return keys | {key: value for key, value in cell.aims().items() if key in keys}

    def fingerprint(self) -> dict[str, Any]:
        """Return a description that is equal for two experiments just when they write the same tables."""
        return self._described_by(lambda entry: {**entry.fingerprint(), "label": entry.title})

    def as_config(self, folder: Path) -> dict[str, Any]:
        """Return the config that recreates it, for a file kept in `folder`."""
        return self._described_by(lambda entry: entry.as_config(folder))

    def _described_by(self, describe: Callable[[Definition], dict[str, Any]]) -> dict[str, Any]:
        """Return a mapping in the shape of a config, with each entry as `describe` gives it."""
        sections = {section: list(map(describe, entries)) for section, entries in self._sections().items()}
        return {**sections, **self.settings.as_stored()}

    @property
    def job_name(self) -> str:
        """The name that its checkpoints are listed under.

        It stays when the user's code or data changes, so that the new job takes the place of a stopped one.
        """
        identities = [[entry.identity() for entry in entries] for entries in self._sections().values()]
        return digest([identities, dict(self.settings)])


def column_values(entry: Definition) -> dict[str, Any]:
    """Return an entry's parameters by column, each in a form that fits one field of a table."""
    values = {}
    for key, value in entry.parameters().items():
        if entry.keyed and key == entry.name:
            continue  # a table, schedule or function is known by its label alone
        column = key
        if isinstance(entry, Algorithm) and key in _TAKEN_COLUMNS:
            column = f"algorithm_{key}"
        if isinstance(value, list | tuple | dict):
            value = json.dumps(value, ensure_ascii=False)
        values[column] = value
    return values


def varying_parameters(entries: Sequence[Definition]) -> list[str]:
    """Return the columns of the parameters that differ between entries with the same title."""
    by_title = defaultdict(list)
    for entry in entries:
        by_title[entry.title].append(column_values(entry))
    varying: list[str] = []
    for namesakes in by_title.values():
        columns = dict.fromkeys(itertools.chain(*namesakes))  # each once, in order
        for column in columns:
            distinct_values = {values.get(column) for values in namesakes}
            if len(distinct_values) > 1 and column not in varying:
                varying.append(column)
    return varying
