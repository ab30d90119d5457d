"""Letting a beaten contender take its rival's setting.

One race may find a better setting than another by luck, which would show as merit in its representation. So a
contender that is beaten on fresh runs also tries its rival's setting, and takes that if it is then no longer beaten.
"""

import itertools
from collections.abc import Mapping

from gamo_cli.statistics.rank_tests import LEVEL, rank_test
from gamo_cli.statistics.ranks import Outcomes, as_one_sample, ranks_within_problems
from gamo_cli.support.arrays import Array
from gamo_cli.tuning.fresh_outcomes import FreshOutcomes
from gamo_cli.tuning.plan import Contender
from gamo_cli.tuning.space import Setting


def share_settings(winners: Mapping[Contender, Setting], fresh: FreshOutcomes) -> dict[Contender, Setting]:
    """Return each contender's setting: the one that it has, or a rival's."""
    by_time = fresh.problems_judged_by_time(winners)
    best = dict(winners)
    for rival, contender in itertools.permutations(winners, 2):
        rivals_setting = best[rival]
        if rival.team != contender.team or rivals_setting.identity == best[contender].identity:
            continue
        if not rivals_setting.algorithm.can_use(contender.members[0]):
            continue
        rivals_runs = fresh.of(rival, rivals_setting)
        is_beaten = _beats(rivals_runs, fresh.of(contender, best[contender]), by_time)
        if is_beaten and not _beats(rivals_runs, fresh.of(contender, rivals_setting), by_time):
            best[contender] = rivals_setting
    return best


def _beats(first: Outcomes, second: Outcomes, by_time: Array) -> bool:
    """Return whether the first's runs are significantly better, over all the problems together."""
    first_ranks, second_ranks = ranks_within_problems([first.scores(by_time), second.scores(by_time)])
    difference = rank_test(as_one_sample(first_ranks), as_one_sample(second_ranks))
    return difference.is_first_better and difference.p_value < LEVEL
