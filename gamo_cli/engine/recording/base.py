"""What both kinds of record share: the numbers that are kept for each run, and how they outlast a pause."""

from typing import Any, ClassVar

import numpy as np

from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.pausing import PausedState, Resumable
from gamo_cli.engine.recording.buffers import Buffer
from gamo_cli.support.arrays import Array


class BaseRecord:
    """The numbers for each run of a block. They are up to date only just after `take_statistics`."""

    # The attributes that outlast a pause.
    _SAVED: ClassVar[tuple[str, ...]] = (
        "evaluations",
        "best_costs",
        "best_genomes",
        "first_hits",
        "_totals",
        "_infeasible",
        "late_losses",
    )

    def __init__(self, evaluator: Evaluator, runs: int, trace: bool) -> None:
        self._optimal_cost = evaluator.optimal_cost
        self._trace = trace

        self.evaluations: Any = 0  # one count for all runs, or an array with one for each
        self.best_costs: Array = np.full(runs, np.inf)
        self.best_genomes: Array = np.zeros((evaluator.layout.words, runs), dtype=evaluator.layout.dtype)
        self.first_hits = np.zeros(runs, dtype=np.int64)  # the evaluation that reached the optimum, or 0
        self.improvements = Buffer("improvements")  # rows of (run, evaluation, cost), if tracing
        self.late_losses = np.zeros(2)  # how many were accepted near the end, and how many were offered
        self._totals: Array = np.zeros(runs)  # the sum of the feasible costs
        self._infeasible = np.zeros(runs, dtype=np.int64)  # the count of the others

    def online_costs(self) -> Array:
        """Return each run's mean cost over its feasible evaluations, or inf if it had none."""
        feasible = self.evaluations - self._infeasible
        return np.where(feasible > 0, self._totals / np.maximum(feasible, 1), np.inf)

    def state(self) -> PausedState:
        state = {name: np.asarray(getattr(self, name)) for name in self._SAVED}
        for part in self._resumable_parts():
            state |= part.state()
        return state

    def restore(self, state: PausedState) -> None:
        for name in self._SAVED:
            saved = state[name]
            setattr(self, name, saved.copy() if saved.ndim else saved.item())
        for part in self._resumable_parts():
            part.restore(state)

    def _resumable_parts(self) -> tuple[Resumable, ...]:
        """Return the attributes that save and restore themselves."""
        raise NotImplementedError
