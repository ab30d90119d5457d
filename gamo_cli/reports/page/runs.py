"""What the results of a run or a tuning put on a page."""

import pandas as pd

from gamo_cli.experiments.runner import CONFIG
from gamo_cli.problems.variables import shown_value
from gamo_cli.reports.comparisons import ComparisonReport, Section
from gamo_cli.reports.estimates import format_number
from gamo_cli.reports.page.parts import MOST_UNFOLDED, Content, Headline, Page, Part, Table
from gamo_cli.reports.page.problems import add_problems, by_label, rebuilt
from gamo_cli.reports.page.repeating import config_part, repeating_part
from gamo_cli.reports.plain_text import joined
from gamo_cli.reports.summary import best_cell, estimate, group_heading, group_rows, how_to_read, solution
from gamo_cli.statistics.groups import Group, split
from gamo_cli.storage.columns import SUMMARY
from gamo_cli.storage.manifest import StoredSections, TuningAnswer
from gamo_cli.storage.results import StoredResults

_SCOPE = "This holds for"
_TOP_ROWS = 10
_MOST_REMARKS = 8
_MOST_TABLES = 40
_ON_PAIRS = (
    "A12 is the chance that a run of the first beats a run of the second, so 0.5 is no difference. "
    "The p values are corrected for the number of pairs."
)


def add_run(
    page: Page, results: StoredResults, report: ComparisonReport | None, configs: dict[str, str], metric: str | None
) -> None:
    """`configs` are the folder's YAML files, by name. There is no `report` if there is nothing to compare."""
    manifest = results.typed_manifest
    groups, experiment = split(results.summary, SUMMARY), manifest.experiment
    add_problems(page, experiment)
    page.solutions += _solutions(groups, experiment)
    commands = [f"gamo run {CONFIG} --out again", *[f"gamo compare again --metric {metric}"] * bool(metric)]
    if manifest.tuning_request and manifest.tuning_answer:
        _add_tuning(page, manifest.tuning_answer)
        flags = f"--tuning-runs {manifest.tuning_request.tuning_runs}" + f" --metric {metric}" * bool(metric)
        commands = [f"gamo tune {CONFIG} {flags} --out again"]
    elif report:
        page.add_answers([_verdict(section) for section in report.widest if section.sentences])
        page.remarks += report.closing[:_MOST_REMARKS]
    else:
        page.add_answers(list(map(_lone_answer, groups)))
    means: list[Content] = [Table(group_heading(group), group_rows(group)) for group in groups[:_MOST_TABLES]]
    rest = f"{SUMMARY.file} has the rest." * (len(means) < len(groups))
    page.tables.append(Part("Every result", [how_to_read(results.summary), *means, rest], is_folded=True))
    # From the general to the particular, since a page is read from the top.
    sections = {own.heading: own for own in [*report.widest, *report.sections]} if report else {}
    page.tables += map(_comparison, sections.values())
    if CONFIG in configs:
        page.repeating.append(repeating_part("In the results folder, give this command.", commands, experiment))
    page.repeating += [config_part(name, text) for name, text in configs.items()]


def _add_tuning(page: Page, parts: TuningAnswer) -> None:
    table = Table(parts.heading, [list(row) for row in parts.table], 2)
    page.answers.append(Headline(parts.verdict, [str(parts.scope), *map(str, parts.remarks), table]))
    rows = [["representation", "its best algorithm and settings"]]
    rows += [
        [name, ", ".join(f"{key} {shown_value(own)}".removeprefix("name ") for key, own in best.keys.items())]
        for name, best in parts.best.items()
    ]
    searched: list[Content] = [Table("", rows, 2), f"{parts.effort}.", *map(str, parts.searched)]
    page.tables.append(Part("The settings that tuning chose, and what it searched", searched, is_folded=True))


def _verdict(section: Section) -> Headline:
    *others, last = section.sentences
    claim, opening, scope = last.partition(_SCOPE)
    caption = f"The first {_TOP_ROWS} of {len(section.ranks) - 1}." * (len(section.ranks) > _TOP_ROWS + 1)
    return Headline(
        claim, [opening + scope, *others, Table(caption, section.ranks[: _TOP_ROWS + 1], 2)], section.heading
    )


def _lone_answer(group: Group) -> Headline:
    series = group.series[0]
    cell = series.rows.iloc[0]
    outcome = (
        "ends at no feasible point"
        if pd.isna(cell["fitness"])
        else f"ends at a mean fitness of {estimate(cell, 'fitness')}"
    )
    scope = f"{_SCOPE} {cell['evaluations']:,.0f} evaluations. One representation leaves nothing to compare."
    claim = f"On {group.problem}, {group.algorithm} with {series.name} {outcome}."
    return Headline(claim, [scope, Table(group_heading(group), group_rows(group))])


def _comparison(section: Section) -> Part:
    pairs = [Table(_ON_PAIRS, section.pairs, 4)] * bool(section.pairs)
    return Part(section.heading, [*section.sentences, Table("", section.ranks, 2), *pairs], is_folded=True)


def _solutions(groups: list[Group], experiment: StoredSections) -> list[Part]:
    if all((group.rows["method"] == "exact").all() for group in groups):
        return [Part("", ["The exact method computes expected values and makes no runs, so it finds no solution."])]
    names = {
        label: {tuple(problem.names or ()) for problem in rebuilt(entries)}
        for label, entries in by_label(experiment.problems).items()
    }
    problems: dict[str, list[Group]] = {}
    for group in groups:
        problems.setdefault(group.problem, []).append(group)
    return [
        Part(title, _solution(own, names.get(own[0].keys["problem"], set())), len(problems) > MOST_UNFOLDED)
        for title, own in problems.items()
    ]


def _solution(groups: list[Group], names: set[tuple[str, ...]]) -> list[Content]:
    """The variables go unnamed if a sweep gave them several sets of names."""
    best = best_cell(pd.concat([group.rows for group in groups]))
    if best is None:
        return ["No run found a feasible point."]
    cells = ((group, series, series.rows.iloc[0]) for group in groups for series in group.series)
    finders = [
        f"{group.algorithm} with {own.name}" for group, own, cell in cells if cell["best_found"] == best["best_found"]
    ]
    finders[MOST_UNFOLDED:] = [f"{len(finders) - MOST_UNFOLDED} more"] * (len(finders) > MOST_UNFOLDED)
    optimum = f" The optimum is {format_number(best['optimum'], 10)}." * bool(pd.notna(best["optimum"]))
    value = f"The best value in any run was {format_number(best['best_found'], 10)}.{optimum}"
    point = solution(best, list(*names) if len(names) == 1 else None)
    return [value, Table("", [("variable", "value"), *point], 2), f"These searches reached it: {joined(finders)}."]
