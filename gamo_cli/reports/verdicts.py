"""The plain sentences that end a comparison."""

import math
from collections import Counter

from gamo_cli.reports.plain_text import joined
from gamo_cli.statistics.comparison import ALGORITHM_KEYS, Contest, Pair, keys_without
from gamo_cli.statistics.entrants import HITTING_TIME
from gamo_cli.statistics.groups import named
from gamo_cli.storage.columns import METRICS

_CLAUSES = {
    "better": "it beats {}",
    "worse": "it loses head to head to {}",
    "negligible": "its difference from {} is significant but negligible",
    "indistinguishable": "the data cannot tell it apart from {}",
}


def metric_name(contest: Contest) -> str:
    is_ert = contest.metric == HITTING_TIME and contest.runs is None
    return "expected running time" if is_ert else METRICS[contest.metric]


def conclusion(contest: Contest, everything: list[Contest]) -> list[str]:
    """The verdict comes last, with what limits it."""
    lines = [_against_random_search(contest, contest.baseline)] if contest.baseline else []
    if contest.pairs:
        lines.append(" ".join(filter(None, [verdict(contest), _on_draws(contest), _on_the_grid(contest, everything)])))
    return lines


def verdict(contest: Contest) -> str:
    leader, metric = contest.ranking[0], metric_name(contest)
    if all(entrant.mean.cost == math.inf for entrant in contest.ranking):
        goal = "reached the optimum" if contest.metric == HITTING_TIME else "has a feasible value"
        return f"No run {goal}, so on {metric} the data cannot tell the representations apart."
    by_verdict: dict[str, list[Pair]] = {}
    for pair in contest.pairs[: len(contest.ranking) - 1]:
        by_verdict.setdefault(pair.verdict, []).append(pair)

    def rivals(kind: str) -> str:
        sizes = kind in ("better", "worse") and contest.basis != "exact values"
        return joined([pair.second.name + f" ({pair.difference.size} effect)" * sizes for pair in by_verdict[kind]])

    if set(by_verdict) == {"better"}:
        return f"Use {leader.name}: on {metric} it beats {rivals('better')}."
    if all(pair.verdict == "indistinguishable" for pair in contest.pairs):
        names = joined([entrant.name for entrant in contest.ranking])
        more = "More draws" if any((entrant.draws or 0) > 1 for entrant in contest.ranking) else "More runs"
        if contest.basis == "exact values" and more == "More runs":
            return f"On {metric}, {names} are equal."
        return f"On {metric}, the data cannot tell {names} apart. {more} or another --metric might."
    clauses = _CLAUSES | ({"indistinguishable": "it equals {}"} if contest.is_certain else {})
    findings = "; ".join(clause.format(rivals(kind)) for kind, clause in clauses.items() if kind in by_verdict)
    return f"On {metric}, {leader.name} ranks first: {findings}."


def _on_draws(contest: Contest) -> str:
    single = [entrant.name for entrant in contest.ranking if entrant.draws == 1]
    if not single:
        return ""
    return f"For {joined(single)} that is one drawn table{' each' * (len(single) > 1)}: sweep seed to judge the family."


def _twin(contest: Contest, everything: list[Contest]) -> Contest | None:
    """The same problem under random alignment."""
    keys = keys_without(contest.group, {"alignment"})
    others = (other for other in everything if other.group.keys.get("alignment") == "random")
    return next((other for other in others if keys_without(other.group, {"alignment"}) == keys), None)


def _on_the_grid(contest: Contest, everything: list[Contest]) -> str:
    if _twin(contest, everything) or contest.cell["problem"] == "count-ones":
        return ""
    return "This holds for this grid only: check with --set 'problem.alignment=[fixed, random]'."


def _against_random_search(contest: Contest, baseline: Contest) -> str:
    algorithm, rival, metric = contest.cell["algorithm"], baseline.cell["algorithm"], metric_name(baseline)
    ours, theirs = contest.cell["evaluations"], baseline.cell["evaluations"]
    budgets = "" if ours == theirs else f" That is {ours:,} evaluations against {theirs:,}: set evaluations to be fair."
    no_better = [pair.first.name for pair in baseline.pairs if pair.verdict != "better"]
    if no_better:
        return f"On {metric}, {algorithm} does no better than {rival} under {joined(no_better)}.{budgets}"
    return f"On {metric}, {algorithm} beats {rival} under every representation.{budgets}"


def closing_lines(contests: list[Contest]) -> list[str]:
    """Whether each verdict survives random alignment, and the score across the problems."""
    contests = [contest for contest in contests if contest.pairs]
    twins = ((contest, _twin(contest, contests)) for contest in contests)
    lines = [_survival(fixed, moved) for fixed, moved in twins if moved is not None and moved is not fixed]
    by_setting: dict[str, list[Contest]] = {}
    for contest in contests:
        keys = contest.group.keys
        setting = named({key: keys[key] for key in keys if key in {*ALGORITHM_KEYS, "alignment"} - {"algorithm"}})
        by_setting.setdefault(", ".join([keys["algorithm"], *setting]), []).append(contest)
    return lines + [_score(setting, own) for setting, own in by_setting.items() if len(own) > 1]


def _wins(contest: Contest) -> list[tuple[str, str]]:
    """Each winner and loser."""
    pairs = [(pair.verdict, (pair.first.name, pair.second.name)) for pair in contest.pairs]
    return [names if kind == "better" else names[::-1] for kind, names in pairs if kind in ("better", "worse")]


def _survival(fixed: Contest, moved: Contest) -> str:
    title = fixed.group.title.replace(", alignment fixed", "")
    leader, now = fixed.ranking[0].name, _wins(moved)
    beaten = [loser for winner, loser in _wins(fixed) if winner == leader]
    winners = [winner for winner, loser in now if loser == leader]
    level = [name for name in beaten if (leader, name) not in now and name not in winners]
    if not beaten:
        found = "there is none under random alignment either" if not now else "go by the random one"
        return f"{title}: this grid gives no clear winner, and with the optimum moved {found}."
    if not winners and not level:
        return f"{title}: the verdict survives moving the optimum. {leader} still beats {joined(beaten)}."
    changes = [f"loses to {joined(winners)}"] if winners else []
    changes += [f"no longer beats {joined(level)}"] if level else []
    return f"{title}: the verdict does not survive moving the optimum. {leader} then {' and '.join(changes)}."


def _score(setting: str, contests: list[Contest]) -> str:
    decided = [match for contest in contests for match in _wins(contest)]
    wins, losses = (Counter(match[side] for match in decided) for side in (0, 1))
    played = Counter(entrant.name for c in contests for pair in c.pairs for entrant in (pair.first, pair.second))
    ranked = sorted(played, key=lambda name: losses[name] - wins[name])
    scores = ", ".join(
        f"{name} {wins[name]}–{played[name] - wins[name] - losses[name]}–{losses[name]}" for name in ranked
    )
    mixed = " The problems are judged on different metrics: --metric picks one." * (
        len({c.metric for c in contests}) > 1
    )
    return f"Across {len(contests)} problems under {setting}, wins–ties–losses: {scores}.{mixed}"
