"""A comparison as a report: in brief for a terminal or a notebook, and whole in files."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gamo_cli.reports.comparison_data import overall_data, pair_columns, pair_data, ranking_data, setup_data
from gamo_cli.reports.conclusions import closing_lines
from gamo_cli.reports.document import Part
from gamo_cli.reports.latex import as_latex
from gamo_cli.reports.markdown import as_markdown
from gamo_cli.reports.notebook import as_html
from gamo_cli.reports.plain_text import as_text
from gamo_cli.reports.sections import Section, overall_section, ranking_section, with_limits_apart
from gamo_cli.statistics.comparison import Ranking
from gamo_cli.statistics.study import study_of
from gamo_cli.storage.columns import RANKING_FILE
from gamo_cli.storage.csv_writer import write_csv, write_text

_MOST_LINES = 70  # of 80, since the command also lists its files and may warn
_SCREEN_WIDTH = 120  # a longer line counts as several
_FEWEST_CLOSING_LINES = 2
_MOST_IN_A_NOTEBOOK = 8  # of sections, and of closing lines


class ComparisonReport:
    """A section for each ranking, and closing lines on what they come to.

    It goes from the particular to the general, so that the widest result is the last thing on the screen: first each
    algorithm on each problem, then all algorithms on each problem, then the closing lines, and then all problems.
    """

    def __init__(self, rankings: list[Ranking]) -> None:
        study = study_of(rankings)
        self.study = study
        self.by_algorithm = [ranking_section(ranking, study) for ranking in study.rankings]
        self._by_problem = [ranking_section(ranking, study) for ranking in study.of_setups]
        self.closing = closing_lines(study, study.rankings + study.of_setups)
        self._overall = [overall_section(study.overall, study)] if study.overall else []

    @property
    def sections(self) -> list[Section]:
        """All its sections, in order."""
        return self.by_algorithm + self._by_problem + self._overall

    @property
    def widest(self) -> list[Section]:
        """The sections whose verdicts sum up the others."""
        return self._overall or self._by_problem or self.by_algorithm

    @property
    def widest_first(self) -> list[Section]:
        """All its sections, from the general to the particular, for what is read from the top."""
        return self._overall + self._by_problem + self.by_algorithm

    @property
    def sentences(self) -> list[str]:
        """All its paragraphs, in order."""
        sentences = []
        for part in self._whole():
            sentences += [content for content in part.contents if isinstance(content, str)]
        return sentences

    def text(self) -> str:
        """Return the fullest version that fits the screen, or else the shortest."""
        for version in self._ever_shorter_versions():
            text = as_text(version)
            if _height(text) <= _MOST_LINES:
                break
        return text

    def html(self) -> str:
        """Return what a notebook shows: every ranking if there are few, and otherwise the widest."""
        sections = self.widest_first
        closing = self.closing[:_MOST_IN_A_NOTEBOOK]
        if len(sections) > _MOST_IN_A_NOTEBOOK:
            sections = self.widest[:_MOST_IN_A_NOTEBOOK]
            closing.append("That is in brief. The tables ranking and pairs have the rest.")
        sections, limits = with_limits_apart(sections)
        return as_html([*(section.answer_first() for section in sections), Part("", [*limits, *closing])])

    def write(self, folder: Path, *, baseline_pairs: bool = True) -> None:
        """Write the whole report as Markdown, its ranks as LaTeX, and its numbers as CSV.

        Without `baseline_pairs`, comparisons.csv has no rows for the tests against random search.
        """
        rankings = self.study.rankings
        if not baseline_pairs:
            rankings = [replace(ranking, baseline=None) for ranking in rankings]
        write_text(folder / "comparisons.md", as_markdown(self._whole(closing_heading="In all")))
        write_text(folder / "ranking.tex", as_latex([section.without_pairs() for section in self.sections]))
        write_csv(folder / RANKING_FILE, ranking_data(rankings))
        write_csv(folder / "comparisons.csv", pair_data(rankings), pair_columns(rankings))
        if self.study.of_setups:
            write_csv(folder / "algorithms.csv", setup_data(self.study))
        if self.study.overall:
            write_csv(folder / "overall.csv", overall_data(self.study.overall))

    def _whole(self, closing_heading: str = "") -> list[Part]:
        """Return the report with nothing left out."""
        parts = [section.whole() for section in self.by_algorithm + self._by_problem]
        if self.closing:
            parts.append(Part(closing_heading, self.closing))
        return parts + [section.whole() for section in self._overall]

    def _in_brief(self, sections: list[Section], closing: list[str]) -> list[Part]:
        """Return a report of only these sections and closing lines, and of the section on all problems."""
        return [
            Part("", ["That is in brief. comparisons.md has every table and verdict."]),
            *(section.in_brief() for section in sections),
            Part("", closing),
            *(section.in_brief() for section in self._overall),
        ]

    def _ever_shorter_versions(self) -> Iterator[list[Part]]:
        yield self._whole()
        yield self._in_brief(self.by_algorithm + self._by_problem, self.closing)
        yield self._in_brief(self._by_problem, closing_lines(self.study, self.study.of_setups))
        closing = closing_lines(self.study, shown=[])
        yield self._in_brief([], closing)
        yield self._in_brief([], closing[:_FEWEST_CLOSING_LINES])


def _height(text: str) -> int:
    """Return how many lines of a screen the text takes."""
    return sum(len(line) // _SCREEN_WIDTH + 1 for line in text.split("\n"))
