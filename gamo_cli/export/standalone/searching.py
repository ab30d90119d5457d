"""One search, and the budget that stops it."""

from __future__ import annotations

import logging
import math
import random
from collections.abc import Callable
from typing import Any

from gamo_cli.export.standalone.costs import cost_of, is_feasible, violation_of
from gamo_cli.export.standalone.genomes import decode
from gamo_cli.export.standalone.settings import EVALUATIONS, GOAL, ON_ERROR
from gamo_cli.export.standalone.walks import run_evolution_strategy


def search(function: Callable[..., Any], evaluations: int = EVALUATIONS, rng: Any = random) -> tuple[Any, float]:
    """Run ALGORITHM once on your function, and return the best point that it saw, with its value.

    If no point was feasible, the point is None and the value is infinite. `rng` may be a random.Random or a numpy
    generator, and the same seed gives the same answer.
    """
    private_rng = random.Random(int(rng.random() * 2**53))  # the function may use or seed the shared one
    with EvaluationBudget(lambda genome: cost_of(function, genome, private_rng), evaluations) as budget:
        run_algorithm(budget.evaluate, private_rng)
    sign = -1 if GOAL == "max" else 1
    if not is_feasible(budget.best_cost):
        warn_of_nothing_feasible(budget.best_cost)
        return None, sign * math.inf
    return decode(budget.best_genome), sign * budget.best_cost


class OutOfEvaluations(BaseException):
    """Ends a search. It is no Exception, so that a library does not take it for a failure."""


class EvaluationBudget:
    """Counts evaluations and keeps the best. One evaluation too many ends the `with` block in its place."""

    def __init__(self, objective: Callable[[Any], float], evaluations: int = EVALUATIONS) -> None:
        if evaluations < 1 or evaluations % 1:
            raise ValueError(f"expected evaluations to be a whole number of at least 1, got {evaluations!r}")
        self.objective = objective
        self.left = evaluations
        self.best_genome: list[int] = []
        self.best_cost = math.inf

    def __enter__(self) -> EvaluationBudget:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> bool:
        return kind is OutOfEvaluations

    def evaluate(self, genome: Any) -> float:
        """Return a genome's cost."""
        if not self.left:
            raise OutOfEvaluations
        self.left -= 1
        cost = self.objective(genome)
        if cost < self.best_cost or not self.best_genome:
            self.best_genome = [int(gene) for gene in genome]
            self.best_cost = cost
        return cost


def warn_of_nothing_feasible(best_cost: float) -> None:
    """Log how near the search came to a feasible point."""
    message = "The search found no feasible point."
    if best_cost < math.inf:
        message += f" The least violation was {violation_of(best_cost):.6g}."
    elif ON_ERROR == "infeasible":
        message += ' To see whether the function fails, set ON_ERROR to "stop".'
    logging.getLogger(__name__).warning(message)


run_algorithm = run_evolution_strategy
