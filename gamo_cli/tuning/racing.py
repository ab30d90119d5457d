"""Racing: a few runs of many settings, then more runs of the best and of new settings drawn near them.

Source: M. López-Ibáñez and others, The irace package: iterated racing for automatic algorithm configuration, 2016.
A round here gives each setting many runs at once, since those cost gamo little more than one.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy import stats

from gamo_cli.algorithms import Algorithm
from gamo_cli.reading.places import PlacedError
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.tuning.space import Setting, SettingSpace


@dataclass(frozen=True)
class Round:
    share: float  # of all the runs
    survivors: int
    spread: float  # of a new setting about its parent, as a share of each range. With none, there are no new ones


ROUNDS = (
    Round(0.22, 0, math.inf),
    *(Round(0.12, 4, spread) for spread in (0.25, 0.2, 0.16, 0.13, 0.1)),
    Round(0.09, 5, 0),
    Round(0.09, 3, 0),
)
LEAST_RUNS = 60  # on each problem, for each algorithm
_RUNS_OF_A_NEW_SETTING = 0.23  # times the square root of all the runs, so that more effort buys both breadth and depth
_MOST_DRAWS_IN_VAIN = 50
_ERRORS_TO_BEAT_THE_DEFAULTS = 1.0


@dataclass(eq=False)
class Entry:
    setting: Setting
    outcomes: list[Array] = field(
        default_factory=list
    )  # each is (2, problems, runs): a time to the optimum, and a cost
    runs: int = 0  # on each problem
    score: float = math.nan  # its runs' mean rank among all runs on the same problem, from 0 for the best to 1
    error: float = math.nan


class Race:
    """For one representation. `check` raises InputError for an algorithm that cannot run there."""

    def __init__(self, spaces: list[SettingSpace], runs: int, check: Callable[[Algorithm], object], seed: int) -> None:
        self._spaces, self._runs, self._check = spaces, runs, check
        self._rng = np.random.default_rng(seed)
        self._entries: dict[str, Entry] = {}
        self.refusals: list[str] = []
        self._enter(itertools.chain(*(space.starters() for space in spaces)), math.inf)

    @property
    def entries(self) -> list[Entry]:
        """The best first. One with few runs is taken to be a little worse than it has seemed."""
        return sorted(self._entries.values(), key=lambda entry: round(entry.score + entry.error / 2, 12))

    @property
    def has_choice(self) -> bool:
        return len(self._entries) > 1 or any(space.described for space in self._spaces)

    def plan(self, number: int) -> dict[Entry, int]:
        """The runs that each setting gets on each problem in this round."""
        own, spent = ROUNDS[number], sum(entry.runs for entry in self._entries.values())
        runs = round(self._runs * sum(past.share for past in ROUNDS[: number + 1])) - spent
        each = max(_RUNS_OF_A_NEW_SETTING * math.sqrt(self._runs), 2)
        if number == 0:
            sweeps = itertools.chain(*itertools.zip_longest(*(space.sweep(self._rng) for space in self._spaces)))
            self._enter(filter(None, sweeps), runs // 2 - len(self._entries))
            self._enter(self._drawn(self._anywhere), runs / (0.75 * each) - len(self._entries))
            chosen = list(self._entries.values())
        else:
            chosen = self._survivors(min(own.survivors, max(runs // 4, 2)), with_defaults=not own.spread)
            wanted = max(runs / each - len(chosen), 1) if own.spread else 0
            chosen += self._enter(self._drawn(lambda: self._near_the_best(own.spread)), wanted)
        return {entry: runs // len(chosen) + (place < runs % len(chosen)) for place, entry in enumerate(chosen)}

    def _survivors(self, count: int, with_defaults: bool) -> list[Entry]:
        best = self.entries[:count]
        default = self.default_of(best[0])
        return best + [default] * (with_defaults and default not in best and not _is_ahead(best[0], default, 2))

    def _enter(self, settings: Iterator[Setting], most: float) -> list[Entry]:
        entered: list[Entry] = []
        while len(entered) + 0.5 < most and (setting := next(settings, None)):
            if setting.name not in self._entries:
                entered.append(self._entries.setdefault(setting.name, Entry(setting)))
        return entered

    def _drawn(self, draw: Callable[[], Setting]) -> Iterator[Setting]:
        """New ones that can run, until no more can be found."""
        in_vain = 0
        while in_vain < _MOST_DRAWS_IN_VAIN:
            in_vain += 1
            try:
                setting = draw()
                if setting.name in self._entries:
                    continue
                self._check(setting.algorithm)
            except InputError as error:
                self.refusals += [str(error)] * (
                    not isinstance(error, PlacedError | ParameterError)
                )  # not gamo's own rules
                continue
            in_vain = 0
            yield setting

    def _anywhere(self) -> Setting:
        weights = np.array([len(space.described) + 1e-9 for space in self._spaces])
        return self._spaces[self._rng.choice(len(weights), p=weights / weights.sum())].anywhere(self._rng)

    def _near_the_best(self, spread: float) -> Setting:
        """An algorithm with more to tune starts further behind, so at first the best of others may be parents too."""
        entries = [entry for entry in self.entries if entry.runs and entry.setting.space.described] or self.entries
        leaders = list({entry.setting.space: entry for entry in reversed(entries)}.values())
        parents = list(dict.fromkeys([*entries[:4], *sorted(leaders, key=entries.index)[: 3 * (spread > 0.15)]]))
        weights = 1 / np.arange(2, len(parents) + 2)
        parent = parents[self._rng.choice(len(parents), p=weights / weights.sum())].setting
        return parent.space.near(parent, spread, self._rng)

    def add(self, outcomes: dict[Entry, Array]) -> None:
        for entry, own in outcomes.items():
            entry.outcomes.append(own)
            entry.runs += own.shape[2]
        entries = list(self._entries.values())
        times, costs = np.concatenate([own for entry in entries for own in entry.outcomes], axis=2)
        # A run that reached the optimum ranks by how soon, and before every run that did not.
        keys = np.where(times > 0, times, times.max() + stats.rankdata(costs, axis=1))
        ranks = ((stats.rankdata(keys, axis=1) - 0.5) / keys.shape[1]).mean(axis=0)
        parts = np.split(ranks, np.cumsum([entry.runs for entry in entries])[:-1])
        freedom = max(len(ranks) - len(parts), 1)
        spread = math.sqrt(sum(len(own) * own.var() for own in parts) / freedom)
        for entry, own in zip(entries, parts, strict=True):
            entry.score, entry.error = float(own.mean()), spread / math.sqrt(len(own))

    def default_of(self, entry: Entry) -> Entry:
        return self._entries[entry.setting.space.default.name]

    def winner(self) -> Entry:
        best = self.entries[0]
        default = self.default_of(best)
        return best if _is_ahead(best, default, _ERRORS_TO_BEAT_THE_DEFAULTS) else default


def _is_ahead(first: Entry, second: Entry, errors: float) -> bool:
    return second.score - first.score > errors * math.hypot(first.error, second.error) + 1e-12
