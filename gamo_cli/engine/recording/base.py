"""What both kinds of record share: each run's totals, and how they outlast a pause."""

from typing import Any, ClassVar, Protocol

import numpy as np

from gamo_cli.engine.recording.buffers import State
from gamo_cli.support.arrays import Array


class Resumable(Protocol):
    def state(self) -> State: ...

    def restore(self, state: State) -> None: ...


class BaseRecord:
    _saved: ClassVar[tuple[str, ...]] = (
        *("evaluations", "best_costs", "best_genomes", "first_hits"),
        *("_totals", "_infeasible", "late_losses"),
    )

    evaluations: Any  # one count for all runs, or an array with one for each
    _totals: Array
    _infeasible: Array

    def _parts(self) -> tuple[Resumable, ...]:
        raise NotImplementedError

    def state(self) -> State:
        state = {name: np.asarray(getattr(self, name)) for name in self._saved}
        for part in self._parts():
            state |= part.state()
        return state

    def restore(self, state: State) -> None:
        for name in self._saved:
            setattr(self, name, state[name].copy())
        for part in self._parts():
            part.restore(state)

    def online_costs(self) -> Array:
        """Each run's mean over its feasible evaluations."""
        feasible = self.evaluations - self._infeasible
        return np.where(feasible > 0, self._totals / np.maximum(feasible, 1), np.inf)
