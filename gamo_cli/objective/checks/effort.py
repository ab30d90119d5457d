"""What every check of a function shares: a limit on its time, silence, and an allowance for rounding."""

import contextlib
import time
import warnings
from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np

from gamo_cli.support.arrays import Array

T = TypeVar("T")


def while_quick(items: Iterable[T], seconds: float, at_least: int = 2) -> Iterator[T]:
    deadline = time.perf_counter() + seconds
    for index, item in enumerate(items):
        if index >= at_least and time.perf_counter() > deadline:
            return
        yield item


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """What a function warns of at points that gamo chose to test it would only puzzle its owner."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def spread_of(values: Iterable[float]) -> float:
    """Medians keep a few huge penalties from setting the scale."""
    finite = np.array([value for value in values if np.isfinite(value)])
    return float(np.median(np.abs(finite - np.median(finite)))) if finite.size else 0.0


def agree(first: Array | float, second: Array | float, spread: float, is_exact: bool = False) -> bool:
    """Whether they differ by no more than rounding: that of doubles, or else that of BLAS and float32 in another batch.

    Near zero that error follows the function's usual spread, and not the value.
    """
    of_value, near_zero = (1e-9, min(1e-12 * spread, 1e-9)) if is_exact else (1e-5, 1e-4 * spread)
    return bool(np.isclose(first, second, rtol=of_value, atol=near_zero, equal_nan=True).all())
