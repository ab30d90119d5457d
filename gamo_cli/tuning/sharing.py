"""Letting a beaten contender take its rival's setting.

One race may find a better setting than another by luck, which would show as merit in its representation. So a
contender that is beaten on fresh runs also tries its rival's setting, and takes that if it is then no longer beaten.
"""

import itertools
from collections.abc import Mapping

import numpy as np

from gamo_cli.statistics.metrics import do_best_values_tie
from gamo_cli.statistics.pairs import LEVEL
from gamo_cli.statistics.rank_tests import rank_test
from gamo_cli.statistics.ranks import Outcomes, as_one_sample, ranks_within_problems
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.support.arrays import Array
from gamo_cli.tuning.plan import Contender, TuningPlan
from gamo_cli.tuning.simulator import Simulator
from gamo_cli.tuning.space import Setting


def share_settings(
    plan: TuningPlan, winners: Mapping[Contender, Setting], simulator: Simulator
) -> dict[Contender, Setting]:
    """Return each contender's final setting: the winner of its race, or that of a rival's."""
    fresh = _FreshOutcomes(plan, simulator)
    by_time = _problems_judged_by_time(plan, [fresh.of(contender, setting) for contender, setting in winners.items()])

    best = dict(winners)
    for rival, contender in itertools.permutations(plan.contenders, 2):
        rivals_setting = best[rival]
        if rivals_setting.identity == best[contender].identity:
            continue
        if not rivals_setting.algorithm.can_use(contender.members[0]):
            continue
        rivals_runs = fresh.of(rival, rivals_setting)
        is_beaten = _beats(rivals_runs, fresh.of(contender, best[contender]), by_time)
        if is_beaten and not _beats(rivals_runs, fresh.of(contender, rivals_setting), by_time):
            best[contender] = rivals_setting
    return best


class _FreshOutcomes:
    """The fresh runs of any contender at any setting, which are made when they are first asked for."""

    def __init__(self, plan: TuningPlan, simulator: Simulator) -> None:
        self._given = plan.given
        self._simulator = simulator
        self._known: dict[tuple[Contender, str], Outcomes] = {}

    def of(self, contender: Contender, setting: Setting) -> Outcomes:
        key = (contender, setting.identity)
        if key not in self._known:
            self._known[key] = self._compute(contender, setting)
        return self._known[key]

    def _compute(self, contender: Contender, setting: Setting) -> Outcomes:
        given = self._given
        cells_by_member = []
        for table in contender.members:
            cells_by_member.append([given.cell_of(setting.algorithm, problem, table) for problem in given.problems])
        self._simulator.compute(list(itertools.chain(*cells_by_member)))
        return Outcomes.of_tables([self._simulator.outcomes(cells) for cells in cells_by_member])


def _problems_judged_by_time(plan: TuningPlan, tuned_runs: list[Outcomes]) -> Array:
    """Return whether each problem's runs are compared by their time to the optimum, and not by their cost."""
    if plan.metric == HITTING_TIME:
        return np.full(len(plan.given.problems), True)
    return np.array([do_best_values_tie(hit_rate) for hit_rate in Outcomes.of_tables(tuned_runs).hit_rates()])


def _beats(first: Outcomes, second: Outcomes, by_time: Array) -> bool:
    """Return whether the first's runs are significantly better, over all the problems together."""
    first_ranks, second_ranks = ranks_within_problems([first.scores(by_time), second.scores(by_time)])
    difference = rank_test(as_one_sample(first_ranks), as_one_sample(second_ranks))
    return difference.is_first_better and difference.p_value < LEVEL
