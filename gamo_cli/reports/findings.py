"""The phrases that verdicts are made of: for a metric, for a mean, and for what the test of a pair found.

A pair's `verdict` is its `Significance`. Its `finding` says the same, but where that is not significant it tells
equivalent, equal and undecided apart.
"""

import math
from enum import Enum

from gamo_cli.reports.estimates import format_mean
from gamo_cli.reports.plain_text import listed
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.noise import Noisiness
from gamo_cli.statistics.pairs import Effort, Finding, Pair, Significance
from gamo_cli.statistics.rank_tests import EffectSize
from gamo_cli.statistics.treatments import HITTING_TIME, Treatment
from gamo_cli.storage.columns import metric_label
from gamo_cli.support.intervals import half_width

# For each finding, in the order in which a verdict gives them.
_CLAUSES = {
    Finding.BETTER: "{subject} beats {rivals}",
    Finding.WORSE: "{subject} loses head to head to {rivals}",
    Finding.NEGLIGIBLE: "{subject} differs from {rivals} significantly, but probably by a negligible amount",
    Finding.EQUIVALENT: "{subject} is equivalent to {rivals}",
    Finding.EQUAL: "{subject} equals {rivals}",
    Finding.SAME: "{subject} is the same as {rivals} on this problem",
    Finding.UNDECIDED: "there are too few {units} to tell {subject} from {rivals}",
}


def metric_name(ranking: Ranking) -> str:
    """Return what a sentence calls the metric of a ranking."""
    if ranking.metric == HITTING_TIME and ranking.saved_runs is None:
        return "expected running time"
    return metric_label(ranking.metric, ranking.noisiness is Noisiness.PRESENT)


def mean_text(ranking: Ranking, treatment: Treatment) -> str:
    """Return a treatment's mean with its 95% interval, or a dash if no run succeeded."""
    mean = treatment.mean
    value = ranking.sign * mean.cost if mean.cost < math.inf else math.nan
    return format_mean(value, float(half_width(mean.error, mean.units)))


def leaders_pairs(ranking: Ranking) -> list[Pair]:
    """Return the tests of the first in a ranking against each of the others."""
    return ranking.pairs[: len(ranking.treatments) - 1]


def finding(pair: Pair) -> str:
    """Return a clause on one pair, such as "brg beats sb (large effect)"."""
    return _clause(pair.first.name, [pair])


def findings(subject: str, pairs: list[Pair]) -> str:
    """Return clauses on pairs that share their first treatment, which is called `subject`.

    For example, "it beats sb (large effect); it is equivalent to ngg and ubl".
    """
    clauses = []
    for kind in _CLAUSES:
        alike = [pair for pair in pairs if pair.finding is kind]
        if alike:
            clauses.append(_clause(subject, alike))
    return "; ".join(clauses)


def _clause(subject: str, pairs: list[Pair]) -> str:
    """Return one clause on pairs that share their first treatment and their finding."""
    rivals = listed([_rival(pair) for pair in pairs])
    units = "runs or draws" if any(map(_has_several_draws, pairs)) else "runs"
    clause = _CLAUSES[pairs[0].finding].format(subject=subject, rivals=rivals, units=units)
    return clause + _effort_needed(pairs)


def _has_several_draws(pair: Pair) -> bool:
    return any((treatment.draws or 0) > 1 for treatment in (pair.first, pair.second))


def _rival(pair: Pair) -> str:
    """Return the name of a pair's second, with what is known of the size of the difference."""
    name = pair.second.name
    if pair.finding in (Finding.BETTER, Finding.WORSE) and pair.difference.size is not EffectSize.UNMEASURED:
        return f"{name} ({pair.difference.size.value} effect)"
    if pair.finding is Finding.EQUIVALENT and pair.verdict is Significance.NEGLIGIBLE:
        return f"{name} (the difference is significant but negligible)"
    return name


def _effort_needed(pairs: list[Pair]) -> str:
    """Return a bracket on how many runs would settle all the pairs, or "" if that is not known."""
    sure = _largest_effort([pair.effort_to_settle for pair in pairs])
    if sure is None:
        return ""
    hopeful = _largest_effort([pair.effort_to_confirm for pair in pairs])
    advice = f"about {_effort_text(sure)} would do"
    if pairs[0].first.problems > 1:
        advice += " on each problem"
    if hopeful is not None and 2 * hopeful.runs <= sure.runs:
        advice += f", though {_effort_text(hopeful)} might"
    return f" ({advice})"


def _largest_effort(efforts: list[Effort | None]) -> Effort | None:
    """Return an effort that is as large as each of these, or None if any of them is not known."""
    known = [effort for effort in efforts if effort is not None]
    if len(known) < len(efforts):
        return None
    runs = max(effort.runs for effort in known)
    draws = max((effort.draws for effort in known if effort.draws), default=None)
    return Effort(runs, draws)


def _effort_text(effort: Effort) -> str:
    if effort.draws:
        return f"{effort.runs:,} runs and {effort.draws:,} draws"
    return f"{effort.runs:,} runs"


class AgainstChance(Enum):
    """How a search fares against random search."""

    BEATS = "beats {rival}"
    USUALLY_BEATS = "usually beats {rival} but does worse on average"
    UNDECIDED = "is not shown to beat {rival}"
    NO_BETTER = "does no better than {rival}"
    WORSE_ON_AVERAGE = "does worse on average than {rival}"
    WORSE = "does worse than {rival}"

    @classmethod
    def of(cls, pair: Pair) -> "AgainstChance":
        """Return the outcome of a pair whose second is random search."""
        if pair.verdict is Significance.WORSE:
            return cls.WORSE
        if pair.is_worse_on_average:
            return cls.USUALLY_BEATS if pair.verdict is Significance.BETTER else cls.WORSE_ON_AVERAGE
        if pair.finding is Finding.BETTER:
            return cls.BEATS
        if pair.finding is Finding.UNDECIDED:
            return cls.UNDECIDED
        return cls.NO_BETTER

    def phrase(self, rival: str) -> str:
        """Return the outcome in words, where random search is called `rival`."""
        return self.value.format(rival=rival)


def against_random_search(pair: Pair, rival: str) -> str:
    """Return a phrase such as "does no better than random-search", for a pair whose second is random search."""
    return AgainstChance.of(pair).phrase(rival)
