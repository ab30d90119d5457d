"""The paper's figures."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from gamo_cli.paper.evidence import Evidence
from gamo_cli.paper.hypercubes import draw_hypercubes
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.paper.search_claims import CONVERGENCE_TARGETS
from gamo_cli.reporting.averages import average_over
from gamo_cli.reporting.curves import draw_curves, use_log_generations, use_log_scale
from gamo_cli.reporting.groups import Series
from gamo_cli.reporting.run_figures import curve_of
from gamo_cli.reporting.style import add_legend, panels, styles_for
from gamo_cli.representations import PAPER_REPRESENTATIONS
from gamo_cli.storage.columns import CURVES
from gamo_cli.workers.dispatch import Call, Workers

_GA_GENERATIONS = 20
_STYLES = styles_for(PAPER_REPRESENTATIONS)


def draw_figures(evidence: Evidence, folder: Path, workers: Workers) -> None:
    drawings = [
        partial(_draw_genetic, evidence, folder),
        partial(_draw_convergence, evidence, "sa", "Simulated annealing", folder),
        partial(_draw_convergence, evidence, "es", "(1+1)-ES", folder),
        partial(draw_hypercubes, folder),
        *(partial(_draw_annealing, evidence, target, folder) for target in (31, 15)),
    ]
    workers.call_all([Call(draw, seconds=0.5) for draw in drawings], "figures")


def _draw_annealing(evidence: Evidence, target: int, folder: Path) -> None:
    with panels(folder / f"sa_a{target}", 1) as (figure, [axes]):
        cells = {name: {"representation": name} for name in PAPER_REPRESENTATIONS}
        add_legend(figure, _draw_with_chain(axes, evidence, f"sa_a{target}", "at_optimum", cells))
        axes.set(title=f"Simulated annealing, a = {target}", ylabel="runs at the optimum", ylim=(0, 1.04))
        axes.yaxis.set_major_formatter(PercentFormatter(1))


def _draw_with_chain(
    axes: Axes, evidence: Evidence, experiment: str, column: str, cells: dict[str, dict[str, Any]]
) -> dict[str, Any]:
    """Simulated curves, and over each its exact chain as a hairline with rings."""
    handles: dict[str, Any] = {}
    for index, (name, keys) in enumerate(cells.items()):
        series = Series(keys["representation"], name, evidence.curve(experiment, **keys))
        handles |= draw_curves(axes, [curve_of(series, column, evidence.cell(experiment, **keys)["runs"])], _STYLES)
        handles[name].set_linewidth(2.2)
        exact = evidence.curve(f"{experiment}_exact", **keys)
        [chain] = axes.plot(
            exact["generation"], exact[column], color="black", linewidth=0.4, marker="o", markersize=3.5,
            markerfacecolor="none", markeredgewidth=0.6, markevery=(index / len(cells) * 0.08, 0.08),
        )  # fmt: skip
    return handles | {"exact chain": chain}


def _draw_convergence(evidence: Evidence, algorithm: str, title: str, folder: Path) -> None:
    cells = {f"{name}, a = {a}": {"representation": name, "target": a} for name, a in CONVERGENCE_TARGETS.items()}
    averaged = average_over(evidence.curve("all_targets", algorithm=algorithm), CURVES, "target")
    with panels(folder / f"convergence_{algorithm}", 2, size=(4.4, 3.3)) as (figure, [paper, fair]):
        add_legend(figure, _draw_with_chain(paper, evidence, f"convergence_{algorithm}", "fitness", cells))
        paper.set(title=f"{title}: the paper's two targets", ylabel="mean fitness")
        series = [Series(str(name), str(name), rows) for name, rows in averaged.groupby("representation")]
        handles = draw_curves(fair, [curve_of(one, "fitness", math.nan) for one in series], _STYLES)
        fair.legend(handles.values(), handles, loc="lower right")
        fair.set(title=f"{title}: averaged over all 32 targets (exact)", ylabel="mean fitness")
        use_log_generations(fair, averaged["generation"].max())
        if algorithm == "es":
            use_log_generations(paper, paper.dataLim.x1)


def _draw_genetic(evidence: Evidence, folder: Path) -> None:
    with panels(folder / "ga_first_generations", len(PUBLISHED["ga_table"])) as (figure, grid):
        for axes, problem in zip(grid, PUBLISHED["ga_table"], strict=True):
            early = {
                name: evidence.ga_by_generation(problem, name).loc[1:_GA_GENERATIONS].reset_index()
                for name in PAPER_REPRESENTATIONS
            }
            if pd.concat(early.values())["fitness"].min() > 0:
                use_log_scale(axes)
            curves = [curve_of(Series(name, name, rows), "fitness", math.nan) for name, rows in early.items()]
            handles = draw_curves(axes, curves, _STYLES)
            axes.set(title=f"GA on {problem}", ylabel="mean best value (lower is better)")
        add_legend(figure, handles)
