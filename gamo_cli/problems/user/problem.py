"""The user's own objective function as a problem."""

import contextlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, PrivateAttr, ValidationInfo, WithJsonSchema, model_validator

from gamo_cli.problems.base import Described, Evaluate
from gamo_cli.problems.grid import BoundedProblem, Bounds
from gamo_cli.problems.user.arguments import ArgumentError, Arguments
from gamo_cli.problems.user.constants import Constants, as_plain_data
from gamo_cli.problems.user.objective import Noise, Objective
from gamo_cli.problems.user.sources import CallableSource, FileSource, Source
from gamo_cli.problems.user.trial import MOST_FURTHER_POINTS, Trial, first_count, still_holds, try_out
from gamo_cli.problems.variables import CountOrNamed, Variable
from gamo_cli.reading.fields import Bits, Choice, Flag, Real, Text
from gamo_cli.reading.places import Place
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.support.hashing import digest, digest_of_object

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
    later_keys = ("alignment", "cache")

    function: Annotated[Source, PlainValidator(_read_source), WithJsonSchema({"type": "string", "pattern": ".:."})]
    variables: Annotated[Any, CountOrNamed()] = 1
    bounds: Bounds | None = None  # type: ignore[assignment]
    args: Annotated[dict[str, Any], Constants()] | None = None
    bits: Bits = 16
    goal: Annotated[str, _GOAL] = "min"
    optimum: Annotated[float, Real()] | None = None
    vectorized: Flag = True
    cache: Flag = True

    _trial: Trial = PrivateAttr()
    _trial_key: str = PrivateAttr()
    _is_one_point_unasked: bool = PrivateAttr()

    @classmethod
    def check_sweep(cls, entry: dict[str, Any], place: Place) -> None:
        super().check_sweep(entry, place)
        listed = entry.get("variables")
        if isinstance(listed, list) and any(isinstance(item, dict) and len(item) == 1 for item in listed):
            raise place.inside(entry, "variables").error("a list here is a sweep. Write the variables with no dashes.")

    @model_validator(mode="after")
    def _check_variables(self, info: ValidationInfo) -> "UserFunction":
        if not self.named and self.bounds is None:
            raise ParameterError("bounds", "this key is required, unless the variables are named")
        if self.named and self.bounds is not None:
            raise ParameterError("bounds", "named variables have their own ranges, so leave this out")
        if not any(self.widths):
            raise ParameterError("variables", "every variable is fixed, so there is nothing to search")
        for section, names in (("variables", self.named), ("args", self.args or {})):
            for name in names:
                if name == "rng" or (section == "args" and name in self.named):
                    taken_by = "the random generator" if name == "rng" else "a variable"
                    raise self._place_of(info.context, section, name).error(f"this name is taken by {taken_by}")
        return self

    def _place_of(self, place: Place | None, section: str, name: str) -> Place:
        return (place or Place()).inside(None, section).inside(getattr(self, section), name)

    @model_validator(mode="after")
    def _try_it(self, info: ValidationInfo) -> "UserFunction":
        place: Place = info.context or Place()
        points, may_choose = self.trial_points(), "vectorized" not in self.model_fields_set
        key = self._trial_key = digest(
            [self.cache_name, self.level_counts, points.tolist(), may_choose, self.vectorized]
        )

        def find_out() -> Trial:
            earlier = place.found.get(EARLIER_TRIALS, {}).get(key)
            if earlier and still_holds(earlier, self.objective, points):
                return earlier
            return try_out(self.objective, points, self.random_points(MOST_FURTHER_POINTS, seed=1).T, may_choose)

        try:
            self._trial = place.once(key, find_out)
        except InputError as error:
            if isinstance(error, ArgumentError) and error.key:
                raise self._place_of(place, *error.key).error(str(error)) from None
            raise ParameterError("function", str(error)) from error
        self._is_one_point_unasked = self.vectorized and not self._trial.vectorized
        self.settle("vectorized", self._trial.vectorized)
        return self

    @property
    def named(self) -> dict[str, Variable]:
        return self.variables if isinstance(self.variables, dict) else {}

    @property
    def names(self) -> list[str] | None:
        return list(self.named) or None

    @cached_property
    def level_counts(self) -> tuple[int, ...]:
        return tuple(variable.level_count(self.bits) for variable in self.named.values()) or super().level_counts

    def described(self) -> list[Described]:
        pairs = zip(self.named.items(), self.level_counts, strict=False)
        return [Described(name, own.described(), levels) for (name, own), levels in pairs] or super().described()

    @property
    def choices(self) -> dict[int, list[Any]]:
        return {index: own.choice for index, own in enumerate(self.named.values()) if own.choice}

    @property
    def log_scaled(self) -> list[int]:
        return [index for index, own in enumerate(self.named.values()) if own.log]

    def points(self, levels: Array) -> Array:
        if not self.named:
            return super().points(levels)
        rows = zip(self.named.values(), levels, self.level_counts, strict=True)
        return np.array([variable.points(own, count) for variable, own, count in rows], dtype=float)

    def as_written(self, points: Array) -> Array:
        if not self.named:
            return points
        variables = self.named.values()
        return np.array([list(map(Variable.value, variables, point)) for point in points.tolist()], dtype=object)

    def trial_points(self) -> Array:
        return self.random_points(first_count(len(self.widths)), seed=0).T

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
        meanings = [[name, bool(variable.integer), variable.choice] for name, variable in self.named.items()]
        function = [self.function.fingerprint(strict=True), self.function.reference(Path("/"))]
        return digest([*function, self.goal, meanings, self.args and digest_of_object(dict(self.args))])

    @property
    def objective(self) -> Objective:
        return Objective(self.function, Arguments(self.named, dict(self.args or {})), self.vectorized, self.maximise)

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
            takes_rng = self._trial.takes_rng
            yield lambda points, rng: call(points.T, self.noise_for(points.shape[1], rng) if takes_rng else None)

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        with self.evaluator() as evaluate:
            return evaluate(points, rng)

    def best_value(self, gene_bits: int) -> float | None:
        return self.optimum

    def batch_limit(self) -> int:
        return 4096 if self.vectorized else 256

    def seconds_for(self, points: float) -> float:
        return self._trial.seconds_for(points)

    def parameters(self) -> dict[str, Any]:
        plain = {
            "variables": {name: own.as_config() for name, own in self.named.items()},
            "args": as_plain_data(self.args),
        }
        return super().parameters() | {key: value for key, value in plain.items() if value}

    def identity(self) -> dict[str, Any]:
        identity = super().identity() | {"function": self.function.name}
        identity.pop("cache", None)  # it changes no result
        return identity | ({"order of variables": self.names} if self.named else {})

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        fingerprint = super().fingerprint(strict) | self.function_fingerprint(strict)
        fingerprint.pop("cache", None)
        return fingerprint

    def function_fingerprint(self, strict: bool) -> dict[str, str]:
        # Its values stand for the data files that it reads. Rounded, since another processor may give other digits.
        values = digest([f"{value:.9e}" for value in self._trial.values] if self._trial.repeats else None)
        return {
            "function's code": self.cache_name if strict else self.function.fingerprint(),
            "function's values": values,
        }

    def as_config(self, folder: Path) -> dict[str, Any]:
        return super().as_config(folder) | {"function": self.function.reference(folder)}
