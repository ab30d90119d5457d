"""The sentences around the verdicts: what each holds for, and what they come to together."""

from collections import Counter
from collections.abc import Iterable

from gamo_cli.reports.estimates import format_p
from gamo_cli.reports.plain_text import joined
from gamo_cli.reports.verdicts import against_chance, listed, metric_name, on_the_step, verdict
from gamo_cli.statistics.comparison import Ranking, keys_without
from gamo_cli.statistics.groups import Group, named
from gamo_cli.statistics.pairs import LEVEL
from gamo_cli.statistics.study import ComparisonStudy, Overall, Setup, by_problem
from gamo_cli.statistics.treatments import Treatment
from gamo_cli.storage.manifest import (
    Manifest,
    labelled,
)

_TUNE = "Other settings may change the order: gamo tune compares the representations with each at its best."
_NOT_SETTINGS = {"name", "label", "class", "its code"}


def conclusion(ranking: Ranking, study: ComparisonStudy) -> list[str]:
    """The verdict comes last, with what limits it."""
    lines = [_against_random_search(ranking, ranking.baseline)] if ranking.baseline else []
    if ranking.pairs:
        treatments = (study.setups[own.name].treatment if ranking.is_of_setups else own for own in ranking.treatments)
        limits = [_scope(ranking, study), _unequal_budgets([ranking]), on_draws(treatments)]
        limits += [_on_the_grid(ranking, study.rankings + study.of_setups)]
        advice = _advice(study) if len(study.rankings) == 1 else ""  # else it is in the closing lines
        lines.append(" ".join(filter(None, [verdict(ranking), *limits, advice])))
    return lines


def closing_lines(study: ComparisonStudy, shown: list[Ranking]) -> list[str]:
    """What the verdicts come to, and for those that are shown whether they survive random alignment."""
    compared = [ranking for ranking in study.rankings if ranking.pairs]
    lines = [_disagreement(compared), _advice(study) if len(study.rankings) > 1 else ""]
    twins = ((ranking, _twin(ranking, shown)) for ranking in shown if ranking.pairs)
    lines += [_survival(fixed, moved) for fixed, moved in twins if moved is not None and moved is not fixed]
    by_setting: dict[str, list[Ranking]] = {}
    for ranking in compared:
        keys = ranking.group.keys
        setting = named(ranking.group.swept_settings | {"alignment": keys.get("alignment")})
        by_setting.setdefault(", ".join([keys["algorithm"], *setting]), []).append(ranking)
    lines += [_score(setting, own) for setting, own in by_setting.items() if len(own) > 1]
    return list(filter(None, lines))


def overall_conclusion(overall: Overall, study: ComparisonStudy) -> list[str]:
    leader, *rivals = (setup.name for setup in overall.setups)
    beaten = [name for place, name in enumerate(rivals, start=1) if overall.differ(0, place)]
    close = rivals[: len(rivals) - len(beaten)]
    test = f"Friedman's test, p {format_p(overall.p_value, '= ')}"
    if overall.p_value < LEVEL:
        findings = [f"it beats {listed(beaten)}"] if beaten else []
        findings += [f"these problems do not tell it from {listed(close)}"] if close else []
        lines = [f"The ranks differ ({test}), and a gap of over {overall.critical_difference:.2f} is significant."]
        claim = f"{leader} ranks first: {'; '.join(findings)}"
    else:
        lines, claim = [], f"there is no winner: the ranks may differ by chance ({test})"
    sentences = [
        f"Over all {len(overall.problems)} problems, {claim}.",
        on_the_step(overall.setups[0].treatment) if beaten else "",
        f"This holds for {_budget(overall.problems)} and the settings that were run.",
        _unequal_budgets(overall.problems),
        on_any_grid(overall.problems),
        f"It leaves out {listed(overall.left_out)}, which some problems lack." if overall.left_out else "",
    ]
    return list(filter(None, [_shortfalls(study), *lines, " ".join(filter(None, sentences))]))


