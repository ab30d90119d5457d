"""Seeding `random` and `np.random` for a run, and keeping the objective away from what the optimiser draws.

Each has two states during a run: the optimiser's, and the one from before the run, which the objective goes on with.
"""

import contextlib
import ctypes
import random
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gamo_cli.support.arrays import Array

_TWISTER_BYTES = 4 * (624 + 1)  # its words, and its place among them


class GlobalGenerator:
    """One global generator, while an optimiser has it."""

    def __init__(
        self,
        get_state: Callable[[], Any],
        set_state: Callable[[Any], object],
        are_equal: Callable[[Any, Any], bool],
    ) -> None:
        self._get_state = get_state
        self._set_state = set_state
        self._are_equal = are_equal
        self._outer_state = get_state()
        self._optimisers_state: Any = None
        self._is_used_by_objective = False  # setting a state is slow, so until then it is only looked at

    def lend(self) -> None:
        """Make it ready for a call of the objective."""
        self._optimisers_state = self._get_state()
        if self._is_used_by_objective:
            self._set_state(self._outer_state)

    def take_back(self) -> None:
        """Put it as it was before `lend`."""
        state = self._get_state()
        if self._is_used_by_objective:
            self._outer_state = state
        elif self._are_equal(state, self._optimisers_state):
            return
        self._is_used_by_objective = True
        self._set_state(self._optimisers_state)

    def give_up(self) -> None:
        """Put back the state from before the run, as the objective has left it."""
        self._set_state(self._outer_state)


@contextlib.contextmanager
def seeded_globals(rng: np.random.Generator) -> Iterator[list[GlobalGenerator]]:
    """Seed both global generators from `rng` for the length of the block."""
    generators = [
        GlobalGenerator(random.getstate, random.setstate, tuple.__eq__),
        GlobalGenerator(_NumpyStateReader().read, np.random.set_state, _are_equal_numpy_states),
    ]
    python_seed, numpy_seed = rng.integers(2**32, size=(2, 4), dtype=np.uint32)
    try:
        random.seed(python_seed.tobytes())
        np.random.seed(numpy_seed)
        yield generators
    finally:
        for generator in generators:
            generator.give_up()


class _NumpyStateReader:
    """Reads the state of `np.random`. That takes longer than a cheap objective, so it is done only after a change."""

    def __init__(self) -> None:
        self._state: dict[str, Any] = {}
        self._memory: bytes | None = None  # of the bit generator, when that state was read

    def read(self) -> dict[str, Any]:
        memory = _memory_of_numpy_generator()
        # Normal numbers are made in pairs, and drawing the second leaves that memory as it was.
        if memory is None or memory != self._memory or self._state["has_gauss"]:
            self._state = dict(np.random.get_state(legacy=False))
            self._memory = memory
        return self._state


def _memory_of_numpy_generator() -> bytes | None:
    """Return the bytes of the global Mersenne Twister, or None if the user has put another generator in its place."""
    bit_generator = np.random.get_bit_generator()  # type: ignore[attr-defined]
    if type(bit_generator) is not np.random.MT19937:
        return None
    return ctypes.string_at(bit_generator.ctypes.state_address, _TWISTER_BYTES)


def _are_equal_numpy_states(first: dict[str, Any], second: dict[str, Any]) -> bool:
    if first is second:
        return True
    if first["has_gauss"] != second["has_gauss"]:
        return False
    return list(map(_comparable, first["state"].values())) == list(map(_comparable, second["state"].values()))


def _comparable(part: Array | int) -> bytes | int:
    return part.tobytes() if isinstance(part, np.ndarray) else part
