"""The base class of every algorithm, with all that the rest of gamo asks of one."""

import contextlib
import sys
from typing import Any, ClassVar

import numpy as np

from gamo_cli.engine.budget import Budget
from gamo_cli.engine.evaluator import Stages
from gamo_cli.engine.search import Search
from gamo_cli.problems import Problem
from gamo_cli.reading.definitions import Definition, validate
from gamo_cli.reading.fields import PerBit, chance
from gamo_cli.reading.places import Place
from gamo_cli.representations import Representation
from gamo_cli.support import limits
from gamo_cli.support.errors import ParameterError

AUTO = "auto"  # in place of a number that gamo is to fit to the problem

# Rough times, which only plan the work.
_SECONDS_FOR_A_STEP = 1.5e-5  # of runs that each hold one solution
_SECONDS_FOR_A_GENERATION = 6e-5
_SECONDS_FOR_A_CHILD = 3e-8


class Algorithm(Definition):
    """An algorithm as a config gives it. Its fields are its settings.

    A subclass sets `name` and `default_evaluations`, and defines `run`. One with a population defines `batch` too.
    """

    default_evaluations: ClassVar[int]
    is_baseline: ClassVar[bool] = False  # then its default budget is that of the others
    is_outside: ClassVar[bool] = False  # whether it is a function of the user's that makes one run, and owns its loop
    makes_own_moves: ClassVar[bool] = False  # then under native, it does not mutate by native's step
    most_variables: ClassVar[int] = sys.maxsize  # past these it refuses a problem, and a tuning leaves it out

    # Running

    def run(self, search: Search) -> None:
        """Advance every run of a block to the end of its budget."""
        raise NotImplementedError

    def new_search(self, stages: Stages, budget: Budget, runs: int, rng: np.random.Generator, trace: bool) -> Any:
        """Return what `run` takes: a `Search`, or another kind of search that looks like one."""
        return Search(stages, budget, runs, rng, trace)

    def loaded(self) -> contextlib.AbstractContextManager[None]:
        """Return a context within which any code of the user's is imported, and ready to be run."""
        return contextlib.nullcontext()

    # What it is used on

    def can_use(self, representation: Representation) -> bool:
        """Return whether it can run under this representation."""
        return True

    def needs(self, unusable: Representation) -> str:
        """Return what it works on, in words that explain why it cannot run under this representation."""
        return "bits" if unusable.native_step else "levels, which only native gives"

    def bound_to(
        self, problem: Problem, representation: Representation, evaluations: int | None, generations: int | None = None
    ) -> "Algorithm":
        """Return the algorithm as a cell holds it, for one whose sizes depend on what it is used on."""
        return self

    def fittable_keys(self) -> list[str]:
        """Return the keys that may be given as `auto`. In any other key, such as a user's, that is just a word."""
        return []

    def keys_to_fit(self) -> list[str]:
        """Return the keys that were given as `auto`, and for which `fitted_to` works out a number."""
        return [key for key in self.fittable_keys() if getattr(self, key) == AUTO]

    def fitted_to(self, problem: Problem, generations: int) -> "Algorithm":
        """Return this algorithm with a number for each of `keys_to_fit`."""
        return self

    # Sizes

    def batch(self) -> int:
        """Return the most evaluations that one generation of a run counts."""
        return 1

    def evaluations_in(self, generations: int) -> int:
        """Return how many evaluations a run makes in so many generations, with its random start."""
        return (generations + 1) * self.batch()

    def budget(self, evaluations: int, generations: int | None, curve_points: int | None) -> Budget:
        """Return a run's budget. `generations` is None unless the user gave the budget that way."""
        return Budget(evaluations, self.batch(), curve_points)

    def most_genomes(self, genome_bits: int) -> int:
        """Return the algorithm's limit, if it has one, on the genomes in a generation of one block."""
        return sys.maxsize

    def seconds_to_breed(self, genomes: int, genome_bits: int) -> float:
        """Return roughly how long one block takes to make a generation of so many genomes, less their evaluation."""
        if self.batch() == 1:
            return _SECONDS_FOR_A_STEP
        return _SECONDS_FOR_A_GENERATION + _SECONDS_FOR_A_CHILD * genomes

    # Settings

    def tuning_space(self, problem: Problem, evaluations: int, genome_bits: int) -> dict[str, Any]:
        """Return what `gamo tune` may try for each key: a Range, or a tuple of values."""
        return {}

    def parameters_at(self, genome_bits: int) -> dict[str, Any]:
        """Return the parameters, with a number for each rate that depends on the genome's length, such as 2/L."""
        parameters = self.parameters()
        rates = {key: chance(value, genome_bits) for key, value in parameters.items() if isinstance(value, PerBit)}
        return parameters | rates

    def idle_keys(self) -> set[str]:
        """Return the keys that have no effect, given the values of the others."""
        return set()

    def given_keys(self) -> list[str]:
        """Return the keys that the config states, even if at their defaults."""
        return [key for key in type(self).model_fields if key in self.model_fields_set and key != "label"]

    def with_values(self, values: dict[str, Any]) -> "Algorithm":
        """Return a copy with these values, which are checked as a config's are."""
        given = {key: getattr(self, key) for key in self.model_fields_set}
        return validate(type(self), given | values, Place())


def check_size(population: int, genome_bits: int) -> None:
    """Check that a genome, and a run's whole population, are within the limits."""
    if genome_bits > limits.GENOME_BITS:
        raise ParameterError("problem", f"the genome has {genome_bits:,} bits, and the limit is {limits.GENOME_BITS:,}")
    if population * genome_bits > limits.POPULATION_BITS:
        raise ParameterError(
            "algorithm",
            f"population × genome bits is {population * genome_bits:,}, and the limit is {limits.POPULATION_BITS:,}",
        )