def _shortfalls(study: ComparisonStudy) -> str:
    """Random search, in sum, since the verdicts on single problems may not fit the screen."""
    held = [(own, own.baseline) for own in study.rankings if own.baseline]
    if not held:
        return ""
    cases = [(Setup(own.group, pair.first).name, pair.verdict) for own, baseline in held for pair in baseline.pairs]
    wins = sum(outcome == "better" for _, outcome in cases)
    worse = [name for name, outcome in cases if outcome == "worse"]
    losses = f", and does worse in {len(worse)}: those of {listed(list(dict.fromkeys(worse)))}" if worse else ""
    rival, advice = held[0][1].cell["algorithm"], " There is nothing to recommend." * (not wins)
    return f"The search beats {rival} in {wins} of {len(cases)} cells{losses}.{advice}"


def _advice(study: ComparisonStudy) -> str:
    return "" if study.rankings[0].manifest.tuning_answer else _TUNE


def _scope(ranking: Ranking, study: ComparisonStudy) -> str:
    budget = f"This holds for {_budget([ranking])}"
    if ranking.manifest.tuning_answer:
        return f"{budget}."
    if not ranking.is_of_setups:
        return f"{budget} of {_settings(ranking.group, ranking.manifest)}."
    leader = _settings(study.setups[ranking.treatments[0].name].group, ranking.manifest)
    return f"{budget} and the settings that were run. The first in the table is {leader}."


def _budget(rankings: Iterable[Ranking]) -> str:
    budgets = {int(budget) for ranking in rankings for budget in ranking.group.rows["evaluations"]}
    return " to ".join(f"{budget:,}" for budget in sorted({min(budgets), max(budgets)})) + " evaluations"


def _unequal_budgets(rankings: Iterable[Ranking]) -> str:
    are_unequal = any(ranking.group.rows["evaluations"].nunique() > 1 for ranking in rankings)
    return "The algorithms had unequal budgets: set evaluations to be fair." * are_unequal


def _settings(group: Group, manifest: Manifest) -> str:
    """The tables have those that were swept, and the manifest has the rest."""
    label = group.keys["algorithm"]
    entries = [stored.keys for stored in labelled(manifest.experiment.algorithms, label)]
    shared = {key: own for entry in entries for key, own in entry.items() if all(e.get(key) == own for e in entries)}
    settings = {key: value for key, value in (shared | group.swept_settings).items() if key not in _NOT_SETTINGS}
    if settings.get("selection") == "roulette":
        settings.pop("tournament_size", None)
    if words := named(settings):
        return f"{label} at {joined(words)}"
    return f"{label} at {'its default settings' if entries else 'the settings that were run'}"


def on_draws(treatments: Iterable[Treatment]) -> str:
    single = list(dict.fromkeys(treatment.name for treatment in treatments if treatment.draws == 1))
    if not single:
        return ""
    return f"For {listed(single)} that is one drawn table{' each' * (len(single) > 1)}: sweep seed to judge the family."


def _twin(ranking: Ranking, everything: list[Ranking]) -> Ranking | None:
    """The same problem under random alignment."""
    keys = keys_without(ranking.group, {"alignment"})
    others = (other for other in everything if other.group.keys.get("alignment") == "random")
    return next((other for other in others if keys_without(other.group, {"alignment"}) == keys), None)


def on_any_grid(rankings: list[Ranking]) -> str:
    return next(filter(None, (_on_the_grid(own, rankings) for own in rankings)), "")


def _on_the_grid(ranking: Ranking, everything: list[Ranking]) -> str:
    if _twin(ranking, everything) or ranking.cell["problem"] == "count-ones":
        return ""
    return (
        "The result is for this grid only, where the optimum may happen to suit one code. "
        'To see whether it does, run again with --set "problem.alignment=[fixed, random]".'
    )


