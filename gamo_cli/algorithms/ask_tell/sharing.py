"""Finding a random draw that the runs share, by making one call again for many copies of one run.

There are two signs of one. A site draws the same amount however many copies there are. That finds the rarest event,
and one shared draw among many sound ones. Or the copies agree with each other in one call and do not in the next, which
shows a strong effect of any generator, even one that cannot be watched.
"""

import contextlib
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.algorithms.ask_tell.calls import Calls, stopping_overdue_calls
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.user_code.draws import Draws, DrawWatcher, Site

# A sound site draws for each copy by chance, so it repeats an amount with a chance of about a half at the most.
_REPEATS_THAT_SHOW_SHARING = 30
_REPEATS_TO_COMPARE = 4
_LAST_EARLY_GENERATION = 2  # a later call is examined only if it draws at a new site, or less than ever at a known one

# By Hoeffding's inequality, sound copies give such a gap at one bit with a chance below 1e-13.
_MOST_COPIES = 72
_FEWEST_COPIES_COMPARED = 54
_GAP_THAT_SHOWS_SHARING = 0.75

# These keep a repeat cheap, for large genomes and for classes that loop in Python.
_MOST_VALUES_IN_A_REPEAT = 2**21
_MOST_DRAW_CALLS_IN_A_REPEAT = 1000


@dataclass(frozen=True)
class SharedDraw:
    """Where a class draws once for all its runs."""

    method: str
    site: Site | None  # None if only its effect was seen


@dataclass(frozen=True)
class RecordedCall:
    """A call of one of the algorithm's methods: what it was given, and what it drew."""

    method: str
    state: State
    counts: State
    arrays: list[Array]  # the children and their costs, for `tell`
    draws: Draws

    @property
    def runs(self) -> int:
        return len(self.counts["generation"])

    def for_copies(self, run: int, copies: int) -> "RecordedCall":
        """Return this call with so many copies of one run in place of its runs."""
        rows = np.full(copies, run)
        return replace(
            self,
            state={name: array[rows] for name, array in self.state.items()},
            counts={name: array[rows] for name, array in self.counts.items()},
            arrays=[array[rows] for array in self.arrays],
        )


class WatchedCalls(Calls):
    """Calls whose draws are counted. It keeps those that are worth examining."""

    def __init__(self, algorithm: AskTell, watcher: DrawWatcher) -> None:
        super().__init__(algorithm, usual_seconds=0.0)
        self.recorded: list[RecordedCall] = []  # the first is that of `start`
        self.last_draws = Draws()
        self.draw_calls = 0  # in all
        self._watcher = watcher
        self._least_amounts: dict[Site, float] = {}  # of each site, so far

    def _call(self, method: str, counts: State, *arguments: Any) -> Any:
        # Copies, since the call may change its arrays in place.
        state = {name: array.copy() for name, array in self.state.items()}
        arrays = [array.copy() for array in arguments[:-1]]
        call = super()._call
        returned, draws = self._watcher.draws_of(lambda: call(method, counts, *arguments))

        is_early = counts["generation"][0] <= _LAST_EARLY_GENERATION
        new_lows = {site: amount for site, amount in draws.amounts.items() if self._is_new_low(site, amount)}
        if is_early or new_lows:
            self.recorded.append(RecordedCall(method, state, counts, arrays, draws))
        self._least_amounts |= new_lows
        self.last_draws = draws
        self.draw_calls += draws.calls
        return returned

    def _is_new_low(self, site: Site, amount: float) -> bool:
        return 0 < amount < self._least_amounts.get(site, math.inf)


@dataclass(frozen=True)
class _Repeat:
    """What a call gave for the copies of one run."""

    draws: Draws
    genomes: Array  # the wanted children of an ask, or else the population; (copies, n, bits)


