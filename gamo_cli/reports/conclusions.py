"""The sentences around the verdicts: the remarks that come before one, and what several come to together."""

from collections import Counter
from dataclasses import dataclass

from gamo_cli.reports.caveats import (
    TUNING_ADVICE,
    under_random_alignment,
)
from gamo_cli.reports.findings import AgainstChance, metric_name
from gamo_cli.reports.plain_text import listed
from gamo_cli.reports.verdicts import friedman_test
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.groups import named
from gamo_cli.statistics.pairs import Finding, Significance
from gamo_cli.statistics.rank_tests import LEVEL
from gamo_cli.statistics.study import ComparisonStudy, Overall, Setup, by_problem
from gamo_cli.support.sequences import without_repeats


def ranking_remarks(ranking: Ranking) -> list[str]:
    """Return what comes before the verdict on a ranking: how it fares against random search, if that was run."""
    if ranking.baseline is None:
        return []
    if ranking.is_of_setups:
        return [_setups_against_chance(ranking.baseline)]
    return [_algorithm_against_chance(ranking, ranking.baseline)]


def _shortfalls(baseline: Ranking) -> dict[AgainstChance, list[str]]:
    """Return the names of those that do not simply beat random search, by how they fare."""
    names: dict[AgainstChance, list[str]] = {}
    for pair in baseline.pairs:
        outcome = AgainstChance.of(pair)
        if outcome is not AgainstChance.BEATS:
            names.setdefault(outcome, []).append(pair.first.name)
    return names


def _setups_against_chance(baseline: Ranking) -> str:
    """Return a sentence on which of a problem's algorithms, each with a representation, fail to beat random search."""
    rival = baseline.summary_row["algorithm"]
    clauses = []
    for outcome, names in _shortfalls(baseline).items():
        subject = f"each of {listed(names)}" if len(names) > 1 else names[0]
        clauses.append(f"{subject} {outcome.phrase(rival)}")
    if not clauses:
        return f"Among these, every one beats {rival}."
    return f"Among these, {'; '.join(clauses)}."


def _algorithm_against_chance(ranking: Ranking, baseline: Ranking) -> str:
    """Return a sentence on the representations under which one algorithm fails to beat random search."""
    rival = baseline.summary_row["algorithm"]
    clauses = [f"{outcome.phrase(rival)} under {listed(names)}" for outcome, names in _shortfalls(baseline).items()]
    if not clauses:
        representations = "every representation" if len(baseline.pairs) > 1 else baseline.pairs[0].first.name
        clauses = [f"beats {rival} under {representations}"]
    remark = f"On {metric_name(baseline)}, {ranking.summary_row['algorithm']} {', and '.join(clauses)}."
    budget = ranking.summary_row["evaluations"]
    rivals_budget = baseline.summary_row["evaluations"]
    if budget != rivals_budget:
        remark += f" That is {budget:,} evaluations against {rivals_budget:,}: set evaluations to be fair."
    return remark


def overall_remarks(overall: Overall, study: ComparisonStudy) -> list[str]:
    """Return what comes before the verdict over all the problems."""
    remarks = []
    if total := _total_against_chance(study):
        remarks.append(total)
    if overall.p_value < LEVEL:
        gap = f"{overall.critical_difference:.2f}"
        remarks.append(f"The ranks differ ({friedman_test(overall)}), and a gap of over {gap} is significant.")
    return remarks


def _total_against_chance(study: ComparisonStudy) -> str | None:
    """Sum up the tests against random search, since the remarks on single problems may not fit the screen."""
    baselines = [(ranking.group, ranking.baseline) for ranking in study.rankings if ranking.baseline]
    if not baselines:
        return None
    cells = 0
    wins = 0
    losers = []  # a name for each cell that is lost
    for group, baseline in baselines:
        cells += len(baseline.pairs)
        wins += sum(pair.verdict is Significance.BETTER for pair in baseline.pairs)
        losers += [Setup(group, pair.first).name for pair in baseline.pairs if pair.verdict is Significance.WORSE]
    _, first_baseline = baselines[0]
    total = f"The search beats {first_baseline.summary_row['algorithm']} in {wins} of {cells} cells"
    if losers:
        total += f", and does worse in {len(losers)}: those of {listed(without_repeats(losers))}"
    if not wins:
        return f"{total}. There is nothing to recommend."
    return f"{total}."


def closing_lines(study: ComparisonStudy, shown: list[Ranking]) -> list[str]:
    """Return what the verdicts come to, and whether those on the `shown` rankings survive random alignment."""
    compared = [ranking for ranking in study.rankings if _has_choice(ranking)]
    lines = []
    if disagreement := _disagreement(compared):
        lines.append(disagreement)
    is_feasible = any(ranking.has_feasible_run for ranking in study.rankings)
    if len(study.rankings) > 1 and is_feasible and not study.rankings[0].manifest.tuning_answer:
        lines.append(TUNING_ADVICE)  # a lone verdict has it as a caveat
    for ranking in shown:
        realigned = under_random_alignment(ranking, shown) if _has_choice(ranking) else None
        if realigned is not None and realigned is not ranking:
            lines.append(_survival(ranking, realigned))
    for setting, rankings in _by_setting(compared).items():
        if len(rankings) > 1:
            lines.append(_scoreboard(setting, rankings))
    return lines


