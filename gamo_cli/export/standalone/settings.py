"""Examples of what is written anew for each exported file. They let the other modules be checked and imported."""

from collections.abc import Callable
from typing import Any

GOAL = "min"
ARGS: dict[str, Any] = {}
ON_ERROR = "stop"
MARGIN: Any = 0
NOISY = False
ALGORITHM: dict[str, Any] = {"name": "es", "mutation_rate": 0.125}
RATES: dict[str, Any] = {}
EVALUATIONS = 100

VARIABLES: Any = [range(16)] * 2  # a dict, if they have names
COUNTS: dict[str, int] = {}
VALUES: list[Any] = VARIABLES
LEVELS = [16, 16]
WIDTHS = [4, 4]
LENGTH = 8
GENE_COUNTS = [2] * LENGTH
CHOICES: set[int] = set()
SHIFT = 0
TABLES: dict[int, list[int]] = {}


def call(function: Callable[..., Any], point: Any, rng: Any) -> Any:
    return function(point, **ARGS)


CALLS = [call]
