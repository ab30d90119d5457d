"""A comparison as a report: in brief for the terminal, and whole in files."""

import math
from dataclasses import dataclass
from pathlib import Path

from gamo_cli.reports.comparison_data import (
    overall_data,
    pair_columns,
    pair_data,
    ranking_data,
    setup_data,
    statistics_of,
)
from gamo_cli.reports.conclusions import closing_lines, conclusion, overall_conclusion
from gamo_cli.reports.estimates import format_number, format_p, format_share
from gamo_cli.reports.latex import latex_table
from gamo_cli.reports.markdown import Rows, markdown_table, markdown_text
from gamo_cli.reports.plain_text import aligned
from gamo_cli.reports.verdicts import mean_text, metric_name
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.study import ComparisonStudy, Overall, study_of
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.storage.csv_writer import write_csv, write_text
from gamo_cli.support.html_tables import html_table, html_text
from gamo_cli.support.intervals import share_interval

_MOST_LINES = 70  # of 80, since the command also lists its files and may warn
_SCREEN_WIDTH = 120  # a longer line counts as several
_TOP_ROWS = 10
_MOST_IN_A_NOTEBOOK = 8  # of sections, and of closing lines
_SETUP = "algorithm and representation"
_THE_REST = "That is in brief. comparisons.md has every table and verdict."
_BASES = {
    "runs": "",
    "means": " (from means and standard errors, as no runs were saved)",
    "exact values": " (exact values)",
}


@dataclass(frozen=True)
class Section:
    heading: str
    ranks: Rows
    pairs: Rows
    sentences: list[str]

    def text(self, top: int | None = None) -> str:
        """With `top`, it has only so many ranks and no pairs."""
        ranks = self.ranks if top is None else self.ranks[: top + 1]
        lines = [self.heading, aligned(ranks, text_columns=2, indent=2)]
        lines += [f"  and {len(self.ranks) - len(ranks)} more"] * (len(ranks) < len(self.ranks))
        pairs = aligned(self.pairs, text_columns=4, indent=2) if top is None else ""
        return "\n\n".join(filter(None, ["\n".join(lines), pairs, "\n".join(self.sentences)]))

    def markdown(self) -> list[str]:
        tables = [markdown_table(self.ranks, 2), *([markdown_table(self.pairs, 4)] if self.pairs else [])]
        return [
            f"## {markdown_text(self.heading)}\n",
            *tables,
            *(markdown_text(line) + "\n" for line in self.sentences),
        ]


class ComparisonReport:
    """It goes from the particular to the general, so that the widest result is the last thing on the screen."""

    def __init__(self, rankings: list[Ranking]) -> None:
        self.study = study = study_of(rankings)
        self._groups = [_section(ranking, study) for ranking in study.rankings]
        self._problems = [_section(ranking, study) for ranking in study.of_setups]
        self.closing = closing_lines(study, study.rankings + study.of_setups)
        self._overall = [_overall_section(study.overall, study)] if study.overall else []

    @property
    def sentences(self) -> list[str]:
        lines = [line for section in self._groups + self._problems for line in section.sentences]
        return lines + self.closing + [line for section in self._overall for line in section.sentences]

    @property
    def sections(self) -> list[Section]:
        return self._groups + self._problems + self._overall

    @property
    def widest(self) -> list[Section]:
        """Those whose verdicts sum up the others."""
        return self._overall or self._problems or self._groups

    def html(self) -> str:
        sections = self.sections if len(self.sections) <= _MOST_IN_A_NOTEBOOK else self.widest[:_MOST_IN_A_NOTEBOOK]
        parts = [html_table(own.heading, own.ranks) + "".join(map(html_text, own.sentences)) for own in sections]
        rest = ["That is in brief. The tables ranking and pairs have the rest."] * (len(sections) < len(self.sections))
        return "".join([*parts, *map(html_text, self.closing[:_MOST_IN_A_NOTEBOOK] + rest)])

    def text(self) -> str:
        """The fullest that fits the screen."""
        sections = self._groups + self._problems
        whole = [*(own.text() for own in sections), "\n".join(self.closing), *(own.text() for own in self._overall)]
        if _height(text := "\n\n".join(filter(None, whole))) <= _MOST_LINES:
            return text
        fewest = closing_lines(self.study, [])
        for shown, closing in (
            (sections, self.closing),
            (self._problems, closing_lines(self.study, self.study.of_setups)),
            ([], fewest),
            ([], fewest[:2]),
        ):
            parts = [_THE_REST, *(own.text(_TOP_ROWS) for own in shown), "\n".join(closing)]
            text = "\n\n".join(filter(None, [*parts, *(own.text(_TOP_ROWS) for own in self._overall)]))
            if _height(text) <= _MOST_LINES:
                break
        return text

    def write(self, folder: Path) -> None:
        rankings, sections = self.study.rankings, self._groups + self._problems
        markdown = [part for section in sections for part in section.markdown()]
        markdown += ["## In all\n"] * bool(self.closing) + [markdown_text(line) + "\n" for line in self.closing]
        markdown += [part for section in self._overall for part in section.markdown()]
        latex = [latex_table(section.ranks, 2, section.heading) for section in sections + self._overall]
        write_text(folder / "comparisons.md", "\n".join(markdown))
        write_text(folder / "ranking.tex", "\n\\bigskip\n\n".join(latex))
        write_csv(folder / "ranking.csv", ranking_data(rankings))
        write_csv(folder / "comparisons.csv", pair_data(rankings), pair_columns(rankings))
        for name, rows in (("algorithms", setup_data(self.study)), ("overall", overall_data(self.study.overall))):
            if rows:
                write_csv(folder / f"{name}.csv", rows)


