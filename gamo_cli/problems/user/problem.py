"""The user's own objective function as a problem."""

import contextlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, PrivateAttr, ValidationInfo, WithJsonSchema, model_validator

from gamo_cli.problems.base import Evaluate
from gamo_cli.problems.grid import BoundedProblem
from gamo_cli.problems.user.objective import Noise, Objective
from gamo_cli.problems.user.sources import CallableSource, FileSource, Source
from gamo_cli.problems.user.trial import MOST_FURTHER_POINTS, Trial, first_count, still_holds, try_out
from gamo_cli.reading.fields import Bits, Choice, Flag, Real, Text
from gamo_cli.reading.places import Place
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.support.hashing import digest

EARLIER_TRIALS = "earlier trials"  # in Place.found: those that a stopped job made

_GOAL = Choice("min", "max", minimise="min", minimize="min", maximise="max", maximize="max")


def _read_source(value: Any, info: ValidationInfo) -> Source:
    place: Place = info.context or Place()
    if callable(value):
        return place.once(id(value), lambda: CallableSource(value))
    return FileSource.read(Text().read(value), place)


class UserFunction(BoundedProblem):
    """Your own function, as my_model.py:cost. gamo runs that file."""

    name = "function"
    keyed = True
    tabulate = False
    may_be_infeasible = True

    function: Annotated[Source, PlainValidator(_read_source), WithJsonSchema({"type": "string", "pattern": ".:."})]
    bits: Bits = 16
    goal: Annotated[str, _GOAL] = "min"
    optimum: Annotated[float, Real()] | None = None
    vectorized: Flag = True
    cache: Flag | None = None

    _trial: Trial = PrivateAttr()
    _trial_key: str = PrivateAttr()
    _is_one_point_unasked: bool = PrivateAttr()

    @model_validator(mode="after")
    def _try_it(self, info: ValidationInfo) -> "UserFunction":
        place: Place = info.context or Place()
        points, may_choose = self.trial_points(), "vectorized" not in self.model_fields_set
        key = self._trial_key = digest([self.cache_name, points.tolist(), may_choose, self.vectorized])

        def find_out() -> Trial:
            earlier = place.found.get(EARLIER_TRIALS, {}).get(key)
            if earlier and still_holds(earlier, self.objective, points):
                return earlier
            return try_out(self.objective, points, self.random_points(MOST_FURTHER_POINTS, seed=1).T, may_choose)

        try:
            self._trial = place.once(key, find_out)
        except InputError as error:
            raise ParameterError("function", str(error)) from error
        self._is_one_point_unasked = self.vectorized and not self._trial.vectorized
        self.settle("vectorized", self._trial.vectorized)
        return self

    def trial_points(self) -> Array:
        return self.random_points(first_count(self.variables), seed=0).T

    @property
    def trial(self) -> Trial:
        return self._trial

    @property
    def trial_key(self) -> str:
        """A digest of all that the trial depends on."""
        return self._trial_key

    @cached_property
    def cache_name(self) -> str:
        """The same for problems that differ only in where they call the function, or in what counts as a hit."""
        return digest([self.function.fingerprint(strict=True), self.function.reference(Path("/")), self.goal])

    @property
    def objective(self) -> Objective:
        return Objective(self.function, self.vectorized, self.maximise)

    def notes(self) -> Iterator[str]:
        if self._is_one_point_unasked:
            yield f"'{self.function.name}' works on one point at a time, so it is run as with vectorized: false."

    def caveats(self, generations: int) -> Iterator[str]:
        yield from super().caveats(generations)
        if not self._trial.repeats:
            yield (
                f"'{self.function.name}' gives different values for the same points, so results will not repeat. "
                "Give it an argument named rng, and draw its noise from that."
            )

    def random_values(self) -> Array:
        return np.array(self._trial.values + self._trial.further_values)

    @property
    def maximise(self) -> bool:
        return self.goal == "max"

    @property
    def noisy(self) -> bool:
        return self._trial.noisy

    def default_title(self) -> str:
        return self.function.name

    def noise_for(self, count: int, rng: np.random.Generator) -> Noise:
        if not self._trial.takes_rng:
            return None
        return rng if self.vectorized else rng.bit_generator.random_raw(count)

    @contextlib.contextmanager
    def evaluator(self) -> Iterator[Evaluate]:
        with self.objective.loaded() as call:
            yield lambda points, rng: call(points.T, self.noise_for(points.shape[1], rng))

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        with self.evaluator() as evaluate:
            return evaluate(points, rng)

    def best_value(self, gene_bits: int) -> float | None:
        return self.optimum

    def batch_limit(self) -> int:
        return 4096 if self.vectorized else 256

    def seconds_for(self, points: float) -> float:
        return self._trial.seconds_for(points)

    def identity(self) -> dict[str, Any]:
        identity = super().identity() | {"function": self.function.name}
        identity.pop("cache", None)  # it changes no result
        return identity

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        fingerprint = super().fingerprint(strict) | self.function_fingerprint(strict)
        fingerprint.pop("cache", None)
        return fingerprint

    def function_fingerprint(self, strict: bool) -> dict[str, str]:
        # Its values stand for the data files that it reads. Rounded, since another processor may give other digits.
        values = digest([f"{value:.9e}" for value in self._trial.values] if self._trial.repeats else None)
        return {"function's code": self.function.fingerprint(strict), "function's values": values}

    def as_config(self, folder: Path) -> dict[str, Any]:
        return super().as_config(folder) | {"function": self.function.reference(folder)}