def _against_random_search(ranking: Ranking, baseline: Ranking) -> str:
    rival, by_outcome = baseline.cell["algorithm"], dict[str, list[str]]()
    for pair in baseline.pairs:
        by_outcome.setdefault(against_chance(pair).format(rival), []).append(pair.first.name)
    by_outcome.pop(f"beats {rival}", None)
    if ranking.is_of_setups:
        clauses = [f"{'each of ' * (len(names) > 1)}{listed(names)} {outcome}" for outcome, names in by_outcome.items()]
        return f"Among these, {'; '.join(clauses) or f'every one beats {rival}'}."
    ours, theirs = ranking.cell["evaluations"], baseline.cell["evaluations"]
    budgets = "" if ours == theirs else f" That is {ours:,} evaluations against {theirs:,}: set evaluations to be fair."
    every = "every representation" if len(baseline.pairs) > 1 else baseline.pairs[0].first.name
    clauses = [f"{outcome} under {listed(names)}" for outcome, names in by_outcome.items()]
    outcome = ", and ".join(clauses) or f"beats {rival} under {every}"
    return f"On {metric_name(baseline)}, {ranking.cell['algorithm']} {outcome}.{budgets}"


def _disagreement(rankings: list[Ranking]) -> str:
    """Verdicts disagree where the first under one algorithm or setting is beaten under another."""

    def example(own: list[Ranking]) -> str:
        losses = {loser: (winner, ranking) for ranking in own[::-1] for winner, loser in _wins(ranking)[::-1]}
        for ranking in own:
            leader = ranking.treatments[0].name
            winner, other = losses.get(leader, ("", ranking))
            if other is not ranking and any(first == leader for first, _ in _wins(ranking)):
                return (
                    f"on {ranking.group.problem}, {leader} ranks first under {ranking.group.algorithm}, "
                    f"and loses to {winner} under {other.group.algorithm}"
                )
        return ""

    problems = by_problem(rankings)
    if not (examples := list(filter(None, map(example, problems)))):
        return ""
    where = f" on {len(examples)} of {len(problems)} problems" * (len(problems) > 1)
    return (
        f"The verdicts disagree{where}, so the best representation depends on the algorithm and its settings. "
        f"For example, {examples[0]}."
    )


def _wins(ranking: Ranking) -> list[tuple[str, str]]:
    """Each winner and loser."""
    pairs = [(pair.verdict, (pair.first.name, pair.second.name)) for pair in ranking.pairs]
    return [names if kind == "better" else names[::-1] for kind, names in pairs if kind in ("better", "worse")]


def _survival(fixed: Ranking, moved: Ranking) -> str:
    title = fixed.group.title.replace(", alignment fixed", "")
    leader, now = fixed.treatments[0].name, _wins(moved)
    beaten = [loser for winner, loser in _wins(fixed) if winner == leader]
    winners = [winner for winner, loser in now if loser == leader]
    level = [name for name in beaten if (leader, name) not in now and name not in winners]
    if not beaten:
        found = "there is none under random alignment either" if not now else "go by the random one"
        return f"{title}: this grid gives no clear winner, and with the optimum moved {found}."
    if not winners and not level:
        return f"{title}: the verdict survives moving the optimum. {leader} still beats {listed(beaten)}."
    changes = [f"loses to {listed(winners)}"] if winners else []
    changes += [f"no longer beats {listed(level)}"] if level else []
    return f"{title}: the verdict does not survive moving the optimum. {leader} then {' and '.join(changes)}."


def _score(setting: str, rankings: list[Ranking]) -> str:
    decided = [match for ranking in rankings for match in _wins(ranking)]
    wins, losses = (Counter(match[side] for match in decided) for side in (0, 1))
    played = Counter(treatment.name for c in rankings for pair in c.pairs for treatment in (pair.first, pair.second))
    ranked = sorted(played, key=lambda name: losses[name] - wins[name])
    scores = ", ".join(
        f"{name} {wins[name]}–{played[name] - wins[name] - losses[name]}–{losses[name]}" for name in ranked
    )
    mixed = " The problems are judged on different metrics: --metric picks one." * (
        len({c.metric for c in rankings}) > 1
    )
    return f"Across {len(rankings)} problems under {setting}, wins–ties–losses: {scores}.{mixed}"
