"""A comparison as tables, and as the plain sentence that ends it."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from gamo_cli.reports.estimates import format_mean, format_number, format_share
from gamo_cli.reports.markup import latex_table, markdown_table, markdown_text
from gamo_cli.reports.plain_text import aligned, joined
from gamo_cli.statistics.comparison import HITTING_TIME, Comparison, Entrant, Pair
from gamo_cli.statistics.intervals import half_width, share_interval
from gamo_cli.statistics.rank_tests import median_interval
from gamo_cli.storage.columns import LEADING_COLUMNS, METRICS
from gamo_cli.storage.csv_writer import write_csv, write_text

_MOST_PAIRS_SHOWN = 28
_CLAUSES = {
    "better": "it beats {}",
    "worse": "it loses head to head to {}",
    "negligible": "its difference from {} is significant but negligible",
    "indistinguishable": "the data cannot tell it apart from {}",
}


def sentence(comparison: Comparison) -> str:
    leader, metric = comparison.ranking[0], METRICS[comparison.metric]
    if all(entrant.costs[0] == np.inf for entrant in comparison.ranking):
        goal = "reached the optimum" if comparison.metric == HITTING_TIME else "has a feasible value"
        return f"No run {goal}, so on {metric} the data cannot tell the representations apart."
    by_verdict: dict[str, list[Pair]] = {}
    for pair in comparison.pairs[: len(comparison.ranking) - 1]:
        by_verdict.setdefault(pair.verdict, []).append(pair)

    def rivals(verdict: str, sizes: bool) -> str:
        pairs = by_verdict[verdict]
        return joined([pair.second.name + f" ({pair.effect.size} effect)" * sizes for pair in pairs])

    if set(by_verdict) == {"better"}:
        return f"Use {leader.name}: on {metric} it beats {rivals('better', sizes=True)}."
    if all(pair.verdict == "indistinguishable" for pair in comparison.pairs):
        names = joined([entrant.name for entrant in comparison.ranking])
        return f"On {metric}, the data cannot tell {names} apart. More runs or another --metric might."
    findings = "; ".join(
        clause.format(rivals(verdict, sizes=verdict in ("better", "worse")))
        for verdict, clause in _CLAUSES.items()
        if verdict in by_verdict
    )
    return f"On {metric}, {leader.name} ranks first: {findings}."


def _statistics(comparison: Comparison, entrant: Entrant) -> dict[str, Any]:
    """The mean is of the runs that succeeded. The median is of all, so it is infinite if most failed."""
    costs, sign = entrant.costs, comparison.sign
    finite = costs[costs < np.inf]
    ends = sorted(sign * end for end in median_interval(costs))
    with np.errstate(over="ignore", invalid="ignore"):
        return {
            "runs": len(costs),
            "successes": len(finite),
            "median": sign * float(np.median(costs)),
            "median_low": ends[0],
            "median_high": ends[1],
            "mean": sign * finite.mean() if len(finite) else math.nan,
            "mean_se": finite.std(ddof=1) / math.sqrt(len(finite)) if len(finite) > 1 else math.nan,
        }


def _ranking_rows(comparison: Comparison) -> list[list[str]]:
    success = "hit rate" if comparison.metric == HITTING_TIME else "feasible"
    rows = [["rank", "representation", "median (95%)", "mean ± 95%", success]]
    for rank, entrant in enumerate(comparison.ranking, start=1):
        values = _statistics(comparison, entrant)
        median, low, high = (format_number(values[key]) for key in ("median", "median_low", "median_high"))
        mean = format_mean(values["mean"], float(half_width(values["mean_se"], values["successes"])))
        share = values["successes"] / values["runs"]
        succeeded = format_share(share, *map(float, share_interval(share, values["runs"])))
        rows.append([str(rank), entrant.name, median if low == "-" else f"{median} ({low} to {high})", mean, succeeded])
    has_failures = any(entrant.costs[-1] == np.inf for entrant in comparison.ranking)
    return rows if has_failures else [row[:-1] for row in rows]


def _pair_rows(pairs: list[Pair]) -> list[list[str]]:
    rows = [["first", "second", "verdict", "effect", "A12 (95%)", "p (Holm)"]]
    for pair in pairs:
        effect = pair.effect
        a12 = f"{effect.a12:.3f}" + ("" if math.isnan(effect.low) else f" ({effect.low:.3f}–{effect.high:.3f})")
        p_holm = f"{pair.p_holm:.2g}" if pair.p_holm >= 1e-4 else "<0.0001"
        rows.append([pair.first.name, pair.second.name, pair.verdict, effect.size, a12, p_holm])
    return rows


def _heading(comparison: Comparison) -> str:
    better = "lower" if comparison.sign == 1 else "higher"
    return f"{comparison.group.title}: {METRICS[comparison.metric]}, {better} is better"


def comparison_text(comparison: Comparison) -> str:
    pairs = comparison.pairs
    shown = pairs if len(pairs) <= _MOST_PAIRS_SHOWN else pairs[: len(comparison.ranking) - 1]
    ranking = aligned(_ranking_rows(comparison), text_columns=2, indent=2)
    tests = aligned(_pair_rows(shown), text_columns=4, indent=2)
    return f"{_heading(comparison)}\n{ranking}\n\n{tests}\n\n{sentence(comparison)}"


def write_comparisons(comparisons: list[Comparison], folder: Path) -> None:
    ranks, pairs, markdown, latex = [], [], [], []
    for comparison in comparisons:
        keys = dict.fromkeys(LEADING_COLUMNS) | comparison.group.keys | {"metric": comparison.metric}
        for rank, entrant in enumerate(comparison.ranking, start=1):
            ranks.append(keys | {"representation": entrant.name, "rank": rank} | _statistics(comparison, entrant))
        for pair in comparison.pairs:
            names = {"representation": pair.first.name, "versus": pair.second.name}
            effect = {"a12": pair.effect.a12, "a12_low": pair.effect.low, "a12_high": pair.effect.high}
            tests = {"effect": pair.effect.size, "p_value": pair.p_value, "p_holm": pair.p_holm}
            pairs.append(keys | names | effect | tests | {"verdict": pair.verdict})
        rows, tests_rows = _ranking_rows(comparison), _pair_rows(comparison.pairs)
        markdown += [f"## {markdown_text(_heading(comparison))}\n", markdown_table(rows, 2)]
        markdown += [markdown_table(tests_rows, 4), markdown_text(sentence(comparison)) + "\n"]
        latex.append(f"% {_heading(comparison)}\n{latex_table(rows, 2)}")
    write_csv(folder / "comparisons.csv", pairs)
    write_csv(folder / "ranking.csv", ranks)
    write_text(folder / "comparisons.md", "\n".join(markdown))
    write_text(folder / "ranking.tex", "\n".join(latex))
