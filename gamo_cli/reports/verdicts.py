"""What a ranking shows, in plain sentences that claim no more than that."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from gamo_cli.reports.estimates import format_mean
from gamo_cli.reports.plain_text import joined
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.pairs import Effort, Pair
from gamo_cli.statistics.treatments import HITTING_TIME, UNKNOWN_STEP, Treatment
from gamo_cli.storage.columns import METRICS
from gamo_cli.support.intervals import half_width

_CLAUSES = {
    "better": "{first} beats {rivals}",
    "worse": "{first} loses head to head to {rivals}",
    "negligible": "{first} differs from {rivals} significantly, but probably by a negligible amount",
    "equivalent": "{first} is equivalent to {rivals}",
    "equal": "{first} equals {rivals}",
    "undecided": "there are too few {units} to tell {first} from {rivals}",
}
_LONGEST_LIST = 130  # characters
_TINY = 1e-4  # of what the search gained from its random start


def metric_name(ranking: Ranking) -> str:
    is_ert = ranking.metric == HITTING_TIME and ranking.runs is None
    return "expected running time" if is_ert else METRICS[ranking.metric]


def mean_text(ranking: Ranking, treatment: Treatment) -> str:
    """With its 95% interval, or a dash if no run succeeded."""
    mean = treatment.mean
    value = ranking.sign * mean.cost if mean.cost < math.inf else math.nan
    return format_mean(value, float(half_width(mean.error, mean.units)))


def listed(names: Sequence[str]) -> str:
    """A long list would bury its sentence, and the tables have every name."""
    if len(names) <= 2 or len(joined(names)) <= _LONGEST_LIST:
        return joined(names)
    fitting = sum(length <= _LONGEST_LIST for length in itertools.accumulate(len(name) + 2 for name in names))
    kept = max(min(fitting, len(names) - 2), 1)
    return joined([*names[:kept], f"{len(names) - kept} others"])


def finding(pair: Pair) -> str:
    """A clause, such as "brg beats sb (large effect)"."""
    return _clause(pair.first.name, [pair])


def verdict(ranking: Ranking) -> str:
    """The claim alone. What it holds for is added in conclusions.py."""
    leader, metric = ranking.treatments[0], metric_name(ranking)
    if all(treatment.mean.cost == math.inf for treatment in ranking.treatments):
        goal = "reached the optimum" if ranking.metric == HITTING_TIME else "has a feasible value"
        return f"No run {goal}, so on {metric} the data cannot tell the representations apart."
    pairs = ranking.pairs[: len(ranking.treatments) - 1]
    by_finding = {kind: own for kind in _CLAUSES if (own := [pair for pair in pairs if pair.finding == kind])}
    findings = "; ".join(_clause("it", own) for own in by_finding.values())
    doubts = [_on_average(ranking, pairs), _no_better_than_chance(ranking)]
    is_fair = ranking.group.rows["evaluations"].nunique() == 1
    if not pairs:
        claim = f"Only {leader.name} was run."
    elif set(by_finding) == {"better"} and is_fair and not any(doubts):
        claim = f"Use {leader.name}: on {metric} {findings}."
    elif set(by_finding) == {"equal"}:
        claim = f"On {metric}, {listed([treatment.name for treatment in ranking.treatments])} are equal."
    elif all(pair.verdict == "indistinguishable" for pair in ranking.pairs):
        claim = (
            f"On {metric} there is no winner: {'; '.join(_clause(leader.name, own) for own in by_finding.values())}."
        )
    else:
        claim = f"On {metric}, {leader.name} ranks first: {findings}."
    wins = by_finding.get("better", [])
    return " ".join(filter(None, [claim, *doubts, _tiny_gap(ranking, wins), on_the_step(leader) if wins else ""]))


def _clause(first: str, pairs: list[Pair]) -> str:
    """The pairs share their first treatment and their finding."""
    kind, has_draws = pairs[0].finding, any((own.draws or 0) > 1 for p in pairs for own in (p.first, p.second))

    def rival(pair: Pair) -> str:
        if kind in ("better", "worse") and pair.difference.size:
            return f"{pair.second.name} ({pair.difference.size} effect)"
        is_significant = kind == "equivalent" and pair.verdict == "negligible"
        return pair.second.name + " (the difference is significant but negligible)" * is_significant

    rivals, units = listed([rival(pair) for pair in pairs]), "runs or draws" if has_draws else "runs"
    return _CLAUSES[kind].format(first=first, rivals=rivals, units=units) + _effort_needed(pairs)


def _effort_needed(pairs: list[Pair]) -> str:
    def most(efforts: list[Effort | None]) -> Effort | None:
        known = [effort for effort in efforts if effort]
        draws = max((effort.draws or 0 for effort in known), default=0)
        return Effort(max(effort.runs for effort in known), draws or None) if len(known) == len(pairs) else None

    def amount(effort: Effort) -> str:
        return f"{effort.runs:,} runs" + (f" and {effort.draws:,} draws" if effort.draws else "")

    sure, hopeful = most([pair.effort_to_settle for pair in pairs]), most([pair.effort_to_confirm for pair in pairs])
    if not sure:
        return ""
    fewer = f", though {amount(hopeful)} might" if hopeful and 2 * hopeful.runs <= sure.runs else ""
    return f" (about {amount(sure)} would do{fewer})"


def _on_average(ranking: Ranking, pairs: list[Pair]) -> str:
    leader = ranking.treatments[0]
    if not (ahead := [pair.second for pair in pairs if pair.is_worse_on_average]):
        return ""
    best = min(ahead, key=lambda rival: rival.mean.cost)
    return (
        f"But on average {best.name} is better, with a mean of {mean_text(ranking, best)} against "
        f"{mean_text(ranking, leader)}, so the choice depends on whether the typical run or the mean matters to you."
    )


def _no_better_than_chance(ranking: Ranking) -> str:
    baseline, leader = ranking.baseline, ranking.treatments[0].name
    pair = baseline and next((pair for pair in baseline.pairs if pair.first.name == leader), None)
    if not baseline or not pair or pair.verdict == "better":
        return ""
    outcome = against_chance(pair).format(baseline.cell["algorithm"])
    if others := [own.first.name for own in baseline.pairs if own.verdict == "better"]:
        return f"Note that {leader} {outcome}, while {listed(others)} beat{'s' * (len(others) == 1)} it."
    return f"There is nothing to recommend, since even {leader} {outcome}."


def against_chance(pair: Pair) -> str:
    """For a pair whose second is random search, with a place for its name."""
    if pair.verdict == "worse":
        return "does worse than {}"
    if pair.is_worse_on_average:
        return (
            "usually beats {} but does worse on average"
            if pair.verdict == "better"
            else "does worse on average than {}"
        )
    return {"better": "beats {}", "undecided": "is not shown to beat {}"}.get(pair.finding, "does no better than {}")


def _tiny_gap(ranking: Ranking, wins: list[Pair]) -> str:
    """An effect's size says how often one run beats another, and nothing of by how much."""

    def gap(pair: Pair) -> float:
        both = (pair.first, pair.second)
        if any(own.mean.successes < own.mean.runs for own in both):
            return math.inf
        medians = [own.mean.cost if own.sample is None else float(np.median(own.sample)) for own in both]
        return max(abs(medians[0] - medians[1]), abs(pair.first.mean.cost - pair.second.mean.cost))

    gain = ranking.sign * ranking.start - ranking.treatments[0].mean.cost
    tiny = [pair for pair in wins if ranking.metric != HITTING_TIME and gap(pair) < _TINY * gain]
    if not tiny:
        return ""
    return (
        f"The gap to {listed([pair.second.name for pair in tiny])} is tiny on this problem's scale: "
        f"{'at most ' * (len(tiny) > 1)}{max(map(gap, tiny)):.2g}, where the search gained {gain:.3g} from its start."
    )


def on_the_step(leader: Treatment) -> str:
    if leader.step is None:
        return ""
    step = "step, which is harmonic by default" if leader.step == UNKNOWN_STEP else f"{leader.step} step"
    step += " (mostly small moves, and a few large ones)" * (leader.step == "harmonic")
    return f"That is with native's {step}, and another integer mutation may rank otherwise."
