"""What a test of two treatments found, and how much more data would settle what it left open."""

import enum
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from scipy.special import ndtri

from gamo_cli.statistics.mean_tests import mean_test
from gamo_cli.statistics.rank_tests import LEVEL, Difference, EffectSize, holm
from gamo_cli.statistics.treatments import Treatment
from gamo_cli.support.intervals import Z

_UNTESTED = Difference(p_value=math.nan, size=EffectSize.UNMEASURED, is_first_better=False)
_POWER = 0.8
_LEAST_GROWTH = 1.2  # a question that is still open needs more data, whatever the approximation says


class Significance(str, enum.Enum):
    """What a test shows of a pair's first against its second. Each value is the word in comparisons.csv."""

    BETTER = "better"
    WORSE = "worse"
    NEGLIGIBLE = "negligible"  # the difference is significant, but looks too small to matter
    INDISTINGUISHABLE = "indistinguishable"  # it is not significant

    def __str__(self) -> str:
        return self.value


class Finding(str, enum.Enum):
    """As Significance, but it tells a difference that is shown to be negligible from one that is not known."""

    BETTER = "better"
    WORSE = "worse"
    NEGLIGIBLE = "negligible"
    EQUIVALENT = "equivalent"  # the effect's whole interval is negligible
    EQUAL = "equal"  # exact values are the same
    SAME = "same"  # the two are one search under two names, so they were not tested
    UNDECIDED = "undecided"  # there are too few runs or draws to tell

    def __str__(self) -> str:
        return self.value


class Effort(NamedTuple):
    """The size of an experiment."""

    runs: int  # of each cell, as --runs takes it
    draws: int | None  # None unless a family of drawn tables takes part


@dataclass(frozen=True)
class Pair:
    """Two treatments, tested against each other."""

    first: Treatment  # the higher in the ranking
    second: Treatment
    difference: Difference
    p_holm: float
    level: float = LEVEL  # what its p-value, before Holm's correction, would have to get below

    def renamed(self, first: str, second: str) -> "Pair":
        """Return the same pair, with other names for its treatments."""
        return replace(self, first=replace(self.first, name=first), second=replace(self.second, name=second))

    @property
    def is_same(self) -> bool:
        return self.first.is_same_as(self.second)

    @property
    def verdict(self) -> Significance:
        if self.is_same or self.p_holm >= LEVEL:
            return Significance.INDISTINGUISHABLE
        if self.difference.size is EffectSize.NEGLIGIBLE:
            return Significance.NEGLIGIBLE
        if self.difference.is_first_better:
            return Significance.BETTER
        return Significance.WORSE

    @property
    def finding(self) -> Finding:
        if self.is_same:
            return Finding.SAME
        if self.difference.is_equivalent:
            return Finding.EQUIVALENT
        if self.verdict is not Significance.INDISTINGUISHABLE:
            return Finding[self.verdict.name]
        if all(treatment.mean.is_exact and treatment.tables == 1 for treatment in (self.first, self.second)):
            return Finding.EQUAL
        return Finding.UNDECIDED

    @property
    def is_worse_on_average(self) -> bool:
        """Whether the second has the significantly better mean. Ranks do not see by how much a run loses."""
        if self.is_same:
            return False
        first = self.first.mean
        second = self.second.mean
        # A mean leaves out the failures, so the second must have no more of those.
        is_as_reliable = second.successes * first.runs >= first.successes * second.runs
        return bool(is_as_reliable and second.cost < first.cost and mean_test(first, second).p_value < self.level)

    @property
    def effort_to_settle(self) -> Effort | None:
        """What would make the interval too narrow to hold both no effect and one that matters, whatever the truth."""
        return self._effort_to_show(effect=1, power_quantile=Z)

    @property
    def effort_to_confirm(self) -> Effort | None:
        """What would probably show the difference, if the true effect is the one that was seen."""
        return self._effort_to_show(effect=self.difference.effect, power_quantile=ndtri(_POWER))

    def _effort_to_show(self, effect: float, power_quantile: float) -> Effort | None:
        """Return what it takes to show an effect on the scale of `Difference.effect`; None if nothing is open."""
        error = self.difference.error
        if self.finding is not Finding.UNDECIDED or not (effect > 0 and error > 0):
            return None
        errors_needed = power_quantile - ndtri(self.level / 2)
        growth = max((errors_needed * error / effect) ** 2, _LEAST_GROWTH)

        treatments = (self.first, self.second)
        runs = max(treatment.mean.runs / treatment.tables / treatment.problems for treatment in treatments)
        tables = max(treatment.tables for treatment in treatments)
        draws = _rounded_up(growth * tables) if tables > 1 else None
        return Effort(_rounded_up(growth * runs), draws)


def tested(matches: list[tuple[Treatment, Treatment]], among: int = 0) -> list[Pair]:
    """Test each match, with Holm's correction: for `among` pairs, if that is more than are given.

    Two treatments that are the same search get a pair with no test.
    """
    distinct = [(first, second) for first, second in matches if not first.is_same_as(second)]
    differences = [first.against(second) for first, second in distinct]
    adjusted = holm([difference.p_value for difference in differences], among)
    still_open = max(among, len(distinct)) - sum(p_holm < LEVEL for p_holm in adjusted)
    level = LEVEL / max(still_open, 1)

    tests = zip(differences, adjusted, strict=True)
    pairs = []
    for first, second in matches:
        if first.is_same_as(second):
            pairs.append(Pair(first, second, _UNTESTED, p_holm=math.nan))
        else:
            difference, p_holm = next(tests)
            pairs.append(Pair(first, second, difference, p_holm, level))
    return pairs


def _rounded_up(count: float) -> int:
    """Round up to two significant digits."""
    unit = 10 ** max(math.floor(math.log10(count)) - 1, 0)
    return int(math.ceil(count / unit) * unit)
