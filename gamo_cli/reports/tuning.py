"""A tuning in words: what it will search and cost, and its answer on one screen."""

import itertools
import textwrap

from gamo_cli.algorithms import Algorithm
from gamo_cli.jobs.planning import time_estimate
from gamo_cli.reports.caveats import CaveatKind, caveat_on_luck, nothing_to_recommend
from gamo_cli.reports.comparisons import ComparisonReport
from gamo_cli.reports.document import Part, Table
from gamo_cli.reports.findings import against_random_search, finding, findings, mean_text, metric_name
from gamo_cli.reports.notebook import as_html
from gamo_cli.reports.plain_text import aligned, as_text, joined, listed
from gamo_cli.reports.sections import Section
from gamo_cli.reports.tuned_points import worded_point
from gamo_cli.reports.verdicts import NOT_SETTINGS, tuning_verdict
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.groups import Group, named
from gamo_cli.statistics.pairs import Pair, Significance
from gamo_cli.statistics.treatments import HITTING_TIME, Treatment
from gamo_cli.storage.columns import BEST_FILE, BEST_POINT_FILE, RANKING_FILE
from gamo_cli.storage.manifest import TuningAnswer, WordedPoint
from gamo_cli.support.sequences import without_repeats
from gamo_cli.tuning.answer import WORST_RANK, Finalist, TuningResult
from gamo_cli.tuning.cost import TuningCost
from gamo_cli.tuning.job import TRIED_FILE, FinishedTuning
from gamo_cli.tuning.plan import TuningPlan
from gamo_cli.tuning.space import SettingSpace

_WIDTH = 110
_INDENT = "  "
_UNBROKEN_EQUALS = "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"  # keeps a variable on one line with its value
_MOST_LINES = 33  # of the answer. The command adds a few
_MOST_POINTS = 3  # in the answer
_LEAST_LINES_KEPT = 3  # of the ranges, and of the table
_MOST_LINES_OF_A_COMPARISON = 60  # in its tables of single problems
_TEXT_COLUMNS = 2  # of the answer's table


# Before the work


def plan_text(plan: TuningPlan, cost: TuningCost, workers: int) -> str:
    """Return what a dry run prints: the ranges and the cost."""
    heading = f"Ranges for {listed([contender.name for contender in plan.contenders])}"
    return "\n".join([heading, *_wrapped(_range_lines(plan), _INDENT), "", *_wrapped([cost_text(plan, cost, workers)])])


def cost_text(plan: TuningPlan, cost: TuningCost, workers: int) -> str:
    """Return a paragraph on how long the tuning will take, and how to make that less."""
    evaluations = (cost.race_runs + cost.fresh_runs) * plan.evaluations
    work = f"{evaluations:,} evaluations"
    if cost.retest_calls:
        work += f", and up to about {cost.retest_calls:,} more for retests"
    text = (
        f"{cost.race_runs:,} runs of tuning and {cost.fresh_runs:,} fresh runs make {work}: "
        f"{time_estimate((cost.whole, cost.slow), workers)}. To make that cheaper, lower --tuning-runs "
        f"(to {plan.least_runs} at the least) and --runs, or name fewer algorithms or representations."
    )
    if cost.slow.is_upper_bound:
        text += " A slow function is called once for each point, so fewer bits for its variables can save the most."
    return text


def _range_lines(plan: TuningPlan) -> list[str]:
    """Return a line for each algorithm, with its ranges under the first representation that it can use."""
    spaces: dict[int, SettingSpace] = {}
    for contender in plan.contenders:
        for space in contender.spaces:
            spaces.setdefault(space.number, space)
    return [_range_line(spaces[number]) for number in sorted(spaces)]


def _range_line(space: SettingSpace) -> str:
    algorithm = space.bases[0]
    if space.choices:
        ranges = "; ".join(f"{key} {dimension}" for key, dimension in space.choices.items())
    elif algorithm.is_outside:
        ranges = "nothing is left to choose, since no parameter that the config leaves out has a Range"
    elif algorithm.keyed:  # a class of the user's
        ranges = "nothing is left to choose, since no field that the config leaves out has a Range"
    else:
        ranges = "nothing is left to choose"
    return f"{algorithm.title}: {ranges}."


# Wording the answer, once, for the manifest to keep


