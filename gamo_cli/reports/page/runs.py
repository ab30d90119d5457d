"""What the results of a run or a tuning put on a page."""

from dataclasses import replace

import pandas as pd

from gamo_cli.problems.variables import shown_value
from gamo_cli.reports.comparisons import ComparisonReport
from gamo_cli.reports.document import Content, Part, Table
from gamo_cli.reports.page.page import AnswerBox, Page
from gamo_cli.reports.page.problems import add_definitions
from gamo_cli.reports.page.repeating import commands_part, config_part
from gamo_cli.reports.page.solutions import solution_parts
from gamo_cli.reports.sections import TOP_ROWS, Section
from gamo_cli.reports.summary import estimate_text, group_table, how_to_read
from gamo_cli.reports.tuning import with_later_caveats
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
    page.solutions += solution_parts(groups, manifest.experiment, noisiness)

    if manifest.tuning_request and manifest.tuning_answer:
        answer = with_later_caveats(manifest.tuning_answer, report.study.rankings if report else [])
        page.answers.append(_tuning_headline(answer))
        page.tables.append(_tuned_settings_part(answer))
    elif report:
        page.add_answers([_section_headline(section) for section in report.widest if section.sentences])
        page.remarks += report.closing[:_MOST_REMARKS]
    else:
        page.add_answers([_lone_headline(group, noisiness[group.problem_key]) for group in groups])

    page.tables.append(_summary_part(results.summary, groups))
    if report:
        # From the general to the particular, since a page is read from the top.
        narrower = [section for section in report.sections if section not in report.widest]
        page.tables += [_section_part(section) for section in report.widest + narrower]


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
    return AnswerBox(answer.verdict, [answer.scope, *answer.remarks, table])


def _section_headline(section: Section) -> AnswerBox:
    """Return a section's verdict with its first ranks. If it has no verdict, its remarks stand for one."""
    ranks = section.ranks
    if ranks.row_count > TOP_ROWS:
        ranks = replace(ranks, rows=ranks.first_rows(TOP_ROWS), caption=f"The first {TOP_ROWS} of {ranks.row_count}.")
    verdict = section.verdict
    if verdict is None:
        return AnswerBox(" ".join(section.remarks), [ranks], section.heading)
    # The space keeps the verdict's two halves apart for a program that takes the text of the page.
    return AnswerBox(f"{verdict.headline} ", [verdict.small_print, *section.remarks, ranks], section.heading)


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
