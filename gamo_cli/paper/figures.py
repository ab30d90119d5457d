"""Which results go into each of the paper's figures. The drawing itself is in figures/paper.py."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from gamo_cli.figures.hypercubes import draw_hypercubes
from gamo_cli.figures.paper import CheckedCell, draw_annealing, draw_convergence, draw_genetic
from gamo_cli.paper.convergence_claims import CONVERGENCE_TARGETS
from gamo_cli.paper.evidence import Evidence, exact_twin
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.representations import PAPER_REPRESENTATIONS
from gamo_cli.statistics.averages import average_over
from gamo_cli.statistics.groups import Series
from gamo_cli.storage.columns import CURVES
from gamo_cli.workers.dispatch import Chore, Workers

_GA_GENERATIONS = 20
_SECONDS_FOR_A_FIGURE = 0.5

_Drawing = Callable[[], None]  # it holds just the rows that it needs, since it is sent to a worker


def draw_figures(evidence: Evidence, folder: Path, workers: Workers) -> None:
    """Write all the paper's figures, sharing them among the workers."""
    drawings: list[_Drawing] = [
        _genetic_drawing(evidence, folder),
        partial(draw_hypercubes, folder),
        _convergence_drawing(evidence, "sa", "Simulated annealing", folder),
        _convergence_drawing(evidence, "es", "(1+1)-ES", folder),
        _annealing_drawing(evidence, 31, folder),
        _annealing_drawing(evidence, 15, folder),
    ]
    workers.call_all([Chore(drawing, seconds=_SECONDS_FOR_A_FIGURE) for drawing in drawings], "figures")


def _genetic_drawing(evidence: Evidence, folder: Path) -> _Drawing:
    rows_by_problem = {}
    for problem in PUBLISHED.ga_table:
        rows_by_problem[problem] = {
            name: evidence.ga_by_generation(problem, name).loc[1:_GA_GENERATIONS].reset_index()
            for name in PAPER_REPRESENTATIONS
        }
    return partial(draw_genetic, rows_by_problem, folder)


def _convergence_drawing(evidence: Evidence, algorithm: str, title: str, folder: Path) -> _Drawing:
    cells = [
        _checked_cell(evidence, f"convergence_{algorithm}", f"{name}, a = {target}", representation=name, target=target)
        for name, target in CONVERGENCE_TARGETS.items()
    ]
    averaged = average_over(evidence.curve("all_targets", algorithm=algorithm), CURVES, "target")
    return partial(draw_convergence, cells, averaged, algorithm, title, folder)


def _annealing_drawing(evidence: Evidence, target: int, folder: Path) -> _Drawing:
    cells = [_checked_cell(evidence, f"sa_a{target}", name, representation=name) for name in PAPER_REPRESENTATIONS]
    return partial(draw_annealing, cells, target, folder)


def _checked_cell(evidence: Evidence, experiment: str, label: str, **keys: Any) -> CheckedCell:
    """Return the simulated and the exact curves of the cell with these keys. `label` is for the legend."""
    return CheckedCell(
        simulated=Series(keys["representation"], label, evidence.curve(experiment, **keys)),
        runs=evidence.cell(experiment, **keys)["runs"],
        exact=evidence.curve(exact_twin(experiment), **keys),
    )