def worded_answer(finished: FinishedTuning) -> TuningAnswer:
    """Return a tuning's answer in words."""
    plan = finished.plan
    result = finished.result
    scope = f"This holds for {plan.evaluations:,} evaluations on {_problems_phrase(result)}."
    twins = result.finalists[0].contender.twins
    verdict = tuning_verdict(result.ranking, result.rankings, scope, _metric_phrase(result), twins)
    verdict = verdict.without(verdict.caveats_of(CaveatKind.VETO))  # the choice says that
    return TuningAnswer(
        best=finished.stored_best,
        choice=_choice(finished),
        points=_points(finished),
        standings=_standings(finished),
        verdict=verdict.headline,
        scope=verdict.small_print,
        remarks=[*_twins_remarks(result), *_remarks(finished)],
        heading=_table_heading(plan, result),
        table=_table_rows(finished),
        effort=_effort(plan),
        searched=_range_lines(plan),
    )


def _choice(finished: FinishedTuning) -> str:
    """Return the paragraph on what best.yaml holds, or "" if there is no such file."""
    result = finished.result
    if not result.has_recommendation:
        return ""
    search = _search_phrase(finished, result.winner)
    if result.beats_random_search:
        sentences = [f"The answer is {search}.", f"{BEST_FILE} holds it."]
    else:
        outcome = against_random_search(result.over_random_search, "random search")
        sentences = [
            nothing_to_recommend(result.winner.tuned.name, outcome),
            f"{BEST_FILE} only holds the search that ranks first, which is {search}.",
        ]
    if len(result.winner.contender.members) > 1:
        sentences.append("It names the family's first table, since which one is best is luck.")
    return " ".join(sentences)


def _search_phrase(finished: FinishedTuning, finalist: Finalist) -> str:
    """Return a phrase such as "es with brg, at mutation_rate 2/L", with the settings that have an effect."""
    algorithm = finished.chosen.best[finalist.contender].algorithm
    search = f"{algorithm.title} with {finalist.contender.name}"
    settings = _settings_phrases(algorithm)
    if settings:
        return f"{search}, at {joined(settings)}"
    return search if algorithm.keyed else f"{search}, at its defaults"


def _points(finished: FinishedTuning) -> list[WordedPoint]:
    points = finished.chosen.points
    problems = [_problem_in_a_list(ranking.group) for ranking in finished.result.problem_rankings]
    return [worded_point(point, problem, len(points) == 1) for point, problem in zip(points, problems, strict=True)]


def _standings(finished: FinishedTuning) -> list[str]:
    """Return a sentence on how each outside optimiser stands, if there is anything feasible to judge it by."""
    result = finished.result
    if not result.has_recommendation:
        return []
    sentences = []
    for standing in result.standings:
        clauses = []
        for pair, role in [(standing.against_gamo, "gamo's best"), (standing.against_winner, "the answer")]:
            if pair is not None:
                clauses.append(findings("it", [pair.renamed(pair.first.name, f"{role}, {pair.second.name}")]))
        if not clauses:  # it is the answer, among outside optimisers alone
            continue
        subject = _search_phrase(finished, standing.finalist)
        if standing.finalist is result.winner:  # the choice gives its settings
            subject = standing.finalist.tuned.name
        sentences.append(f"As for {subject}: {'; '.join(clauses)}.")
    return sentences


def _metric_phrase(result: TuningResult) -> str:
    return "rank" if result.is_by_rank else metric_name(result.ranking)


def _problems_phrase(result: TuningResult) -> str:
    groups = [ranking.group for ranking in result.problem_rankings]
    if result.is_by_rank:
        return f"the problems {listed([_problem_in_a_list(group) for group in groups])}"
    if len(groups) > 1:
        return f"the problem {groups[0].problem_without('alignment')}, under both alignments"
    return f"the problem {_problem_in_a_list(groups[0])}"


def _problem_in_a_list(group: Group) -> str:
    """Return the group's problem with what was swept in brackets, since commas part the list."""
    if not group.problem_details:
        return group.problem_label
    return f"{group.problem_label} ({', '.join(group.problem_details)})"


def _effort(plan: TuningPlan) -> str:
    effort = f"Each representation had {plan.race_runs:,} runs of tuning"
    if any(team.defaults_label != team.tuned_label for team in plan.further_teams):
        effort += ", and as many for each outside optimiser with a choice"
    return f"{effort}, over these ranges"


