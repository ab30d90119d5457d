"""The user's own objective function as a problem."""

import time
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

    _probe: str = PrivateAttr()
    _seconds: float = PrivateAttr()
    _noisy: bool = PrivateAttr()

    @model_validator(mode="after")
    def _try_it(self) -> "UserFunction":
        """A few points show most mistakes before any work. They are never as many as the variables, or a
        function written for one point could return the right shape by accident."""
        rng = np.random.default_rng(0)
        phenotypes = rng.integers(0, 2**self.bits, (self.variables, 4 if self.variables == 5 else 5))
        try:
            self._noisy = self._objective().takes_rng
            started = time.perf_counter()
            values = self.values(phenotypes, rng)
        except InputError as error:
            raise ParameterError("function", str(error)) from error
        self._seconds = (time.perf_counter() - started) / len(values)
        self._probe = digest([values.tolist(), self.function.state()])
        return self

    def _objective(self) -> Objective:
        return Objective(self.function, self.vectorized, self.maximise)

    @property
    def maximise(self) -> bool:
        return self.goal == "max"

    @property
    def noisy(self) -> bool:
        return self._noisy

    def default_title(self) -> str:
        return self.function.name

    def values(self, phenotypes: Array, rng: np.random.Generator) -> Array:
        return self._objective()(self.points(phenotypes).T, rng)

    def best_value(self, gene_bits: int) -> float | None:
        return self.optimum

    def batch_limit(self) -> int:
        return 4096 if self.vectorized else 256

    def seconds_per_point(self) -> float:
        return self._seconds

    def probe(self) -> str:
        return self._probe

    def identity(self) -> dict[str, Any]:
        return super().identity() | {"function": self.function.name}

    def fingerprint(self) -> dict[str, Any]:
        return super().fingerprint() | {"function's code": self.function.content()}

    def as_config(self, folder: Path) -> dict[str, Any]:
        return super().as_config(folder) | {"function": self.function.reference(folder)}
