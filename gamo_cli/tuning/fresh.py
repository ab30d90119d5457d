"""The experiment that ends a tuning: each representation at its best, at its defaults, and under random search."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from gamo_cli.algorithms import Algorithm, RandomSearch
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.representations import Representation
from gamo_cli.support.hashing import digest

TUNED, DEFAULTS = "tuned", "defaults"  # the algorithms' labels in the tables


@dataclass(frozen=True)
class FreshRuns(Experiment):
    """Its algorithms are those that were given. Each representation has its own cells, which are made from them."""

    tuning: dict[str, Any] = field(default_factory=dict)
    pairs: list[tuple[Algorithm, Representation]] = field(default_factory=list)

    @cached_property
    def cells(self) -> list[Cell]:
        return [
            self.cell_of(algorithm, problem, representation)
            for label in (TUNED, DEFAULTS, RandomSearch.name)
            for problem in self.problems
            for algorithm, representation in self.pairs
            if algorithm.title == label
        ]

    @cached_property
    def swept(self) -> dict[str, list[str]]:
        return Experiment(self.algorithms[:1], self.problems, self.representations, self.settings).swept

    @property
    def job_name(self) -> str:
        return digest([super().job_name, self.tuning])

    def fingerprint(self) -> dict[str, Any]:
        return super().fingerprint() | {"tuning": self.tuning}

    def as_config(self, folder: Path) -> dict[str, Any]:
        """For gamo tune, so what was left open stays so."""
        config = super().as_config(folder)
        for entry, algorithm in zip(config["algorithm"], self.algorithms, strict=True):
            for key in set(algorithm.parameters()) - set(algorithm.given_keys()):
                del entry[key]
        return config