def _table_heading(plan: TuningPlan, result: TuningResult) -> str:
    runs = f"{plan.given.settings.runs:,} fresh runs"
    has_families = any(len(contender.members) > 1 for contender in plan.contenders)
    if has_families or len(result.problem_rankings) > 1:
        runs += " of each"
    sentences = [f"The mean {_metric_phrase(result)} of {runs}, with 95% intervals."]
    if result.is_by_rank:
        sentences.append(f"A run's rank on its problem goes from 0 to {WORST_RANK}.")
    better = "Lower" if result.ranking.sign == 1 else "Higher"
    if result.winner.tuned.is_retested:
        sentences.append(f"{better} is better.")
    else:
        sentences.append(f"{better} is better, and the order is by whose runs win most often.")

    shown = [treatment for finalist in result.finalists for treatment in finalist.treatments]
    if any(map(_has_failed_runs, shown)):
        success = "reached the optimum" if result.ranking.metric == HITTING_TIME else "found a feasible point"
        sentences.append(f"Where only some runs {success}, the mean is of those, and their share is in brackets.")
        if any(problem.has_constraints for problem in plan.given.problems):
            sentences.append("A run that found no feasible point ranks by how near it came.")
    return " ".join(sentences)


def _table_rows(finished: FinishedTuning) -> list[list[str]]:
    rows = [["representation", "algorithm", "tuned", "defaults", "random search"]]
    for finalist in finished.result.finalists:
        algorithm = finished.chosen.best[finalist.contender].algorithm
        means = [_mean_cell(finished.result.ranking, treatment) for treatment in finalist.treatments]
        rows.append([finalist.representation, algorithm.title, *means])
    return rows


def _mean_cell(ranking: Ranking, treatment: Treatment) -> str:
    text = mean_text(ranking, treatment)
    if _has_failed_runs(treatment):
        text += f" ({treatment.mean.successes / treatment.mean.runs:.0%})"
    return text


def _has_failed_runs(treatment: Treatment) -> bool:
    return bool(treatment.mean.successes < treatment.mean.runs)


def _twins_remarks(result: TuningResult) -> list[str]:
    """Return a sentence for each row of the table that stands for several representations."""
    if len(result.finalists) == 1:  # the verdict says it
        return []
    contenders = [finalist.contender for finalist in result.finalists if finalist.contender.twins]
    return without_repeats(
        f"{listed([contender.name, *contender.twins])} are the same here, so they were tuned as one."
        for contender in contenders
    )


def _remarks(finished: FinishedTuning) -> list[str]:
    """Return the paragraphs on the winner that follow the verdict."""
    result = finished.result
    if not result.has_recommendation:
        if any(point.exists for point in finished.chosen.points):
            return ["There is no best.yaml. Some other run did find a feasible point, so try more evaluations."]
        return ["There is no best.yaml."]
    contender = result.winner.contender
    best = finished.chosen.best[contender]

    if contender in finished.chosen.overruled:
        on_the_gain = "It is at its defaults, since the setting that tuning chose did worse on fresh runs."
    elif contender.is_outside and not finished.chosen.races[contender].has_choice:
        on_the_gain = f"{best.algorithm.title} had no setting to tune."
    elif best.identity == best.space.default.identity:
        on_the_gain = "Tuning gained nothing over that algorithm's defaults."
    else:
        on_the_gain = _gain_sentence(result.over_defaults)
    if result.over_random_search.verdict is Significance.BETTER:  # otherwise the choice or a caveat says how it fares
        on_the_gain += f" {_chance_sentence(result.over_random_search)}"
    remarks = [on_the_gain]

    edges = [f"{key} {value}" for key, value in best.values_at_an_edge().items()]
    if edges:
        remarks.append(
            f"The best lies at an edge of its range in {joined(edges)}. To look further, sweep values in the config."
        )
    return remarks


def _settings_phrases(algorithm: Algorithm) -> list[str]:
    """Return a phrase such as "mutation_rate 2/L" for each setting that has an effect."""
    settings = {}
    for key, value in algorithm.parameters().items():
        if key not in algorithm.idle_keys() and key not in NOT_SETTINGS:
            settings[key] = str(value).lower() if isinstance(value, bool) else value  # as a config writes it
    return named(settings)


def _gain_sentence(over_defaults: Pair) -> str:
    outcome = "helped" if over_defaults.verdict is Significance.BETTER else "gained nothing that shows"
    return f"Tuning {outcome}: {finding(over_defaults.renamed('this setting', 'the defaults'))}."


def _chance_sentence(over_random_search: Pair) -> str:
    outcome = against_random_search(over_random_search, "random search")
    return f"It {outcome} ({over_random_search.difference.size.value} effect)."


# Showing a worded answer


def with_later_caveats(answer: TuningAnswer, rankings: list[Ranking]) -> TuningAnswer:
    """Return a stored answer with the caveat on lucky values, if it was worded by a release that had none."""
    caveat = caveat_on_luck(rankings)
    if caveat is None or rankings[0].manifest.records_noise:
        return answer
    return answer.model_copy(update={"verdict": f"{answer.verdict} {caveat.text}"})


