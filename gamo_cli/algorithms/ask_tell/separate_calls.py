"""Calling an algorithm for one run at a time, which keeps the runs independent whatever it draws."""

import numpy as np

from gamo_cli.algorithms.ask_tell.base import State
from gamo_cli.algorithms.ask_tell.calls import Calls, Recode
from gamo_cli.engine.pausing import Compartment, PausedState
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError


class SeparateCalls:
    """An instance and a state for each run, behind the methods of `Calls`. The children are still evaluated together.

    The runs may differ in the shapes of their states, and in their counts of children.
    """

    def __init__(self, calls_by_run: list[Calls]) -> None:
        self._calls_by_run = calls_by_run  # of the runs that have not ended
        self._children_by_run: list[Array] = []  # of the last ask, as each run made them
        self._latest = calls_by_run[0]  # the one that is being called, or was last
        self.population = self._latest.population
        self.on_levels = self._latest.on_levels

    def start(self, genomes: Array, costs: Array, counts: State, rng: np.random.Generator) -> None:
        for run, calls in enumerate(self._calls_by_run):
            self._latest = calls
            calls.start(genomes[run : run + 1].copy(), costs[run : run + 1].copy(), _counts_of(run, counts), rng)

    def ask(self, counts: State, rng: np.random.Generator) -> tuple[Array, Array]:
        """Ask each run, and return all their children. A run with fewer than another is padded with unwanted ones."""
        self._children_by_run = []
        wanted_by_run = []
        for run, calls in enumerate(self._calls_by_run):
            self._latest = calls
            children, wanted = calls.ask(_counts_of(run, counts), rng)
            self._children_by_run.append(children)
            wanted_by_run.append(wanted)
        return _stacked(self._children_by_run), _stacked(wanted_by_run)

    def tell(self, children: Array, costs: Array, counts: State, rng: np.random.Generator) -> None:
        for run, calls in enumerate(self._calls_by_run):
            self._latest = calls
            unpadded = self._children_by_run[run]
            calls.tell(unpadded, costs[run : run + 1, : unpadded.shape[1]].copy(), _counts_of(run, counts), rng)

    def keep_runs(self, is_kept: Array) -> None:
        kept = np.flatnonzero(is_kept)
        self._calls_by_run = [self._calls_by_run[run] for run in kept]
        if self._children_by_run:
            self._children_by_run = [self._children_by_run[run] for run in kept]

    def leader_costs(self) -> Array:
        return np.concatenate([calls.leader_costs() for calls in self._calls_by_run])

    def leaders(self) -> Array:
        return np.concatenate([calls.leaders() for calls in self._calls_by_run])

    def recode(self, recoded: Recode, runs: Array) -> None:
        for place, calls in enumerate(self._calls_by_run):
            calls.recode(recoded, runs[place : place + 1])

    def paused(self) -> PausedState:
        state: PausedState = {}
        for place, calls in enumerate(self._calls_by_run):
            state |= _compartment(place).pack(calls.paused())
        return state

    def restore(self, state: PausedState, runs: Array) -> None:
        self._calls_by_run = [self._calls_by_run[run] for run in runs]
        for place, calls in enumerate(self._calls_by_run):
            calls.restore(_compartment(place).unpack(state), runs[place : place + 1])

    def progress(self) -> object:
        return self._latest.progress()

    def fault(self, method: str, what: str) -> InputError:
        return self._latest.fault(method, what)


def _counts_of(run: int, counts: State) -> State:
    return {name: array[run : run + 1] for name, array in counts.items()}


def _stacked(arrays: list[Array]) -> Array:
    """Return arrays of shape (1, n, ...) as one, padded with zeros to the largest n."""
    widest = max(array.shape[1] for array in arrays)
    if all(array.shape[1] == widest for array in arrays):
        return np.concatenate(arrays)
    dtype = np.result_type(*{array.dtype for array in arrays})
    stacked = np.zeros((len(arrays), widest, *arrays[0].shape[2:]), dtype)
    for run, array in enumerate(arrays):
        stacked[run, : array.shape[1]] = array[0]
    return stacked


def _compartment(place: int) -> Compartment:
    return Compartment(f"run {place}")
