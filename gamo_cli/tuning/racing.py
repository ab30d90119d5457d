"""Racing: a few runs of many settings, then more runs of the best and of new settings drawn near them.

Source: M. López-Ibáñez and others, The irace package: iterated racing for automatic algorithm configuration, 2016.
A round here gives each setting many runs at once, since those cost gamo little more than one.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.reading.places import PlacedError
from gamo_cli.statistics.ranks import Outcomes, ranks_within_problems
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.support.sequences import gathered
from gamo_cli.tuning.space import Setting, SettingSpace


@dataclass(frozen=True)
class Round:
    """One step of a race."""

    share: float  # of all the race's runs
    survivors: int  # how many of the best settings so far get more runs
    spread: float  # of a new setting about its parent, as a share of each range. With 0, there are no new ones


ROUNDS = (
    Round(share=0.22, survivors=0, spread=math.inf),  # settings from anywhere
    Round(share=0.12, survivors=4, spread=0.25),  # then ever closer to the best
    Round(share=0.12, survivors=4, spread=0.2),
    Round(share=0.12, survivors=4, spread=0.16),
    Round(share=0.12, survivors=4, spread=0.13),
    Round(share=0.12, survivors=4, spread=0.1),
    Round(share=0.09, survivors=5, spread=0),  # and at last the leaders alone
    Round(share=0.09, survivors=3, spread=0),
)
LEAST_RUNS = 60  # of a race on each problem, for each algorithm

_RUNS_OF_A_NEW_SETTING = 0.23  # times the square root of all the runs, so that more effort buys both breadth and depth
_FIRST_ROUND_DISCOUNT = 0.75  # a setting of the first round gets this share of those runs
_LEAST_RUNS_OF_A_SETTING = 2
_LEAST_RUNS_OF_A_SURVIVOR = 4
_LEAST_SURVIVORS = 2
_MOST_DRAWS_IN_VAIN = 50

_BEST_PARENTS = 4
_ALGORITHMS_WITH_A_PARENT = 3  # while the spread is wide
_WIDE_SPREAD = 0.15

# In standard errors of the difference in score.
_LEAD_TO_BEAT_THE_DEFAULTS = 1.0
_LEAD_TO_DROP_THE_DEFAULTS = 2.0  # from the last rounds


@dataclass(eq=False)
class Entry:
    """A setting in a race, and how it has done so far."""

    setting: Setting
    outcomes_by_round: list[Outcomes] = field(default_factory=list)  # of those in which it ran
    runs_per_problem: int = 0
    score: float = math.nan  # its runs' mean rank among all runs on the same problem, from 0 for the best to 1
    error: float = math.nan  # the standard error of that

    def is_ahead_of(self, other: "Entry", errors: float) -> bool:
        """Return whether its score is better than the other's by more than so many standard errors."""
        return other.score - self.score > errors * math.hypot(self.error, other.error) + 1e-12


