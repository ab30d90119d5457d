"""The experiment that ends a tuning: each representation at its best, at its defaults, and under random search."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from gamo_cli.algorithms import Algorithm, RandomSearch
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.representations import Representation
from gamo_cli.statistics.tuned import DEFAULTS, TUNED
from gamo_cli.support.hashing import digest


@dataclass(frozen=True)
class Team:
    """Algorithms that race together, known by what the algorithm column says of their fresh runs.

    gamo's own are one team. Each outside optimiser is another, so that it gets fresh runs even if it loses.
    """

    tuned_label: str
    defaults_label: str  # the same as `tuned_label` for an outside optimiser that has nothing to choose


FIRST_TEAM = Team(TUNED, DEFAULTS)  # gamo's own algorithms, or the first outside optimiser if the config has none


@dataclass(frozen=True)
class Lineup:
    """One representation, and the algorithms under which it gets fresh runs."""

    representation: Representation
    team: Team
    tuned: Algorithm
    defaults: Algorithm

    @cached_property
    def algorithms(self) -> dict[str, Algorithm]:
        """By label. These labels take the place of any that the user gave."""
        return {
            label: algorithm.model_copy(update={"label": label})
            for label, algorithm in [(self.team.tuned_label, self.tuned), (self.team.defaults_label, self.defaults)]
        }


@dataclass(frozen=True)
class FreshRuns(Experiment):
    """An experiment whose cells come from its lineups, and whose `algorithms` are those that the config gave.

    Its fingerprint does not depend on the lineups, so it can claim the folder before anything is chosen.
    """

    request: dict[str, Any] = field(default_factory=dict)  # what gamo tune was asked for, as the manifest keeps it
    lineups: list[Lineup] = field(default_factory=list)

    @cached_property
    def cells(self) -> list[Cell]:
        """Those of each team in turn, and then those of random search under every representation."""
        searches: dict[str, dict[int, tuple[Algorithm, Representation]]] = {}  # by label, and representation's id
        for lineup in self.lineups:
            for label, algorithm in lineup.algorithms.items():
                searches.setdefault(label, {})[id(lineup.representation)] = (algorithm, lineup.representation)
        searches[RandomSearch.name] = {
            id(lineup.representation): (RandomSearch(), lineup.representation) for lineup in self.lineups
        }

        cells = []
        for labelled in searches.values():
            for problem in self.problems:
                cells += [self.cell_of(algorithm, problem, code) for algorithm, code in labelled.values()]
        return cells

    @cached_property
    def swept(self) -> dict[str, list[str]]:
        """The parameters that get a column. No algorithm's do, since each lineup has its own."""
        return Experiment(self.algorithms[:1], self.problems, self.representations, self.settings).swept

    @property
    def job_name(self) -> str:
        return digest([super().job_name, self.request])

    def fingerprint(self) -> dict[str, Any]:
        return super().fingerprint() | {"tuning": self.request}

    def as_config(self, folder: Path) -> dict[str, Any]:
        """Return a config for gamo tune, in which the keys that were left open stay so."""
        config = super().as_config(folder)
        for entry, algorithm in zip(config["algorithm"], self.algorithms, strict=True):
            for key in set(algorithm.parameters()) - set(algorithm.given_keys()):
                del entry[key]
        return config
