"""The 24 noise-free BBOB functions, through the ioh package."""

import threading
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import model_validator

from gamo_cli.problems.grid import GridProblem
from gamo_cli.reading.fields import Bits, Whole
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import import_extra


@lru_cache(maxsize=32)
def _ioh_function(number: int, instance: int, variables: int, thread: int) -> Any:
    """Return ioh's object for a function.

    Those keep state and cannot be pickled, so each thread and process has one. `thread` is only a key of the cache.
    """
    ioh = import_extra("ioh", "ioh", "the bbob problem")
    return ioh.get_problem(number, instance, variables, ioh.ProblemClass.BBOB)


class Bbob(GridProblem):
    """A BBOB function on [-5, 5], minimised. Needs the ioh extra."""

    name = "bbob"
    tabulate = False

    id: Annotated[int, Whole(1, 24)] = 1
    instance: Annotated[int, Whole(1, 10_000)] = 1
    variables: Annotated[int, Whole(2, 100)] = 2
    bits: Bits = 16

    @model_validator(mode="after")
    def _check_installed(self) -> "Bbob":
        self._function()
        return self

    def _function(self) -> Any:
        return _ioh_function(self.id, self.instance, self.variables, threading.get_ident())

    @property
    def ioh_name(self) -> str:
        """What ioh calls the function, such as Sphere."""
        return str(self._function().meta_data.name)

    def default_title(self) -> str:
        return f"bbob-f{self.id}"

    def interval(self) -> list[Any]:
        return [-5.0, 5.0]

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        function = self._function()
        rows = points.T.tolist()
        return np.array(function(rows), dtype=float, ndmin=1)

    def best_value(self, gene_bits: int) -> float:
        return float(self._function().optimum.y)

    def batch_limit(self) -> int:
        return 4096

    def seconds_for(self, points: float) -> float:
        return 5e-7 * self.variables * points
