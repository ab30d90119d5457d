"""Giving two calls the same noise, so that their values can be compared exactly."""

import contextlib
import inspect
import pickle
import random
import sys
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from gamo_cli.objective.calling.caller import Caller

_STATE_MASK = 2**64 - 1


class InStepGenerator(np.random.Generator):
    """A generator under which the first row of a batch gets the same noise, whatever the other rows are.

    How many numbers a draw uses up may depend on the rows, as with `poisson`, `binomial` or a loop that rejects some.
    That would shift every later draw. So each draw starts afresh, from a state that follows from its place in the code.
    """

    def __init__(self, seed: int) -> None:
        super().__init__(np.random.PCG64(0))
        self._seed = seed
        self._draws_at: Counter[tuple[int, int]] = Counter()

    def __getattribute__(self, name: str) -> Any:
        if not name.startswith("_") and name != "bit_generator":
            frame = sys._getframe(1)
            self._restart((frame.f_lineno, frame.f_lasti))
        return super().__getattribute__(name)

    def spawn(self, n_children: int) -> list[np.random.Generator]:
        return [InStepGenerator(seed) for seed in self.bit_generator.random_raw(n_children).tolist()]

    def _restart(self, place: tuple[int, int]) -> None:
        self._draws_at[place] += 1
        state = dict(self.bit_generator.state)
        state["state"]["state"] = hash((self._seed, *place, self._draws_at[place])) & _STATE_MASK
        state["has_uint32"] = 0  # half of an earlier number, which it keeps for the next small draw
        self.bit_generator.state = state


class OtherGenerators:
    """The generators besides `rng` that a function may draw from: the global ones, and any that it holds."""

    def __init__(self, caller: Caller) -> None:
        held = [*_held_by(caller.function), *caller.arguments.constants.values()]
        self._numpys = [value.bit_generator for value in held if type(value) is np.random.Generator]
        self._legacy: list[Any] = [np.random, *(value for value in held if type(value) is np.random.RandomState)]
        self._pythons: list[Any] = [random, *(value for value in held if type(value) is random.Random)]

    def states(self) -> bytes:
        """Return a value that changes whenever any of them is drawn from."""
        states = [
            *(bit_generator.state for bit_generator in self._numpys),
            *(generator.get_state(legacy=False) for generator in self._legacy),
            *(generator.getstate() for generator in self._pythons),
        ]
        return pickle.dumps(states)

    @contextlib.contextmanager
    def rewound(self) -> Iterator[None]:
        """Put each back after the block as it was before, so that the next call draws the same again."""
        with contextlib.ExitStack() as stack:
            for bit_generator in self._numpys:
                stack.callback(setattr, bit_generator, "state", bit_generator.state)
            for generator in self._legacy:
                stack.callback(generator.set_state, generator.get_state(legacy=False))
            for generator in self._pythons:
                stack.callback(generator.setstate, generator.getstate())
            yield


def _held_by(function: Any) -> Iterator[Any]:
    """Yield the attributes of a callable or of a method's object, and the values that its code can name."""
    if isinstance(function, partial):
        yield from [*function.args, *function.keywords.values()]
        function = function.func
    function = inspect.unwrap(function)
    owner = getattr(function, "__self__", function)
    yield from getattr(owner, "__dict__", {}).values()
    routine = function if inspect.isroutine(function) else type(function).__call__
    yield from getattr(routine, "__globals__", {}).values()
    yield from getattr(routine, "__defaults__", None) or ()
    for cell in getattr(routine, "__closure__", None) or ():
        with contextlib.suppress(ValueError):  # it is empty
            yield cell.cell_contents
