"""What the results of a run or a tuning put on a page."""

from dataclasses import replace

import pandas as pd

from gamo_cli.problems.variables import shown_value
from gamo_cli.reports.caveats import CaveatKind
from gamo_cli.reports.comparisons import ComparisonReport
from gamo_cli.reports.document import Content, Part, Table
from gamo_cli.reports.page.page import MOST_UNFOLDED, AnswerBox, Page
from gamo_cli.reports.page.problems import add_definitions
from gamo_cli.reports.page.repeating import commands_part, config_part
from gamo_cli.reports.page.solutions import best_point_lines, solution_parts
from gamo_cli.reports.sections import TOP_ROWS, Section, with_limits_apart
from gamo_cli.reports.summary import estimate_text, group_table, how_to_read
from gamo_cli.reports.tuning import findings_of, point_lines, with_later_caveats
from gamo_cli.statistics.groups import Group, split
from gamo_cli.statistics.noise import RETESTED, Noisiness, is_retested, noisiness_by_problem
from gamo_cli.storage.columns import CONFIG_FILE, RUNS, SUMMARY
from gamo_cli.storage.manifest import Manifest, StoredDefinition, TuningAnswer
from gamo_cli.storage.results import StoredResults, manifest_of

_MOST_REMARKS = 8
_MOST_TABLES = 40
_PAIRS_CAPTION = (
    "A12 is the chance that a run of the first beats a run of the second, so 0.5 is no difference. "
    "The p values are corrected for the number of pairs."
)


def add_run(page: Page, results: StoredResults, report: ComparisonReport | None) -> None:
    """Add the problems, solutions, answers and tables of a run. There is no `report` if there is nothing to compare."""
    manifest = manifest_of(results)
    groups = split(results.summary, SUMMARY)
    add_definitions(page, manifest.experiment)
    saved_runs = [] if results.runs is None else split(results.runs, RUNS)
    noisiness = noisiness_by_problem(groups, saved_runs, manifest)
    answer = manifest.tuning_answer if manifest.tuning_request else None
    if answer and answer.points:
        page.solutions += _tuned_point_parts(answer)
    else:
        page.solutions += solution_parts(groups, manifest.experiment, noisiness)

    sections = report.widest_first if report else []
    if answer:
        answer = with_later_caveats(answer, report.study.rankings if report else [])
        page.answers.append(_tuning_headline(answer))
        page.tables.append(_tuned_settings_part(answer))
        sections = [section.without_sentences() for section in sections]  # the tuning's verdict stands for them
    elif report:
        sections = _add_verdicts(page, report, best_point_lines(groups, manifest.experiment, noisiness))
    else:
        page.add_answers([_lone_headline(group, noisiness[group.problem_key]) for group in groups])
        page.remarks[:0] = best_point_lines(groups, manifest.experiment, noisiness)

    page.tables.append(_summary_part(results.summary, groups))
    page.tables += map(_section_part, sections)


def _add_verdicts(page: Page, report: ComparisonReport, on_points: list[str]) -> list[Section]:
    """Add a comparison's widest verdicts as answers. Return all its sections, without what that has said."""
    leading = [section for section in report.widest if section.sentences]
    boxed, limits = with_limits_apart(leading[:MOST_UNFOLDED])
    page.add_answers([_section_headline(section) for section in boxed + leading[MOST_UNFOLDED:]])
    page.remarks += [*on_points, *limits, *report.closing[:_MOST_REMARKS]]

    said = []
    for section in leading[:MOST_UNFOLDED]:
        if section.verdict:
            said += section.verdict.caveats_of(CaveatKind.LIMIT)
    return [
        section.without_sentences() if section in leading[:MOST_UNFOLDED] else section.without(said)
        for section in report.widest_first
    ]


def add_how_to_repeat(page: Page, manifest: Manifest, configs: dict[str, str], metric: str | None) -> None:
    """Add the commands that repeat a run or a tuning, and its `configs`, which are YAML by the name of the file."""
    if CONFIG_FILE in configs:
        opening = "In the results folder, give this command."
        page.repeating.append(commands_part(opening, _commands(manifest, metric), manifest.experiment))
    page.repeating += [config_part(file_name, text) for file_name, text in configs.items()]