def _height(text: str) -> int:
    return sum(len(line) // _SCREEN_WIDTH + 1 for line in text.split("\n"))


def _section(ranking: Ranking, study: ComparisonStudy) -> Section:
    return Section(_heading(ranking), _ranking_rows(ranking), _pair_rows(ranking), conclusion(ranking, study))


def _overall_section(overall: Overall, study: ComparisonStudy) -> Section:
    metrics = " or ".join(sorted({metric_name(problem) for problem in overall.problems}))
    rows = [["rank", _SETUP, "mean rank"]]
    for rank, (setup, mean_rank) in enumerate(zip(overall.setups, overall.mean_ranks, strict=True), start=1):
        rows.append([str(rank), setup.name, f"{mean_rank:.2f}"])
    heading = f"all {len(overall.problems)} problems: mean rank on {metrics}, lower is better"
    return Section(heading, rows, [], overall_conclusion(overall, study))


def _without_empty_columns(rows: list[list[str]]) -> list[list[str]]:
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    return [list(row) for row in zip(*columns, strict=True)]


def _ranking_rows(ranking: Ranking) -> list[list[str]]:
    success = "hit rate" if ranking.metric == HITTING_TIME else "feasible"
    has_failures = any(treatment.mean.successes < treatment.mean.runs for treatment in ranking.treatments)
    subject = _SETUP if ranking.is_of_setups else "representation"
    rows = [["rank", subject, "median (95%)", "mean" if ranking.is_certain else "mean ± 95%", success]]
    for rank, treatment in enumerate(ranking.treatments, start=1):
        values, succeeded = statistics_of(ranking, treatment), ""
        median, low, high = (format_number(values[key]) for key in ("median", "median_low", "median_high"))
        median = "" if ranking.runs is None else median if low == "-" else f"{median} ({low} to {high})"
        if has_failures:
            share = values["successes"] / values["runs"]
            succeeded = format_share(share, *map(float, share_interval(share, values["runs"])))
            succeeded = succeeded if (treatment.draws or 0) <= 1 else f"{share:.1%}"  # its runs are not independent
        rows.append([str(rank), treatment.name, median, mean_text(ranking, treatment), succeeded])
    return _without_empty_columns(rows)


def _pair_rows(ranking: Ranking) -> list[list[str]]:
    rows = [["first", "second", "finding", "effect", "A12 (95%)", "p (Holm)"]]
    for pair in ranking.pairs:
        own = pair.difference
        a12 = "" if math.isnan(own.a12) else f"{own.a12:.3f}"
        a12 += "" if math.isnan(own.low) else f" ({own.low:.3f}–{own.high:.3f})"
        p_holm = "" if ranking.is_certain else format_p(pair.p_holm)
        rows.append([pair.first.name, pair.second.name, pair.finding, own.size, a12, p_holm])
    return _without_empty_columns(rows)


def _heading(ranking: Ranking) -> str:
    better = "lower" if ranking.sign == 1 else "higher"
    return f"{ranking.group.title}: {metric_name(ranking)}, {better} is better{_BASES[ranking.basis]}"
