"""Scatter plots of performance against the metrics."""

import itertools
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from gamo_cli.figures.style import GREY, ORANGE, add_legend, panels, styles_for
from gamo_cli.representations import PAPER_REPRESENTATIONS

_METRICS = {
    "point_locality": "point locality",
    "mutation_jump": "jump under per-bit mutation",
    "reverse_mean": "mean flips to the next phenotype",
    "local_optima": "mean count of local optima",
}
_GA_METRICS = {
    "point_locality": _METRICS["point_locality"],
    "crossover_drift": "drift under crossover",
    "crossover_drift_near": "drift of consecutive phenotypes",
    "local_optima": _METRICS["local_optima"],
}
_PERFORMANCE = {"early_fitness": "early mean fitness", "final_fitness": "final mean fitness"}


def draw_scatters(survey: pd.DataFrame, correlations: pd.DataFrame, folder: Path) -> None:
    rho = correlations[correlations["subset"] == "all"].set_index(["algorithm", "metric", "performance"])["spearman"]
    for algorithm, codes in survey.groupby("algorithm"):
        metrics, stem = _GA_METRICS if algorithm == "ga" else _METRICS, folder / f"scatter_{algorithm}"
        pairs = list(itertools.product(_PERFORMANCE, metrics))
        with panels(stem, len(pairs), columns=len(metrics), size=(3, 2.6)) as (figure, grid):
            for axes, (measure, metric) in zip(grid, pairs, strict=True):
                handles = _scatter(axes, codes, metric, measure)
                axes.set(xlabel=metrics[metric], ylabel=_PERFORMANCE[measure])
                value = rho[algorithm, metric, measure]
                shown = "is undefined" if pd.isna(value) else f"{value:+.2f}"
                axes.set_title(f"{algorithm}: Spearman's rho {shown}")
            add_legend(figure, handles)


def _scatter(axes: Axes, codes: pd.DataFrame, metric: str, measure: str) -> dict[str, Any]:
    handles: dict[str, Any] = {}
    size = 12 if len(codes) > 200 else 28
    for name, is_gray, color, marker in (("other codes", False, GREY, "o"), ("Gray codes", True, ORANGE, "v")):
        rows = codes[codes["is_gray"] == is_gray]
        handles[name] = axes.scatter(
            rows[metric], rows[measure], size, color, marker=marker, alpha=0.6, linewidths=0, rasterized=True
        )
    for name, style in styles_for(PAPER_REPRESENTATIONS).items():
        rows = codes[codes["family"] == name]
        if len(rows):
            handles[name] = axes.scatter(
                rows[metric], rows[measure], 36, style.color, marker=style.marker, edgecolors="black"
            )
    return handles
