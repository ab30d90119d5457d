"""The entry of the config that names an outside optimiser."""

import contextlib
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pydantic

from gamo_cli.algorithms.ask_tell.fields import Field, searched_in
from gamo_cli.algorithms.outside.parameters import fields_of_function, without_partials
from gamo_cli.algorithms.outside.run import Optimiser
from gamo_cli.algorithms.outside.search import OutsideSearch
from gamo_cli.algorithms.users_entry import UsersEntry
from gamo_cli.engine.algorithm import Algorithm
from gamo_cli.engine.budget import DEFAULT_UNEVEN_CURVE_POINTS, Budget, CallBudget
from gamo_cli.engine.evaluator import Stages
from gamo_cli.problems import Problem
from gamo_cli.reading.fields import Flag
from gamo_cli.reading.places import Place
from gamo_cli.representations import Representation
from gamo_cli.representations.schedules import Schedule
from gamo_cli.support.errors import ParameterError
from gamo_cli.support.hashing import digest
from gamo_cli.support.threads import limited_threads
from gamo_cli.user_code.sources import CallableSource, Source, SourceField, read_source

# A rough time, which only plans the work. Libraries take from a tenth of this to twenty times as long.
_SECONDS_FOR_A_CALL = 3e-4


class OutsideAlgorithm(UsersEntry):
    """Any optimiser, as rivals.py:scipy_de, with its parameters as keys. gamo runs that file."""

    name = "function"
    default_evaluations = 5000
    is_outside = True
    makes_own_moves = True

    source: SourceField = pydantic.Field(alias="function")
    on_levels: Flag = False

    @classmethod
    def read_fields(cls, entry: Mapping[str, Any], place: Place) -> dict[str, Field]:
        written = entry["function"]
        source = read_source(written, place)
        written_keys = tuple(map(str, entry))

        def read_once() -> dict[str, Field]:
            with source.loaded() as function:
                return fields_of_function(function, _named_source(source).name, written_keys)

        reference = id(source) if isinstance(source, CallableSource) else written
        return place.once(("parameters", reference, written_keys), read_once)

    # What it is

    @cached_property
    def _named(self) -> Source:
        return _named_source(self.source)

    def default_title(self) -> str:
        return self._named.name

    def parameters(self) -> dict[str, Any]:
        return {"on_levels": self.on_levels, **super().parameters()}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        fingerprint = super().fingerprint(strict)
        if self._named is not self.source:
            fingerprint["its code"] = digest([fingerprint["its code"], self._named.fingerprint()])
        return fingerprint

    def tuning_space(self, problem: Problem, evaluations: int, genome_bits: int) -> dict[str, Any]:
        return searched_in(self._fields)

    # What it is used on

    def can_use(self, representation: Representation) -> bool:
        return self.on_levels == bool(representation.native_step) and not isinstance(representation, Schedule)

    def needs(self, unusable: Representation) -> str:
        if isinstance(unusable, Schedule) and not self.on_levels:
            return "one code for a whole run"
        if not self.on_levels:
            return "bits unless it has on_levels: true"
        return super().needs(unusable)

    def bound_to(
        self, problem: Problem, representation: Representation, evaluations: int | None, generations: int | None = None
    ) -> Algorithm:
        if generations is not None:
            raise ParameterError(
                "generations", f"gamo cannot see the generations of {self.title}. Give the budget as evaluations."
            )
        return self

    def budget(self, evaluations: int, generations: int | None, curve_points: int | None) -> Budget:
        return CallBudget(evaluations, batch=1, curve_points=curve_points or DEFAULT_UNEVEN_CURVE_POINTS)

    def seconds_to_breed(self, genomes: int, genome_bits: int) -> float:
        return _SECONDS_FOR_A_CALL * genomes

    # Running

    @contextlib.contextmanager
    def loaded(self) -> Iterator[None]:
        with self.source.loaded(), limited_threads():
            yield

    def new_search(self, stages: Stages, budget: Budget, runs: int, rng: np.random.Generator, trace: bool) -> Any:
        assert isinstance(budget, CallBudget)
        evaluator, _ = next(stages)
        values = self.parameters_at(genome_bits=evaluator.layout.length)
        optimiser = Optimiser(
            function=self.source.load(),
            name=self.default_title(),
            settings={field.attribute: values[key] for key, field in self._fields.items()},
            changed_settings=self.changed_values(),
            is_from_python=isinstance(self.source, CallableSource),
        )
        return OutsideSearch(optimiser, evaluator, budget, runs, rng, trace)

    def run(self, search: Any) -> None:
        search.advance()


def _named_source(source: Source) -> Source:
    """Return the source that has the optimiser's name and code, which a `functools.partial` hides."""
    if isinstance(source, CallableSource) and without_partials(source.function) is not source.function:
        return CallableSource(without_partials(source.function))
    return source
