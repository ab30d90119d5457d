"""The rules for what an algorithm's methods return, and for what they leave in the state."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gamo_cli.algorithms.ask_tell.base import Space
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import brief


class BrokenRuleError(Exception):
    """What a method did wrong, in words that follow its name, such as "returned None. Expected ..."."""


class CallChecks:
    """The checks for one algorithm on one problem. Each raises `BrokenRuleError`."""

    def __init__(self, space: Space) -> None:
        self._level_counts = space.level_counts
        self._on_levels = space.on_levels
        self._genome_length = space.length

    def children_and_wanted(self, returned: Any, runs: int) -> tuple[Array, Array]:
        """Check what `ask` returned, and return the children and which of them are wanted."""
        children = returned
        wanted = None
        if isinstance(returned, tuple) and len(returned) == 2:
            children, wanted = returned
        if not self._are_genomes(children, runs):
            raise BrokenRuleError(f"returned children that are {_described(children)}. {self._expected_genomes(runs)}")

        shape = children.shape[:2]
        if wanted is None:
            wanted = np.ones(shape, dtype=bool)
        elif not (isinstance(wanted, np.ndarray) and wanted.dtype == bool and wanted.shape == shape):
            raise BrokenRuleError(
                f"returned a `wanted` that is {_described(wanted)}. Expected booleans of shape (runs, n), here {shape}."
            )
        if self._on_levels:
            self._check_levels(children, wanted)
        return children, wanted

    def _check_levels(self, children: Array, wanted: Array) -> None:
        is_outside = ((children < 0) | (children >= self._level_counts)) & wanted[..., None]
        if is_outside.any():
            run, child, variable = np.argwhere(is_outside)[0]
            raise BrokenRuleError(
                f"gave variable {variable} the level {children[run, child, variable]}. "
                f"Expected 0 to {self._level_counts[variable] - 1}."
            )

    def check_update(self, returned: object) -> None:
        """Check that `start` or `tell` returned something that can be merged into the state."""
        if not isinstance(returned, Mapping):
            raise BrokenRuleError(f"returned {_described(returned)}. Expected a dict to merge into the state.")

    def check_entry(self, name: object, value: object, runs: int) -> None:
        """Check a new value in the state."""
        if name == "genomes" and not self._are_genomes(value, runs):
            raise BrokenRuleError(f"left state['genomes'] as {_described(value)}. {self._expected_genomes(runs)}")
        has_runs = isinstance(value, np.ndarray) and not value.dtype.hasobject and value.shape[:1] == (runs,)
        if not (isinstance(name, str) and has_runs):
            raise BrokenRuleError(
                f"left state[{name!r}] as {_described(value)}. Expected an array with runs on its first axis, "
                f"here {runs}, and no Python objects in it. What all runs share belongs on self."
            )

    def check_costs(self, genomes: Array, costs: Array) -> None:
        """Check that the state has a cost for each of its genomes."""
        shape = genomes.shape[:2]
        if costs.shape != shape or costs.dtype.kind != "f" or not costs.size:
            raise BrokenRuleError(
                f"left state['costs'] as {_described(costs)}. "
                f"Expected the true cost of each genome, never a rank, as floats of shape {shape}."
            )

    def _are_genomes(self, value: object, runs: int) -> bool:
        dtype_kinds = "iu" if self._on_levels else "b"
        if not (isinstance(value, np.ndarray) and value.dtype.kind in dtype_kinds and value.ndim == 3):
            return False
        return bool(value.shape[0] == runs and value.shape[2] == self._genome_length)

    def _expected_genomes(self, runs: int) -> str:
        in_general = "booleans of shape (runs, n, bits)"
        if self._on_levels:
            in_general = "integers of shape (runs, n, variables)"
        return f"Expected {in_general}, here ({runs}, n, {self._genome_length})."


def _described(value: object) -> str:
    """Return a value in a few words, on one line."""
    if value is None:
        return "None"
    if isinstance(value, np.ndarray):
        return f"{value.dtype} of shape {value.shape}"
    return f"the {type(value).__name__} {' '.join(brief(value).split())}"