def _commands(manifest: Manifest, metric: str | None) -> list[str]:
    if manifest.tuning_request:
        flags = f"--tuning-runs {manifest.tuning_request.tuning_runs}"
        if metric:
            flags += f" --metric {metric}"
        return [f"gamo tune {CONFIG_FILE} {flags} --out again"]
    commands = [f"gamo run {CONFIG_FILE} --out again"]
    if metric:
        commands.append(f"gamo compare again --metric {metric}")
    return commands


def _tuning_headline(answer: TuningAnswer) -> AnswerBox:
    table = Table(answer.table, text_columns=2, caption=answer.heading)
    if not answer.choice:
        return AnswerBox(answer.verdict, [answer.scope, *point_lines(answer), *answer.remarks, table])
    return AnswerBox(answer.choice, [*point_lines(answer), *findings_of(answer), table])


def _tuned_point_parts(answer: TuningAnswer) -> list[Part]:
    """Return a part on the best point of all the tuning's runs, for each problem."""
    parts = []
    for point in answer.points:
        contents: list[Content] = [point.value]
        if point.table:
            contents.append(Table(point.table, text_columns=len(point.table[0])))
        parts.append(Part(point.problem, contents, is_folded=len(answer.points) > MOST_UNFOLDED))
    return parts


def _section_headline(section: Section) -> AnswerBox:
    """Return a section's verdict with its first ranks. If it has no verdict, its remarks stand for one."""
    ranks = section.ranks
    if ranks.row_count > TOP_ROWS:
        ranks = replace(ranks, rows=ranks.first_rows(TOP_ROWS), caption=f"The first {TOP_ROWS} of {ranks.row_count}.")
    verdict = section.verdict
    if verdict is None:
        return AnswerBox(" ".join(section.remarks), [ranks], section.heading)
    # The space keeps the verdict's two halves apart for a program that takes the text of the page.
    return AnswerBox(f"{verdict.lead} ", [verdict.after_the_lead, *section.remarks, ranks], section.heading)


def _lone_headline(group: Group, noisiness: Noisiness) -> AnswerBox:
    """Return the answer for a group with one representation, which is just where its runs end."""
    series = group.series[0]
    cell = series.rows.iloc[0]
    column = RETESTED if is_retested(group.rows) else "fitness"
    if pd.isna(cell[column]):
        outcome = "ends at no feasible point"
    elif column == RETESTED:
        outcome = f"ends at a mean retested fitness of {estimate_text(cell, column)}"
    else:
        outcome = f"ends at a mean fitness of {estimate_text(cell, column)}"
        if noisiness is Noisiness.PRESENT:
            outcome += ", which noise flatters, since there are no retests"
    claim = f"On {group.problem}, {group.algorithm} with {series.name} {outcome}."
    scope = f"This holds for {cell['evaluations']:,.0f} evaluations. One representation leaves nothing to compare."
    return AnswerBox(claim, [scope, group_table(group)])


def _tuned_settings_part(answer: TuningAnswer) -> Part:
    rows = [["representation", "its best algorithm and settings"]]
    rows += [[representation, _settings_text(algorithm)] for representation, algorithm in answer.best.items()]
    contents: list[Content] = [Table(rows, text_columns=2), f"{answer.effort}.", *answer.searched]
    return Part("The settings that tuning chose, and what it searched", contents, is_folded=True)


def _settings_text(algorithm: StoredDefinition) -> str:
    """Return all that is stored of an algorithm, as in "es, mutation_rate 0.25/L"."""
    phrases = []
    for key, value in algorithm.keys.items():
        phrases.append(shown_value(value) if key == "name" else f"{key} {shown_value(value)}")
    return ", ".join(phrases)


def _summary_part(summary: pd.DataFrame, groups: list[Group]) -> Part:
    contents: list[Content] = [how_to_read(summary)]
    contents += [group_table(group) for group in groups[:_MOST_TABLES]]
    if len(groups) > _MOST_TABLES:
        contents.append(f"{SUMMARY.file} has the rest.")
    return Part("Every result", contents, is_folded=True)


def _section_part(section: Section) -> Part:
    """Return the whole of a section, with its sentences first."""
    contents: list[Content] = [*section.sentences, section.ranks]
    if section.pairs is not None:
        contents.append(replace(section.pairs, caption=_PAIRS_CAPTION))
    return Part(section.heading, contents, is_folded=True)
