"""Going back to an algorithm's defaults where fresh runs show a race's winner to be worse. It won by luck."""

from collections.abc import Mapping

from gamo_cli.problems.violations import is_feasible
from gamo_cli.statistics.mean_tests import mean_of_runs
from gamo_cli.statistics.pairs import Significance, tested
from gamo_cli.statistics.rank_tests import LEVEL
from gamo_cli.statistics.ranks import as_one_sample, ranks_within_problems
from gamo_cli.statistics.treatments import Treatment
from gamo_cli.support.arrays import Array
from gamo_cli.tuning.fresh_outcomes import FreshOutcomes
from gamo_cli.tuning.plan import Contender
from gamo_cli.tuning.space import Setting

# The question is one-sided. So any setting that the answer's two-sided test would call worse is dropped here.
_TWO_SIDED_LEVEL = 2 * LEVEL


def fall_back_to_defaults(settings: Mapping[Contender, Setting], fresh: FreshOutcomes) -> dict[Contender, Setting]:
    """Return the settings, with its algorithm's defaults in place of each that is worse than those."""
    best = dict(settings)
    while True:  # since a change of setting may change the metric that the verdict goes by
        by_time = fresh.problems_judged_by_time(best)
        worse = [contender for contender, setting in best.items() if _is_worse(contender, setting, fresh, by_time)]
        if not worse:
            return best
        best |= {contender: best[contender].space.default for contender in worse}


def _is_worse(contender: Contender, setting: Setting, fresh: FreshOutcomes, by_time: Array) -> bool:
    """Return whether a setting loses to its defaults in rank; or else, unless it wins in rank, in the mean."""
    runs = fresh.of(contender, setting)
    default_runs = fresh.of(contender, setting.space.default)
    if not is_feasible(runs.costs).any() and is_feasible(default_runs.costs).any():
        return True

    scores = [runs.scores(by_time), default_runs.scores(by_time)]
    if not fresh.have_one_unit:
        scores = ranks_within_problems(scores)
    is_retested = fresh.have_one_unit and fresh.are_retested
    tuned, defaults = (_as_treatment(contender, side, is_retested) for side in scores)
    [pair] = tested([(tuned, defaults)])
    if pair.difference.p_value < _TWO_SIDED_LEVEL and not pair.difference.is_first_better:
        return True
    return pair.is_worse_on_average and pair.verdict is not Significance.BETTER


def _as_treatment(contender: Contender, scores: Array, is_retested: bool) -> Treatment:
    sample = as_one_sample(scores)
    return Treatment(
        contender.name, contender.name, len(contender.members), mean_of_runs(sample), sample, is_retested=is_retested
    )