class Race:
    """The search for one representation's best setting. It makes no runs: for each round, call `plan` and then `add`.

    `runs` is how many it may spend on each problem. `check` raises InputError for an algorithm that cannot run there.
    """

    def __init__(self, spaces: list[SettingSpace], runs: int, check: Callable[[Algorithm], object], seed: int) -> None:
        self.refusals: list[str] = []  # why the user's code would not run at settings that were drawn
        self._spaces = spaces
        self._budget = runs
        self._check = check
        self._rng = np.random.default_rng(seed)
        self._entries: dict[str, Entry] = {}  # by their settings' identities, in the order in which they entered
        for space in spaces:
            self._enter(space.starters(), most=math.inf)

    @property
    def entries(self) -> list[Entry]:
        """The best first. One with few runs is taken to be a little worse than it has seemed."""
        return sorted(self._entries.values(), key=lambda entry: round(entry.score + entry.error / 2, 12))

    @property
    def has_choice(self) -> bool:
        """Whether there is more than one setting. If not, the race needs no runs."""
        return len(self._entries) > 1 or any(space.choices for space in self._spaces)

    def plan(self, round_number: int) -> dict[Entry, int]:
        """Choose a round's settings, and return the runs that each gets on each problem."""
        if not self.has_choice:
            return {}
        share_so_far = sum(past.share for past in ROUNDS[: round_number + 1])
        runs_spent = sum(entry.runs_per_problem for entry in self._entries.values())
        runs = round(self._budget * share_so_far) - runs_spent

        chosen = (
            self._enter_first_round(runs) if round_number == 0 else self._choose_later_round(ROUNDS[round_number], runs)
        )

        even_share, spare_runs = divmod(runs, len(chosen))
        planned = dict.fromkeys(chosen, even_share)
        for entry in chosen[:spare_runs]:
            planned[entry] += 1
        return planned

    def add(self, round_outcomes: dict[Entry, Outcomes]) -> None:
        """Take in the runs of a round, and score every entry anew."""
        for entry, outcomes in round_outcomes.items():
            entry.outcomes_by_round.append(outcomes)
            entry.runs_per_problem += outcomes.runs

        entries = list(self._entries.values())
        all_runs = Outcomes.joined([outcomes for entry in entries for outcomes in entry.outcomes_by_round])
        [ranks] = ranks_within_problems([all_runs.scores_by_time_then_cost()])
        run_scores = ranks[0].mean(axis=0)  # a race has one table, and a run's score is its mean over the problems
        scores_by_entry = np.split(run_scores, np.cumsum([entry.runs_per_problem for entry in entries])[:-1])

        # An entry has too few runs to show its own spread, so all share one estimate.
        freedom = max(len(run_scores) - len(entries), 1)
        run_spread = math.sqrt(sum(len(scores) * scores.var() for scores in scores_by_entry) / freedom)
        for entry, scores in zip(entries, scores_by_entry, strict=True):
            entry.score = float(scores.mean())
            entry.error = run_spread / math.sqrt(len(scores))

    def winner(self) -> Entry:
        """Return the leader, or its algorithm's defaults if it is not clearly ahead of those."""
        leader = self.entries[0]
        defaults = self._defaults_of(leader)
        return leader if leader.is_ahead_of(defaults, _LEAD_TO_BEAT_THE_DEFAULTS) else defaults

    @property
    def _runs_of_a_new_setting(self) -> float:
        return max(_RUNS_OF_A_NEW_SETTING * math.sqrt(self._budget), _LEAST_RUNS_OF_A_SETTING)

    def _enter_first_round(self, runs: int) -> list[Entry]:
        """Return the starters, with as much of the config's sweeps as fits, and then settings from anywhere."""
        sweeps = [space.shuffled_sweep(self._rng) for space in self._spaces]
        self._enter(_in_turns(sweeps), most=runs // _LEAST_RUNS_OF_A_SETTING - len(self._entries))

        field_size = runs / (_FIRST_ROUND_DISCOUNT * self._runs_of_a_new_setting)
        self._enter(self._new_settings(self._draw_anywhere), most=field_size - len(self._entries))
        return list(self._entries.values())

    def _choose_later_round(self, this_round: Round, runs: int) -> list[Entry]:
        """Return the best entries so far, with new settings near them, or in the last rounds with their defaults."""
        affordable = max(runs // _LEAST_RUNS_OF_A_SURVIVOR, _LEAST_SURVIVORS)
        survivors = self.entries[: min(this_round.survivors, affordable)]

        if this_round.spread > 0:
            wanted = max(runs / self._runs_of_a_new_setting - len(survivors), 1)
            new_settings = self._new_settings(lambda: self._draw_near_the_best(this_round.spread))
            return survivors + self._enter(new_settings, most=wanted)

        # The winner will have to beat its defaults, so those need runs too.
        leader = survivors[0]
        defaults = self._defaults_of(leader)
        if defaults in survivors or leader.is_ahead_of(defaults, _LEAD_TO_DROP_THE_DEFAULTS):
            return survivors
        return [*survivors, defaults]

    def _enter(self, settings: Iterable[Setting], most: float) -> list[Entry]:
        """Enter up to about `most` new settings, and return their entries. No more are drawn than are needed."""
        entered: list[Entry] = []
        remaining = iter(settings)
        while len(entered) + 0.5 < most:
            setting = next(remaining, None)
            if setting is None:
                break
            if setting.identity not in self._entries:
                entry = Entry(setting)
                self._entries[setting.identity] = entry
                entered.append(entry)
        return entered

    def _new_settings(self, draw: Callable[[], Setting]) -> Iterator[Setting]:
        """Yield drawn settings that are new and can run, until no more can be found."""
        draws_in_vain = 0
        while draws_in_vain < _MOST_DRAWS_IN_VAIN:
            setting = self._draw_if_usable(draw)
            if setting is None:
                draws_in_vain += 1
            else:
                draws_in_vain = 0
                yield setting

    def _draw_if_usable(self, draw: Callable[[], Setting]) -> Setting | None:
        """Draw once. Return None if that setting has entered already, or cannot run."""
        try:
            setting = draw()
            if setting.identity in self._entries:
                return None
            self._check(setting.algorithm)
        except (PlacedError, ParameterError):  # gamo's own rules, which the user need not hear of
            return None
        except InputError as error:
            self.refusals.append(str(error))
            return None
        return setting

    def _draw_anywhere(self) -> Setting:
        """Draw an algorithm, by how much it has to choose, and then any setting of it."""
        weights = np.array([len(space.choices) + 1e-9 for space in self._spaces])  # never all 0
        space = self._spaces[self._rng.choice(len(weights), p=weights / weights.sum())]
        return space.draw_anywhere(self._rng)

    def _draw_near_the_best(self, spread: float) -> Setting:
        """Draw a parent, the better ones more often, and then a setting near it."""
        parents = self._parents(spread)
        weights = 1 / np.arange(2, len(parents) + 2)
        parent = parents[self._rng.choice(len(parents), p=weights / weights.sum())].setting
        return parent.space.draw_near(parent, spread, self._rng)

    def _parents(self, spread: float) -> list[Entry]:
        """Return the entries near which new settings are drawn, the best first."""
        ranked = self.entries
        candidates = [entry for entry in ranked if entry.runs_per_problem and entry.setting.space.choices] or ranked
        parents = candidates[:_BEST_PARENTS]
        if spread > _WIDE_SPREAD:
            # An algorithm with more to tune starts further behind, so at first its best may be a parent too.
            by_algorithm = gathered(candidates, lambda entry: entry.setting.space)
            leaders = [entries[0] for entries in by_algorithm[:_ALGORITHMS_WITH_A_PARENT]]
            parents += [leader for leader in leaders if leader not in parents]
        return parents

    def _defaults_of(self, entry: Entry) -> Entry:
        return self._entries[entry.setting.space.default.identity]


def _in_turns(sweeps: list[list[Setting]]) -> Iterator[Setting]:
    """Yield the first of each sweep, then the second of each, and so on."""
    for turn in itertools.zip_longest(*sweeps):
        yield from (setting for setting in turn if setting is not None)
