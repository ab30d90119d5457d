"""An AskTell class as an `Algorithm`: an entry of the config, whose keys are the class's fields."""

import contextlib
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import PrivateAttr, create_model

from gamo_cli.algorithms.ask_tell.base import AskTell, Space
from gamo_cli.algorithms.ask_tell.calls import Calls
from gamo_cli.algorithms.ask_tell.fields import Field, fields_of, searched_in
from gamo_cli.algorithms.ask_tell.instances import new_instance
from gamo_cli.algorithms.ask_tell.search import AskTellSearch
from gamo_cli.algorithms.ask_tell.separate_calls import SeparateCalls
from gamo_cli.algorithms.ask_tell.trial import AlgorithmTrial, try_out
from gamo_cli.engine.algorithm import Algorithm, check_size
from gamo_cli.engine.budget import DEFAULT_UNEVEN_CURVE_POINTS, Budget, UnevenBudget
from gamo_cli.engine.evaluator import Stages
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.support.notices import Level, Notice, Topic

_BITS_IN_BLOCK = 2**20  # of a generation's genomes, which take a byte for each bit and should fit the cache
_SEPARATE_RUNS_IN_BLOCK = 50  # enough to share the cost of an evaluation, and few enough to spread over workers

# Rough times, which only plan the work.
_SECONDS_FOR_AN_ASK = 2e-4
_SECONDS_FOR_A_SEPARATE_ASK = 1e-4  # of one run
_SECONDS_FOR_A_CHILD = 1e-7
_SECONDS_FOR_A_BIT = 2e-9


class AskTellAlgorithm(Algorithm):
    """What the built-in AskTell classes and the user's share.

    A class does not state its sizes. They are measured in a trial, when `bound_to` gives it a problem.
    """

    default_evaluations = 5000
    makes_own_moves = True

    _fields: dict[str, Field] = PrivateAttr()  # by key
    _trials: dict[object, AlgorithmTrial] = PrivateAttr(default_factory=dict)  # by what it can see of a problem
    _trial: AlgorithmTrial | None = PrivateAttr(None)  # once it is bound to a problem
    _follows_schedule: bool = PrivateAttr(False)

    def algorithm_class(self) -> type[AskTell]:
        """Return the AskTell class, importing it if need be."""
        raise NotImplementedError

    @contextlib.contextmanager
    def loaded(self) -> Iterator[None]:
        self.algorithm_class()
        yield

    @property
    def on_levels(self) -> bool:
        return bool(self.algorithm_class().on_levels)

    @property
    def trial(self) -> AlgorithmTrial:
        assert self._trial is not None
        return self._trial

    def instance(self, space: Space) -> AskTell:
        """Return an instance of the class with this entry's settings."""
        settings = self.parameters_at(genome_bits=int(space.widths.sum()))
        attributes = {field.attribute: settings.get(key) for key, field in self._fields.items()}
        return new_instance(self.algorithm_class(), attributes, space)

    def new_search(self, stages: Stages, budget: Budget, runs: int, rng: np.random.Generator, trace: bool) -> Any:
        assert isinstance(budget, UnevenBudget)
        return AskTellSearch(partial(self._calls_for, runs), stages, budget, runs, rng, trace)

    def _calls_for(self, runs: int, space: Space) -> Calls | SeparateCalls:
        if self.trial.shares_draws:
            return SeparateCalls([Calls(self.instance(space), self.trial.seconds) for _ in range(runs)])
        return Calls(self.instance(space), usual_seconds=self.trial.seconds * runs)

    def run(self, search: Any) -> None:
        search.advance()

    def can_use(self, representation: Representation) -> bool:
        return self.on_levels == bool(representation.native_step)

    def bound_to(
        self, problem: Problem, representation: Representation, evaluations: int | None, generations: int | None = None
    ) -> Algorithm:
        """Return a copy that has been through a trial. Problems that look the same to the class share one."""
        genome_bits = representation.genome_bits(problem.widths)
        check_size(self.parameters().get("population", 1), genome_bits)
        visible = (
            genome_bits,
            problem.level_counts,
            tuple(problem.choices),
            problem.maximise,
            problem.has_constraints,
            evaluations,
            generations,
        )
        if visible not in self._trials:
            budget = evaluations or self.default_evaluations
            trial = try_out(self.algorithm_class(), self.instance, problem, representation, budget, generations)
            self._trials[visible] = trial

        _, end_of_first_code = next(representation.phases())
        bound = self.model_copy()
        bound._trial = self._trials[visible]
        bound._trials = {}
        bound._follows_schedule = end_of_first_code is not None
        return bound

    def notes(self) -> Iterator[Notice]:
        for text in self.trial.notes:
            yield Notice(Level.NOTE, Topic.CALLING, text, self.title)

    def caveats(self, generations: int) -> Iterator[Notice]:
        for text in self.trial.warnings:
            yield Notice(Level.WARNING, Topic.CALLING, text, self.title)
        if self._follows_schedule and self.trial.extra_arrays:
            text = (
                f"a schedule re-encodes the genomes of {self.title}, and not the arrays that it keeps of its own "
                f"({', '.join(self.trial.extra_arrays)}). Any of those that speak of bits will be out of date."
            )
            yield Notice(Level.WARNING, Topic.SETTING, text, self.title)

    def batch(self) -> int:
        return max(self.trial.population, self.trial.widest_ask)

    def evaluations_in(self, generations: int) -> int:
        return self.trial.population + generations * self.trial.widest_ask

    def budget(self, evaluations: int, generations: int | None, curve_points: int | None) -> Budget:
        if curve_points is None and generations is None:
            curve_points = DEFAULT_UNEVEN_CURVE_POINTS
        return UnevenBudget(evaluations, batch=1, curve_points=curve_points, asks=generations)

    def most_genomes(self, genome_bits: int) -> int:
        most_genomes = _BITS_IN_BLOCK // genome_bits
        if self.trial.shares_draws:
            return min(most_genomes, _SEPARATE_RUNS_IN_BLOCK * self.batch())
        return most_genomes

    def seconds_to_breed(self, genomes: int, genome_bits: int) -> float:
        seconds = _SECONDS_FOR_AN_ASK + genomes * (_SECONDS_FOR_A_CHILD + _SECONDS_FOR_A_BIT * genome_bits)
        if self.trial.shares_draws:
            seconds += genomes / self.batch() * _SECONDS_FOR_A_SEPARATE_ASK
        return seconds

    def tuning_space(self, problem: Problem, evaluations: int, genome_bits: int) -> dict[str, Any]:
        return searched_in(self._fields)


class _BuiltIn(AskTellAlgorithm):
    """The base of the entries that `built_in` makes."""

    written_as: ClassVar[type[AskTell]]
    written_fields: ClassVar[dict[str, Field]]

    def model_post_init(self, context: Any) -> None:
        self._fields = self.written_fields

    def algorithm_class(self) -> type[AskTell]:
        return self.written_as


def built_in(name: str, algorithm_class: type[AskTell]) -> type[Algorithm]:
    """Return the config entry for one of gamo's AskTell classes.

    gamo_cli.algorithms must keep it under the class's name, since that is where pickle will look for it.
    """
    fields = fields_of(algorithm_class)
    keys: dict[str, Any] = {key: (Annotated[Any, field.kind], field.default) for key, field in fields.items()}
    entry = create_model(
        algorithm_class.__name__,
        __base__=_BuiltIn,
        __module__="gamo_cli.algorithms",
        __doc__=algorithm_class.__doc__,
        **keys,
    )
    entry.name = name
    entry.written_as = algorithm_class
    entry.written_fields = fields
    return entry
