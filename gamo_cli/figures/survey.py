"""The figures of a survey: scatter plots of each code's performance against its metrics."""

import itertools
from pathlib import Path

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from gamo_cli.figures.canvas import panels
from gamo_cli.figures.labels import LegendEntries, add_legend
from gamo_cli.figures.style import GREY, ORANGE, styles_for
from gamo_cli.representations import PAPER_REPRESENTATIONS

# The columns of survey.csv that are drawn, with their labels. A figure has a column of panels for each metric, and a
# row for each measure of performance.
_MUTATION_METRICS = {
    "point_locality": "point locality",
    "mutation_jump": "jump under per-bit mutation",
    "reverse_mean": "mean flips to the next phenotype",
    "local_optima": "mean count of local optima",
}
_GA_METRICS = {
    "point_locality": _MUTATION_METRICS["point_locality"],
    "crossover_drift": "drift under crossover",
    "crossover_drift_near": "drift of consecutive phenotypes",
    "local_optima": _MUTATION_METRICS["local_optima"],
}
_MEASURES = {"early_fitness": "early mean fitness", "final_fitness": "final mean fitness"}

_MOST_LARGE_DOTS = 200


def draw_scatters(survey: pd.DataFrame, correlations: pd.DataFrame, folder: Path) -> None:
    """Write a figure for each algorithm. `correlations` has the rows of correlations.csv that are over all codes."""
    spearman = correlations.set_index(["algorithm", "metric", "performance"])["spearman"]
    for algorithm, codes in survey.groupby("algorithm"):
        metrics = _GA_METRICS if algorithm == "ga" else _MUTATION_METRICS
        pairs = list(itertools.product(_MEASURES, metrics))
        with panels(folder / f"scatter_{algorithm}", len(pairs), columns=len(metrics), size=(3, 2.6)) as (figure, grid):
            legend: LegendEntries = {}
            for axes, (measure, metric) in zip(grid, pairs, strict=True):
                legend = _draw_scatter(axes, codes, metric, measure)  # the same for every panel
                axes.set(xlabel=metrics[metric], ylabel=_MEASURES[measure])
                axes.set_title(_title(str(algorithm), spearman[algorithm, metric, measure]))
            add_legend(figure, legend)


def _title(algorithm: str, rho: float) -> str:
    if pd.isna(rho):
        return f"{algorithm}: Spearman's rho is undefined"
    return f"{algorithm}: Spearman's rho {rho:+.2f}"


def _draw_scatter(axes: Axes, codes: pd.DataFrame, metric: str, measure: str) -> LegendEntries:
    """Draw a faint dot for every code, and over those the paper's codes in their usual styles."""
    area = 28 if len(codes) <= _MOST_LARGE_DOTS else 12

    def draw_faintly(rows: pd.DataFrame, color: str, marker: str) -> Artist:
        return axes.scatter(
            rows[metric], rows[measure], area, color, marker=marker, alpha=0.6, linewidths=0, rasterized=True
        )

    legend = {
        "other codes": draw_faintly(codes[~codes["is_gray"]], GREY, "o"),
        "Gray codes": draw_faintly(codes[codes["is_gray"]], ORANGE, "v"),
    }
    for name, style in styles_for(PAPER_REPRESENTATIONS).items():
        rows = codes[codes["family"] == name]
        if len(rows):
            legend[name] = axes.scatter(
                rows[metric], rows[measure], 36, style.color, marker=style.marker, edgecolors="black"
            )
    return legend