def _has_choice(ranking: Ranking) -> bool:
    """Return whether any two of its treatments were tested against each other."""
    return not all(pair.is_same for pair in ranking.pairs)


@dataclass(frozen=True)
class _Win:
    """A significant difference that is not negligible, between two treatments that are given by name."""

    winner: str
    loser: str


def _wins(ranking: Ranking) -> list[_Win]:
    wins = []
    for pair in ranking.pairs:
        if pair.verdict is Significance.BETTER:
            wins.append(_Win(winner=pair.first.name, loser=pair.second.name))
        elif pair.verdict is Significance.WORSE:
            wins.append(_Win(winner=pair.second.name, loser=pair.first.name))
    return wins


def _disagreement(rankings: list[Ranking]) -> str | None:
    """Return a sentence if the first under one algorithm or setting is beaten under another."""
    problems = by_problem(rankings)
    examples = [example for example in map(_example_of_disagreement, problems) if example is not None]
    if not examples:
        return None
    where = f" on {len(examples)} of {len(problems)} problems" if len(problems) > 1 else ""
    return (
        f"The verdicts disagree{where}, so the best representation depends on the algorithm and its settings. "
        f"For example, {examples[0]}."
    )


def _example_of_disagreement(rankings: list[Ranking]) -> str | None:
    """Return a clause on a leader that wins in one of a problem's rankings and loses in another, if there is one."""
    first_defeats: dict[str, tuple[str, Ranking]] = {}  # for each loser, who beats it and where
    for ranking in rankings:
        for win in _wins(ranking):
            first_defeats.setdefault(win.loser, (win.winner, ranking))
    for ranking in rankings:
        leader = ranking.treatments[0].name
        if leader not in first_defeats:
            continue
        winner, lost_in = first_defeats[leader]
        if lost_in is not ranking and any(win.winner == leader for win in _wins(ranking)):
            return (
                f"on {ranking.group.problem}, {leader} ranks first under {ranking.group.algorithm}, "
                f"and loses to {winner} under {lost_in.group.algorithm}"
            )
    return None


def _survival(fixed: Ranking, realigned: Ranking) -> str:
    """Return a sentence on whether the leader on a fixed grid keeps its wins under random alignment."""
    title = fixed.group.title_without("alignment")
    leader = fixed.treatments[0].name
    beaten = [win.loser for win in _wins(fixed) if win.winner == leader]
    realigned_wins = _wins(realigned)
    if not beaten:
        outcome = "go by the random one" if realigned_wins else "there is none under random alignment either"
        return f"{title}: this grid gives no clear winner, and with the optimum moved {outcome}."
    overtakers = [win.winner for win in realigned_wins if win.loser == leader]
    still_beaten = [win.loser for win in realigned_wins if win.winner == leader]
    undecided = _undecided_rivals(realigned, leader)
    drawn_level = [name for name in beaten if name not in (*still_beaten, *overtakers, *undecided)]
    left_open = [name for name in beaten if name in undecided]
    changes = []
    if overtakers:
        changes.append(f"loses to {listed(overtakers)}")
    if drawn_level:
        changes.append(f"no longer beats {listed(drawn_level)}")
    if not changes and left_open:
        return (
            f"{title}: with the optimum moved there are too few runs to tell {leader} from {listed(left_open)}, "
            "so the verdict is not confirmed."
        )
    if not changes:
        return f"{title}: the verdict survives moving the optimum. {leader} still beats {listed(beaten)}."
    return f"{title}: the verdict does not survive moving the optimum. {leader} then {' and '.join(changes)}."


def _undecided_rivals(ranking: Ranking, name: str) -> set[str]:
    """Return the names of those that there are too few runs to tell from this treatment."""
    rivals = set()
    for pair in ranking.pairs:
        names = {pair.first.name, pair.second.name}
        if name in names and pair.finding is Finding.UNDECIDED:
            rivals |= names - {name}
    return rivals


def _by_setting(rankings: list[Ranking]) -> dict[str, list[Ranking]]:
    """Gather the rankings that share an algorithm, its settings and an alignment, under a name for those."""
    gathered: dict[str, list[Ranking]] = {}
    for ranking in rankings:
        keys = ranking.group.keys
        details = named(ranking.group.swept_settings | {"alignment": keys.get("alignment")})
        setting = ", ".join([keys["algorithm"], *details])
        gathered.setdefault(setting, []).append(ranking)
    return gathered


def _scoreboard(setting: str, rankings: list[Ranking]) -> str:
    """Return each representation's wins, ties and losses over the problems of one setting, the best first."""
    played: Counter[str] = Counter()
    won: Counter[str] = Counter()
    lost: Counter[str] = Counter()
    for ranking in rankings:
        for pair in ranking.pairs:
            played.update([pair.first.name, pair.second.name])
        for win in _wins(ranking):
            won[win.winner] += 1
            lost[win.loser] += 1
    scores = []
    for name in sorted(played, key=lambda name: lost[name] - won[name]):
        ties = played[name] - won[name] - lost[name]
        scores.append(f"{name} {won[name]}–{ties}–{lost[name]}")
    sentence = f"Across {len(rankings)} problems under {setting}, wins–ties–losses: {', '.join(scores)}."
    if len({ranking.metric for ranking in rankings}) > 1:
        sentence += " The problems are judged on different metrics: --metric picks one."
    return sentence
