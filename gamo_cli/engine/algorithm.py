"""What every algorithm offers."""

import sys
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from gamo_cli.engine.budget import Budget
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.search import Search
from gamo_cli.problems import Problem
from gamo_cli.reading.definitions import Definition, validate
from gamo_cli.reading.fields import PerBit, chance
from gamo_cli.reading.places import Place
from gamo_cli.representations import Representation
from gamo_cli.support import limits
from gamo_cli.support.errors import ParameterError

AUTO = "auto"  # in place of a number that gamo is to fit to the problem


class Algorithm(Definition):
    default_evaluations: ClassVar[int]
    is_baseline: ClassVar[bool] = False  # then its default budget is that of the others
    makes_own_moves: ClassVar[bool] = False  # then under native, it does not mutate by native's step

    def can_use(self, representation: Representation) -> bool:
        return True

    def bound_to(self, problem: Problem, representation: Representation, evaluations: int | None) -> "Algorithm":
        """As a cell holds it. The methods below may need to know what it is used on."""
        return self

    def load(self) -> None:
        """Import any code of the user's."""

    def batch(self) -> int:
        """The most evaluations that a generation counts."""
        return 1

    def evaluations_in(self, generations: int) -> int:
        """With the random start."""
        return (generations + 1) * self.batch()

    def budget(self, evaluations: int, generations: int | None, curve_points: int | None) -> Budget:
        """`generations` is None unless the user gave the budget that way."""
        return Budget(evaluations, self.batch(), curve_points)

    def most_genomes(self, genome_bits: int) -> int:
        """In a generation of one block, if it has a limit of its own."""
        return sys.maxsize

    def seconds_to_breed(self, genomes: int, genome_bits: int) -> float:
        """Roughly, for a generation of one block."""
        return 6e-5 + 3e-8 * genomes if self.batch() > 1 else 1.5e-5

    def keys_to_fit(self) -> list[str]:
        """Return the keys that were given as `auto`, and for which `fitted_to` works out a number."""
        return [key for key in self.fittable_keys() if getattr(self, key) == AUTO]

    def fittable_keys(self) -> list[str]:
        """Return the keys that may be given as `auto`. In any other key, such as a user's, that is just a word."""
        return []

    def fitted_to(self, problem: Problem, generations: int) -> "Algorithm":
        """Return this algorithm with a number for each of `keys_to_fit`."""
        return self

    def searched(self, problem: Problem, evaluations: int, genome_bits: int) -> dict[str, Any]:
        """What `gamo tune` may try for each key: a Range, or a tuple of values."""
        return {}

    def parameters_at(self, genome_bits: int) -> dict[str, Any]:
        """With a number for each rate that depends on the genome's length."""
        values = self.parameters()
        return values | {key: chance(own, genome_bits) for key, own in values.items() if isinstance(own, PerBit)}

    def idle_keys(self) -> set[str]:
        """Those that have no effect, given the others."""
        return set()

    def given_keys(self) -> list[str]:
        """Those that were not left at their defaults by being left out."""
        return [key for key in type(self).model_fields if key in self.model_fields_set and key != "label"]

    def with_values(self, values: dict[str, Any]) -> "Algorithm":
        return validate(type(self), {key: getattr(self, key) for key in self.model_fields_set} | values, Place())

    def search(
        self,
        evaluators: Iterator[tuple[Evaluator, float]],
        budget: Budget,
        runs: int,
        rng: np.random.Generator,
        trace: bool,
    ) -> Any:
        """What `run` takes."""
        return Search(evaluators, budget, runs, rng, trace)

    def run(self, search: Search) -> None:
        """Advance every run of a block to the end of its budget."""
        raise NotImplementedError


def check_size(population: int, genome_bits: int) -> None:
    if genome_bits > limits.GENOME_BITS:
        raise ParameterError("problem", f"the genome has {genome_bits:,} bits, and the limit is {limits.GENOME_BITS:,}")
    if population * genome_bits > limits.POPULATION_BITS:
        raise ParameterError(
            "algorithm",
            f"population × genome bits is {population * genome_bits:,}, and the limit is {limits.POPULATION_BITS:,}",
        )
