"""The user's own objective function as a problem."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator, PrivateAttr, ValidationInfo, WithJsonSchema, model_validator

from gamo_cli.problems.grid import BoundedProblem
from gamo_cli.problems.objective import Objective
from gamo_cli.problems.sources import CallableSource, FileSource, Source
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.support.fields import Bits, Choice, Flag, Real, Text
from gamo_cli.support.hashing import digest

_GOAL = Choice("min", "max", minimise="min", minimize="min", maximise="max", maximize="max")


def _read_source(value: Any, info: ValidationInfo) -> Source:
    if callable(value):
        return CallableSource(value)
    return FileSource.read(Text().read(value), info.context.folder if info.context else Path())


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

    _sample: str = PrivateAttr()  # a digest of its values at a few fixed points
    _state: str = PrivateAttr()
    _seconds: float = PrivateAttr()
    _takes_rng: bool = PrivateAttr()
    _repeats: bool = PrivateAttr()

    @model_validator(mode="after")
    def _try_it(self) -> "UserFunction":
        """A few points show most mistakes before any work. They are never as many as the variables, or a
        function written for one point could return the right shape by accident."""
        shape = (self.variables, 4 if self.variables == 5 else 5)
        points = self.points(np.random.default_rng(0).integers(0, 2**self.bits, shape)).T
        try:
            with self._objective() as objective:
                values = objective(points, np.random.default_rng(0))
                started = time.perf_counter()
                again = objective(points, np.random.default_rng(0))
        except InputError as error:
            raise ParameterError("function", str(error)) from error
        self._seconds = (time.perf_counter() - started) / len(values)
        self._takes_rng, self._repeats = objective.takes_rng, np.allclose(values, again, rtol=1e-12, atol=0)
        # Rounded, since another processor may give other last digits.
        self._sample = digest([f"{value:.9e}" for value in values] if self._repeats else None)
        self._state = self.function.state()
        return self

    @contextlib.contextmanager
    def _objective(self) -> Iterator[Objective]:
        with self.function.loaded() as function:
            yield Objective(self.function.name, function, self.vectorized, self.maximise)

    def caveat(self, generations: int) -> str | None:
        if self._repeats:
            return None
        return (
            f"'{self.function.name}' gives different values for the same points, so results will not repeat. "
            "Give it an argument named rng, and draw its noise from that."
        )

    @property
    def maximise(self) -> bool:
        return self.goal == "max"

    @property
    def noisy(self) -> bool:
        return self._takes_rng or not self._repeats

    def default_title(self) -> str:
        return self.function.name

    def values(self, phenotypes: Array, rng: np.random.Generator) -> Array:
        with self._objective() as objective:
            return objective(self.points(phenotypes).T, rng)

    def best_value(self, gene_bits: int) -> float | None:
        return self.optimum

    def batch_limit(self) -> int:
        return 4096 if self.vectorized else 256

    def seconds_per_point(self) -> float:
        return self._seconds

    def hidden_state(self) -> str:
        return self._state

    def identity(self) -> dict[str, Any]:
        return super().identity() | {"function": self.function.name}

    def fingerprint(self) -> dict[str, Any]:
        return super().fingerprint() | {"function's code": self.function.content(), "function's values": self._sample}

    def as_config(self, folder: Path) -> dict[str, Any]:
        return super().as_config(folder) | {"function": self.function.reference(folder)}