class SharingCheck:
    """Examines the recorded calls of one search. Each repeat is made on a new instance of the algorithm."""

    def __init__(self, new_calls: Callable[[], WatchedCalls], watcher: DrawWatcher, start: RecordedCall) -> None:
        self._new_calls = new_calls
        self._watcher = watcher
        self._start = start

    def shared_draw_in(self, call: RecordedCall) -> SharedDraw | None:
        """Return a draw of this call that its runs share, if one is found."""
        sites_left = set(call.draws.amounts)
        for run in range(call.runs):  # a site may be reached in only some states, such as that of a stalled run
            with contextlib.suppress(InputError):  # the real runs will show a fault, if they can meet it
                repeats = self._repeats(call, run)
                constant_sites = _constant_sites(repeats)
                if constant_sites:
                    return SharedDraw(call.method, constant_sites[0])
                if _copies_move_together(repeats):
                    return SharedDraw(call.method, None)
                sites_left = sites_left.difference(*(repeat.draws.amounts for repeat in repeats))
            if not sites_left:
                break
        return None

    def _repeats(self, call: RecordedCall, run: int) -> list[_Repeat]:
        """Repeat a call, for more and for fewer copies in turn, until it is clear whether a site is constant."""
        most_copies = _most_copies(call)
        copy_counts = itertools.cycle([most_copies, most_copies * 3 // 4])
        fewest_repeats = _REPEATS_TO_COMPARE if most_copies >= _FEWEST_COPIES_COMPARED else 2
        repeats = [self._repeat(call, run, next(copy_counts)) for _ in range(fewest_repeats)]
        while len(repeats) < _REPEATS_THAT_SHOW_SHARING and _constant_sites(repeats):
            repeats.append(self._repeat(call, run, next(copy_counts)))
        return repeats

    def _repeat(self, call: RecordedCall, run: int, copies: int) -> _Repeat:
        calls = self._new_calls()
        rng = self._watcher.generator()
        start = self._start.for_copies(run, copies)
        copied = call.for_copies(run, copies)
        with stopping_overdue_calls(calls.progress):
            calls.start(start.state["genomes"], start.state["costs"], start.counts, rng)
            if call.method != "start":
                calls.set_state(copied.state)
            if call.method == "ask":
                children, wanted = calls.ask(copied.counts, rng)
                return _Repeat(calls.last_draws, children * wanted[..., None])
            if call.method == "tell":
                children, costs = copied.arrays
                calls.tell(children, costs, copied.counts, rng)
        return _Repeat(calls.last_draws, calls.state["genomes"])


def _most_copies(call: RecordedCall) -> int:
    """Return how many copies of a run a repeat of this call can afford."""
    values = sum(array.size for array in [*call.state.values(), *call.arrays]) + sum(call.draws.amounts.values())
    by_values = _MOST_VALUES_IN_A_REPEAT * call.runs // values
    by_draw_calls = _MOST_DRAW_CALLS_IN_A_REPEAT * call.runs // max(call.draws.calls, 1)
    return int(max(min(_MOST_COPIES, by_values, by_draw_calls), 3))


def _constant_sites(repeats: list[_Repeat]) -> list[Site]:
    """Return the sites that drew the same amount in every repeat, but for seeds, of which one may serve all runs."""
    first, *others = (repeat.draws for repeat in repeats)
    return [
        site
        for site, amount in first.amounts.items()
        if site not in first.seed_sites and all(other.amounts.get(site) == amount for other in others)
    ]


def _copies_move_together(repeats: list[_Repeat]) -> bool:
    """Return whether some bit or level has a value in most copies of one repeat, and in few of another."""
    reference = repeats[0].genomes[0]
    shares = [
        (repeat.genomes == reference).mean(axis=0)
        for repeat in repeats
        if repeat.genomes.shape[1:] == reference.shape and len(repeat.genomes) >= _FEWEST_COPIES_COMPARED
    ]
    return bool(shares) and bool((np.ptp(shares, axis=0) >= _GAP_THAT_SHOWS_SHARING).any())