def verdict_text(answer: TuningAnswer) -> str:
    """Return the verdict with what it holds for, as one paragraph."""
    return f"{answer.verdict} {answer.scope}"


def point_lines(answer: TuningAnswer) -> list[str]:
    """Return the paragraphs on the best points of the first few problems."""
    lines = [line for point in answer.points[:_MOST_POINTS] for line in point.lines]
    if len(answer.points) > _MOST_POINTS:
        lines.append(f"{BEST_POINT_FILE} has the best points of all {len(answer.points)} problems.")
    return lines


def findings_of(answer: TuningAnswer) -> list[str]:
    """Return the paragraphs that back the choice, and that qualify it."""
    return [*answer.standings, verdict_text(answer), *answer.remarks]


def _opening(answer: TuningAnswer) -> list[list[str]]:
    """Return the paragraphs above the table in two blocks: first the answer itself, and then the findings."""
    if not answer.choice:  # then the verdict says that there is none
        return [findings_of(answer), point_lines(answer)]
    return [[answer.choice, *point_lines(answer)], findings_of(answer)]


def answer_text(answer: TuningAnswer) -> str:
    """Return what gamo tune prints: the answer first, and then what it rests on, on one screen."""
    ranges = _wrapped(answer.searched, _INDENT)
    heading = _wrapped([answer.heading])
    table = aligned(answer.table, text_columns=_TEXT_COLUMNS, indent=len(_INDENT)).split("\n")
    opening = []
    for block in _opening(answer):
        opening += [*_wrapped(block), ""]

    def lines() -> list[str]:
        return [*opening, *heading, *table, "", *_wrapped([answer.effort]), *ranges]

    # If the screen is too short, the ranges are cut, and then the table.
    ranges = _cut(ranges, excess=len(lines()) - _MOST_LINES, whole_in=TRIED_FILE)
    table = _cut(table, excess=len(lines()) - _MOST_LINES, whole_in=RANKING_FILE)
    return "\n".join(lines())


def answer_html(answer: TuningAnswer) -> str:
    """Return what a notebook shows of a tuning."""
    return as_html([Part(answer.heading, [*itertools.chain(*_opening(answer)), Table(answer.table)])])


def tuned_comparison_text(report: ComparisonReport, answer: TuningAnswer) -> str:
    """Return what gamo compare prints of a tuning: its answer, the tests on each problem, and its own verdict."""
    details = [section.whole() for section in _sections_without_sentences(report)]
    if len(as_text(details).splitlines()) > _MOST_LINES_OF_A_COMPARISON:
        details = [Part("", ["That is in brief. comparisons.md has every table."])]
    return as_text([_choice_part(answer), *details, _summing_up(report, answer)])


def tuned_comparison_html(report: ComparisonReport, answer: TuningAnswer) -> str:
    """Return what a notebook shows of the comparison of a tuning: one ranking, and the tuning's own verdict."""
    sections = _sections_without_sentences(report)
    details = [sections[0].without_pairs()] if len(sections) == 1 else []
    return as_html([_choice_part(answer), *details, _summing_up(report, answer)])


def _choice_part(answer: TuningAnswer) -> Part:
    return Part("", [answer.choice] if answer.choice else [])


def _sections_without_sentences(report: ComparisonReport) -> list[Section]:
    return [section.without_sentences() for section in report.by_algorithm]


def _summing_up(report: ComparisonReport, answer: TuningAnswer) -> Part:
    """Return the tuning's verdict, under the table that it rests on if that pools several rankings."""
    if len(report.by_algorithm) == 1:
        return Part("", [verdict_text(answer)])
    return Part(answer.heading, [Table(answer.table, _TEXT_COLUMNS), *answer.standings, verdict_text(answer)])


def _cut(lines: list[str], excess: int, whole_in: str) -> list[str]:
    """Return the lines shortened by up to `excess`, with a last one that names the file that has them all."""
    if excess <= 0 or len(lines) <= _LEAST_LINES_KEPT + 1:
        return lines
    kept = max(len(lines) - excess - 1, _LEAST_LINES_KEPT)
    return [*lines[:kept], f"{_INDENT}The rest is in {whole_in}."]


def _wrapped(paragraphs: list[str], indent: str = "") -> list[str]:
    """Return the paragraphs as lines that fit the screen. All but the first line of each are indented twice."""
    wrapper = textwrap.TextWrapper(_WIDTH, indent, 2 * indent, break_long_words=False, break_on_hyphens=False)
    lines = []
    for paragraph in paragraphs:
        lines += wrapper.wrap(paragraph.replace(" = ", _UNBROKEN_EQUALS))
    return [line.replace(_UNBROKEN_EQUALS, " = ") for line in lines]
