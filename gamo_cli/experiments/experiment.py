"""An experiment: a checked config, and the cells it expands to."""

import itertools
import json
from collections import defaultdict
from collections.abc import Sequence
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
# A field of the user's algorithm may have any of these names. Its column then has a prefix.
_OTHER_COLUMNS = {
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


@dataclass(frozen=True)
class Experiment:
    algorithms: list[Algorithm]
    problems: list[Problem]
    representations: list[Representation]
    settings: Settings

    @property
    def exact(self) -> bool:
        return self.settings.method == "exact"

    @cached_property
    def cells(self) -> list[Cell]:
        every = itertools.product(*self._sections().values())
        return [self.cell_of(*parts) for parts in every if parts[0].can_use(parts[2])]

    def cell_of(self, algorithm: Algorithm, problem: Problem, representation: Representation) -> Cell:
        own, code = self.settings, representation.for_widths(problem.widths)
        algorithm = algorithm.bound_to(problem, code, own.evaluations)
        settings = own.runs, own.seed, self.exact, own.curve_points, own.generations
        return Cell(algorithm, problem, code, self._budget(algorithm), *settings)

    def _budget(self, algorithm: Algorithm) -> int:
        if self.settings.generations is not None:
            return algorithm.evaluations_in(self.settings.generations)
        rivals = [other for other in self.algorithms if algorithm.is_baseline and not other.is_baseline]
        return self.settings.evaluations or max(own.default_evaluations for own in rivals or [algorithm])

    def _sections(self) -> dict[str, Sequence[Any]]:
        return {"algorithm": self.algorithms, "problem": self.problems, "representations": self.representations}

    @cached_property
    def swept(self) -> dict[str, list[str]]:
        """For each section, the parameters that get a column."""
        swept = {
            section: [key for key in varying_parameters(entries) if key not in LEADING_COLUMNS]
            for section, entries in self._sections().items()
        }
        if "alignment" not in swept["problem"] and any(problem.alignment == "random" for problem in self.problems):
            swept["problem"].append("alignment")  # what a comparison may claim depends on it
        return swept

    @property
    def key_columns(self) -> list[str]:
        return [*LEADING_COLUMNS, *itertools.chain(*self.swept.values())]

    def keys_of(self, cell: Cell) -> dict[str, Any]:
        """The values that start each of the cell's rows."""
        parts = (cell.algorithm, cell.problem, cell.representation)
        leading = [*(part.title for part in parts), cell.problem.bits, cell.problem.parameters().get("target")]
        keys = dict(zip(LEADING_COLUMNS, leading, strict=True))
        for part, swept in zip(parts, self.swept.values(), strict=True):
            values = column_values(part)
            keys |= {key: values.get(key) for key in swept}
        # These are also columns of the summary, where every problem has its own.
        return keys | {key: value for key, value in cell.aims().items() if key in keys}

    def fingerprint(self) -> dict[str, Any]:
        """Equal for two experiments just when they write the same tables."""
        sections = {
            section: [{**entry.fingerprint(), "label": entry.title} for entry in entries]
            for section, entries in self._sections().items()
        }
        return {**sections, **self.settings.model_dump(exclude_none=True)}

    @property
    def job_name(self) -> str:
        """It stays when the user's code or data changes, so that the new job takes the place of a stopped one."""
        return digest(
            [[[entry.identity() for entry in entries] for entries in self._sections().values()], dict(self.settings)]
        )

    def as_config(self, folder: Path) -> dict[str, Any]:
        sections = {
            section: [entry.as_config(folder) for entry in entries] for section, entries in self._sections().items()
        }
        return {**sections, **self.settings.model_dump(exclude_none=True)}


def column_values(entry: Definition) -> dict[str, Any]:
    """The parameters that fit a table's cell. A table, schedule or function is known by its label alone."""
    values = {key: value for key, value in entry.parameters().items() if not (entry.keyed and key == entry.name)}
    if isinstance(entry, Algorithm):
        values = {"algorithm_" * (key in _OTHER_COLUMNS) + key: own for key, own in values.items()}
    nested = (key for key, own in values.items() if isinstance(own, list | tuple | dict))
    return values | {key: json.dumps(values[key], ensure_ascii=False) for key in nested}


def varying_parameters(entries: Sequence[Definition]) -> list[str]:
    """The parameters that differ between entries with the same title."""
    by_title = defaultdict(list)
    for entry in entries:
        by_title[entry.title].append(column_values(entry))
    varying = [
        key
        for namesakes in by_title.values()
        for key in dict.fromkeys(itertools.chain(*namesakes))
        if len({values.get(key) for values in namesakes}) > 1
    ]
    return list(dict.fromkeys(varying))
