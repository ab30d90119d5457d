"""What a test of two treatments found, and how much more data would settle what it left open."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from scipy.special import ndtri

from gamo_cli.statistics.mean_tests import mean_test
from gamo_cli.statistics.rank_tests import Difference, holm
from gamo_cli.statistics.treatments import Treatment
from gamo_cli.support.intervals import Z

LEVEL = 0.05
_POWER = 0.8
_LEAST_GROWTH = 1.2  # what is open now needs more data, whatever the approximation says


class Effort(NamedTuple):
    runs: int  # of each cell
    draws: int | None  # None unless a family of drawn tables takes part


@dataclass(frozen=True)
class Pair:
    first: Treatment  # the higher in the ranking
    second: Treatment
    difference: Difference
    p_holm: float
    level: float = LEVEL  # what its own p-value would have to get below

    def renamed(self, first: str, second: str) -> "Pair":
        return replace(self, first=replace(self.first, name=first), second=replace(self.second, name=second))

    @property
    def verdict(self) -> str:
        if self.p_holm >= LEVEL:
            return "indistinguishable"
        if self.difference.size == "negligible":
            return "negligible"
        return "better" if self.difference.is_first_better else "worse"

    @property
    def finding(self) -> str:
        """As the verdict, but it tells a difference that is shown to be negligible from one that is not known."""
        if self.difference.is_equivalent:
            return "equivalent"
        if self.verdict != "indistinguishable":
            return self.verdict
        is_exact = all(math.isnan(own.mean.runs) and (own.draws or 1) == 1 for own in (self.first, self.second))
        return "equal" if is_exact else "undecided"

    @property
    def is_worse_on_average(self) -> bool:
        """Ranks do not see by how much a run loses. A mean leaves out failures, so the second must have no more."""
        ours, theirs = self.first.mean, self.second.mean
        is_as_reliable = theirs.successes * ours.runs >= ours.successes * theirs.runs
        return bool(is_as_reliable and theirs.cost < ours.cost and mean_test(ours, theirs).p_value < self.level)

    @property
    def effort_to_settle(self) -> Effort | None:
        """Whatever the truth: the interval is then too narrow to hold both no effect and one that matters."""
        return self._effort(Z, 1)

    @property
    def effort_to_confirm(self) -> Effort | None:
        """If the true effect is the one seen."""
        return self._effort(ndtri(_POWER), self.difference.effect)

    def _effort(self, quantile: float, effect: float) -> Effort | None:
        if self.finding != "undecided" or not (effect > 0 and self.difference.error > 0):
            return None
        growth = max(((quantile - ndtri(self.level / 2)) * self.difference.error / effect) ** 2, _LEAST_GROWTH)
        runs = max(own.mean.runs / (own.draws or 1) for own in (self.first, self.second))
        draws = max(own.draws or 1 for own in (self.first, self.second))
        return Effort(_rounded_up(growth * runs), _rounded_up(growth * draws) if draws > 1 else None)


def _rounded_up(count: float) -> int:
    """To two digits."""
    unit = 10 ** max(math.floor(math.log10(count)) - 1, 0)
    return int(math.ceil(count / unit) * unit)


def tested(matches: list[tuple[Treatment, Treatment]], among: int = 0) -> list[Pair]:
    """With Holm's correction, for `among` pairs if that is more than are given."""
    differences = [first.against(second) for first, second in matches]
    adjusted = holm([difference.p_value for difference in differences], among)
    still_open = max(among, len(matches)) - sum(p_holm < LEVEL for p_holm in adjusted)
    level = LEVEL / max(still_open, 1)
    return [Pair(*match, own, p, level) for match, own, p in zip(matches, differences, adjusted, strict=True)]
