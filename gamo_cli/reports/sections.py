"""A section of a comparison: the tables of one ranking, its remarks and its verdict."""

import math
from dataclasses import dataclass, replace

from gamo_cli.reports.caveats import Caveat
from gamo_cli.reports.comparison_data import TreatmentStatistics, statistics_of
from gamo_cli.reports.conclusions import overall_remarks, ranking_remarks
from gamo_cli.reports.document import Part, Table
from gamo_cli.reports.estimates import format_number, format_p, format_share
from gamo_cli.reports.findings import mean_text, metric_name
from gamo_cli.reports.verdicts import Verdict, overall_verdict, ranking_verdict, shared_limits
from gamo_cli.statistics.comparison import Basis, Ranking
from gamo_cli.statistics.rank_tests import Difference
from gamo_cli.statistics.study import ComparisonStudy, Overall
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.support.intervals import share_interval

TOP_ROWS = 10  # of a ranking that is shown in brief

_SETUP_HEADING = "algorithm and representation"
_NOTES_ON_BASIS = {
    Basis.RUNS: "",
    Basis.MEANS: " (from means and standard errors, as no runs were saved)",
    Basis.EXACT: " (exact values)",
}


@dataclass(frozen=True, eq=False)
class Section:
    """All that a comparison says of one ranking. Labels can give two the same heading, so each equals only itself."""

    heading: str
    ranks: Table
    pairs: Table | None  # None if no pairs were tested
    remarks: list[str]
    verdict: Verdict | None  # None if there was only one thing to rank, and it found a feasible point

    @property
    def sentences(self) -> list[str]:
        """Its paragraphs. The verdict comes last, where the eye lands."""
        if self.verdict is None:
            return self.remarks
        return [*self.remarks, self.verdict.text]

    def without(self, caveats: list[Caveat]) -> "Section":
        """Return it without these caveats, which are said elsewhere."""
        return replace(self, verdict=self.verdict.without(caveats)) if self.verdict else self

    def without_sentences(self) -> "Section":
        """Return only its tables."""
        return replace(self, remarks=[], verdict=None)

    def answer_first(self) -> Part:
        """Return its verdict, its remarks and then its ranks, for what is read from the top."""
        return Part(self.heading, [*reversed(self.sentences), self.ranks])

    def whole(self) -> Part:
        """Return both its tables, and its sentences."""
        tables = [self.ranks] if self.pairs is None else [self.ranks, self.pairs]
        return Part(self.heading, [*tables, *self.sentences])

    def without_pairs(self) -> Part:
        """Return its ranks and its sentences."""
        return Part(self.heading, [self.ranks, *self.sentences])

    def in_brief(self) -> Part:
        """Return its first ranks and its sentences."""
        ranks = self.ranks
        if ranks.row_count > TOP_ROWS:
            ranks = replace(ranks, rows=ranks.first_rows(TOP_ROWS), notes=[f"and {ranks.row_count - TOP_ROWS} more"])
        return Part(self.heading, [ranks, *self.sentences])


def with_limits_apart(sections: list[Section]) -> tuple[list[Section], list[str]]:
    """Return the sections without the limits that all their verdicts share, and those as paragraphs."""
    limits = shared_limits([section.verdict for section in sections if section.verdict])
    return [section.without(limits) for section in sections], [caveat.text for caveat in limits]


def ranking_section(ranking: Ranking, study: ComparisonStudy) -> Section:
    """Return the section on one of a study's rankings."""
    better = "lower" if ranking.sign == 1 else "higher"
    has_verdict = bool(ranking.pairs) or not ranking.has_feasible_run
    return Section(
        heading=f"{ranking.group.title}: {metric_name(ranking)}, {better} is better{_NOTES_ON_BASIS[ranking.basis]}",
        ranks=_ranks_table(ranking),
        pairs=_pairs_table(ranking) if ranking.pairs else None,
        remarks=ranking_remarks(ranking),
        verdict=ranking_verdict(ranking, study) if has_verdict else None,
    )


def overall_section(overall: Overall, study: ComparisonStudy) -> Section:
    """Return the section on the mean ranks over all the problems."""
    metrics = " or ".join(sorted({metric_name(problem) for problem in overall.problems}))
    rows = [["rank", _SETUP_HEADING, "mean rank"]]
    for rank, (setup, mean_rank) in enumerate(zip(overall.setups, overall.mean_ranks, strict=True), start=1):
        rows.append([str(rank), setup.name, f"{mean_rank:.2f}"])
    return Section(
        heading=f"all {len(overall.problems)} problems: mean rank on {metrics}, lower is better",
        ranks=Table(rows, text_columns=2),
        pairs=None,
        remarks=overall_remarks(overall, study),
        verdict=overall_verdict(overall),
    )


def _ranks_table(ranking: Ranking) -> Table:
    subject_heading = _SETUP_HEADING if ranking.is_of_setups else "representation"
    mean_heading = "mean" if ranking.is_certain else "mean ± 95%"
    success_heading = "hit rate" if ranking.metric == HITTING_TIME else "feasible"
    has_failures = any(treatment.mean.successes < treatment.mean.runs for treatment in ranking.treatments)
    rows = [["rank", subject_heading, "median (95%)", mean_heading, success_heading]]
    for rank, treatment in zip(ranking.ranks, ranking.treatments, strict=True):
        statistics = statistics_of(ranking, treatment)
        median = "" if ranking.saved_runs is None else _median_text(statistics)
        success = _success_text(statistics) if has_failures else ""
        rows.append([str(rank), treatment.name, median, mean_text(ranking, treatment), success])
    return Table(_without_empty_columns(rows), text_columns=2)


def _median_text(statistics: TreatmentStatistics) -> str:
    """Return the median, with its interval if it has one."""
    median = format_number(statistics.median)
    if math.isnan(statistics.median_low):
        return median
    return f"{median} ({format_number(statistics.median_low)} to {format_number(statistics.median_high)})"


def _success_text(statistics: TreatmentStatistics) -> str:
    """Return the share of the runs that succeeded, with its interval if it has one."""
    assert statistics.runs is not None and statistics.successes is not None  # only runs can fail
    share = statistics.successes / statistics.runs
    if (statistics.draws or 0) > 1:  # the runs of one drawn table are not independent
        return f"{share:.1%}"
    low, high = share_interval(share, statistics.runs)
    return format_share(share, float(low), float(high))


def _pairs_table(ranking: Ranking) -> Table:
    rows = [["first", "second", "finding", "effect", "A12 (95%)", "p (Holm)"]]
    for pair in ranking.pairs:
        p_holm = "" if ranking.is_certain or pair.is_same else format_p(pair.p_holm)
        effect = pair.difference.size.value
        a12 = _a12_text(pair.difference)
        rows.append([pair.first.name, pair.second.name, pair.finding.value, effect, a12, p_holm])
    return Table(_without_empty_columns(rows), text_columns=4)


def _a12_text(difference: Difference) -> str:
    """Return the chance that a run of the first beats one of the second, and its interval, as far as they are known."""
    text = "" if math.isnan(difference.a12) else f"{difference.a12:.3f}"
    if not math.isnan(difference.low):
        text += f" ({difference.low:.3f}–{difference.high:.3f})"
    return text


def _without_empty_columns(rows: list[list[str]]) -> list[list[str]]:
    """Return the rows without the columns that hold nothing below their headings."""
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    return [list(row) for row in zip(*columns, strict=True)]
