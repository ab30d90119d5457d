"""Which results go into each of the paper's figures."""

from functools import partial
from pathlib import Path
from typing import Any

from gamo_cli.figures.hypercubes import draw_hypercubes
from gamo_cli.figures.paper import Checked, draw_annealing, draw_convergence, draw_genetic
from gamo_cli.paper.evidence import Evidence
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.paper.search_claims import CONVERGENCE_TARGETS
from gamo_cli.representations import PAPER_REPRESENTATIONS
from gamo_cli.statistics.averages import average_over
from gamo_cli.statistics.groups import Series
from gamo_cli.storage.columns import CURVES
from gamo_cli.workers.dispatch import Chore, Workers

_GA_GENERATIONS = 20


def draw_figures(evidence: Evidence, folder: Path, workers: Workers) -> None:
    def checked(experiment: str, name: str, **keys: Any) -> Checked:
        series = Series(keys["representation"], name, evidence.curve(experiment, **keys))
        return Checked(series, evidence.cell(experiment, **keys)["runs"], evidence.curve(f"{experiment}_exact", **keys))

    early = {
        problem: {
            name: evidence.ga_by_generation(problem, name).loc[1:_GA_GENERATIONS].reset_index()
            for name in PAPER_REPRESENTATIONS
        }
        for problem in PUBLISHED["ga_table"]
    }
    drawings = [partial(draw_genetic, early, folder), partial(draw_hypercubes, folder)]
    for algorithm, title in (("sa", "Simulated annealing"), ("es", "(1+1)-ES")):
        cells = [
            checked(f"convergence_{algorithm}", f"{name}, a = {a}", representation=name, target=a)
            for name, a in CONVERGENCE_TARGETS.items()
        ]
        averaged = average_over(evidence.curve("all_targets", algorithm=algorithm), CURVES, "target")
        drawings.append(partial(draw_convergence, cells, averaged, algorithm, title, folder))
    for target in (31, 15):
        cells = [checked(f"sa_a{target}", name, representation=name) for name in PAPER_REPRESENTATIONS]
        drawings.append(partial(draw_annealing, cells, target, folder))
    workers.call_all([Chore(draw, seconds=0.5) for draw in drawings], "figures")
