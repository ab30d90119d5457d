"""The paper's two tables, each cell held to a tolerance."""

import math
from typing import Any

from gamo_cli.paper.evidence import ERRORS, Evidence
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.reports.markdown import Rows

Row = dict[str, Any]

_ES_ROUNDING = 0.05  # the paper gives one decimal
_GA_SHARE = 0.02  # settings that the paper leaves open, such as ties for the elite, move a cell a little

ES_RULE = (
    f"A cell passes within {ERRORS} standard errors of the exact chain, and within {ERRORS} of the published value "
    "(counting the paper's sampling error too, plus its rounding)."
)
GA_RULE = (
    f"A cell passes within {_GA_SHARE:.0%} of the published value, or within {ERRORS} standard errors if that is more "
    "(counting the paper's sampling error too, and for ubl the spread between tables)."
)


def es_table(evidence: Evidence) -> list[Row]:
    rows = []
    for target, values in PUBLISHED["es_table"].items():
        for representation, published in values.items():
            keys = {"target": target, "representation": representation}
            cell, exact = evidence.cell("es_table", **keys), evidence.cell("es_table_exact", **keys)
            mean, error = cell["evals_to_optimum"], cell["evals_to_optimum_se"]
            tolerance = ERRORS * error * math.sqrt(1 + cell["runs"] / PUBLISHED["es_runs"]) + _ES_ROUNDING
            passes = abs(mean - published) <= tolerance and abs(mean - exact["evals_to_optimum"]) <= ERRORS * error
            rows.append(
                keys
                | {"published": published, "reproduced": mean, "se": error, "exact": exact["evals_to_optimum"]}
                | {"exact_hit_rate": exact["hit_rate"], "expected_evals": exact["expected_evals"]}
                | {"tolerance": tolerance, "within_tolerance": bool(passes)}
            )
    return rows


def ga_table(evidence: Evidence) -> list[Row]:
    rows = []
    for problem, values in PUBLISHED["ga_table"].items():
        for representation, published in values.items():
            is_drawn = representation == "ubl"
            cells = evidence.cells(
                "ga_ubl_draws" if is_drawn else "ga_table", problem=problem, representation=representation
            )
            mean, sampling_variance = cells["online"].mean(), (cells["online_se"] ** 2).mean()
            error = cells["online"].std() / math.sqrt(len(cells)) if is_drawn else math.sqrt(sampling_variance)
            spread = cells["online"].std() if is_drawn else None
            # The paper's value is one table, with its own count of runs.
            table_variance = max((spread or 0) ** 2 - sampling_variance, 0)
            paper_variance = sampling_variance * cells["runs"].mean() / PUBLISHED["ga_runs"] + table_variance
            tolerance = max(_GA_SHARE * abs(published), ERRORS * math.sqrt(error**2 + paper_variance))
            rows.append(
                {"problem": problem, "representation": representation}
                | {"published": published, "reproduced": mean, "se": error}
                | {"caruana_schaffer": PUBLISHED["caruana_schaffer"][problem].get(representation)}
                | {"draws": len(cells) if is_drawn else None, "spread": spread}
                | {"tolerance": tolerance, "within_tolerance": bool(abs(mean - published) <= tolerance)}
            )
    return rows


def relative_gap(row: Row) -> float:
    return (row["reproduced"] - row["published"]) / abs(row["published"])


def _passes(row: Row) -> str:
    return "yes" if row["within_tolerance"] else "NO"


def es_for_reading(rows: list[Row]) -> Rows:
    header = ["target", "code", "published", "reproduced ± SE", "exact", "hit rate", "with no budget", "passes"]
    return [header] + [
        [
            *(str(row["target"]), row["representation"], f"{row['published']:.1f}"),
            *(f"{row['reproduced']:.2f} ± {row['se']:.2f}", f"{row['exact']:.2f}"),
            *(f"{row['exact_hit_rate']:.1%}", f"{row['expected_evals']:,.1f}", _passes(row)),
        ]
        for row in rows
    ]


def ga_for_reading(rows: list[Row]) -> Rows:
    def optional(value: float | None) -> str:
        return "" if value is None else f"{value:.2f}"

    header = ["problem", "code", "published", "reproduced ± SE", "gap", "SD of draws", "Caruana & Schaffer", "passes"]
    return [header] + [
        [
            *(row["problem"], row["representation"], f"{row['published']:.2f}"),
            *(f"{row['reproduced']:.3f} ± {row['se']:.3f}", f"{relative_gap(row):+.1%}"),
            *(optional(row["spread"]), optional(row["caruana_schaffer"]), _passes(row)),
        ]
        for row in rows
    ]
