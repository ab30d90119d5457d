"""What is kept of a block of runs: a few numbers for each run, and a few for each generation."""

import numpy as np

from gamo_cli.engine.landscape import Landscape
from gamo_cli.engine.moments import moments, share_moments
from gamo_cli.engine.narrow import at_most, total_type
from gamo_cli.engine.selection import best_members
from gamo_cli.support.arrays import Array

State = dict[str, Array]  # of a paused search, in a form that can be stored without pickle

_PER_RUN = ("final_costs", "best_costs", "best_genomes", "first_hits", "_totals", "_infeasible", "late_losses")


def first_late_generation(generations: int) -> int:
    return generations - min(generations // 100, 50)


class Record:
    def __init__(self, landscape: Landscape, generations: int, runs: int, trace: bool) -> None:
        self._optimal_cost = landscape.optimal_cost
        self._may_be_infeasible = landscape.may_be_infeasible
        self._trace = trace

        # (generations, moments). One that is not defined for this problem keeps a count of 0.
        self.curves = {name: np.zeros((generations, 3)) for name in ("cost", "at_optimum", "solved_share")}
        if self._may_be_infeasible:
            self.curves["feasible"] = np.zeros((generations, 3))
        self.evaluations = 0
        self.final_costs = np.empty(runs)
        self.best_costs = np.empty(runs)
        self.best_genomes = np.empty((landscape.layout.words, runs), dtype=landscape.layout.dtype)
        self.first_hits = np.zeros(runs, dtype=np.int64)  # the evaluation that reached the optimum, or 0
        self.improvements: list[Array] = []  # rows of (run, evaluation, cost), if tracing
        self.late_losses = np.zeros(2)  # how many were accepted near the end, and how many were offered
        self._late = first_late_generation(generations - 1)
        self._totals = np.zeros(runs)
        self._infeasible = np.zeros(runs, dtype=np.int64)

    def state(self, generation: int) -> State:
        state = {name: getattr(self, name) for name in _PER_RUN} | {"evaluations": np.array(self.evaluations)}
        state |= {f"{name}_so_far": curve[: generation + 1] for name, curve in self.curves.items()}
        return state | ({"improvements": np.concatenate(self.improvements)} if self._trace else {})

    def restore(self, state: State) -> None:
        for name in _PER_RUN:
            setattr(self, name, state[name].copy())
        for name, curve in self.curves.items():
            curve[: len(state[f"{name}_so_far"])] = state[f"{name}_so_far"]
        self.evaluations = int(state["evaluations"])
        self.improvements = [state["improvements"]] if self._trace else []

    def online_costs(self) -> Array:
        """Each run's mean over its feasible evaluations."""
        feasible = self.evaluations - self._infeasible
        return np.where(feasible > 0, self._totals / np.maximum(feasible, 1), np.inf)

    def add_evaluations(self, genomes: Array, costs: Array) -> None:
        is_start = self.evaluations == 0
        if is_start:
            self.best_costs = costs[0].copy()
            self._totals = self._totals.astype(total_type(costs))
        self._add_to_totals(costs)
        lowest = costs[0] if len(costs) == 1 else costs.min(axis=0)
        # Improvements soon become rare, so everything else is done for those runs alone.
        runs = np.arange(len(lowest)) if is_start else (lowest < self.best_costs).nonzero()[0]
        if runs.size:
            self._add_improvements(runs, genomes, costs.take(runs, axis=1))
        self.evaluations += len(costs)

    def add_generation(self, generation: int, landscape: Landscape, genomes: Array, costs: Array) -> None:
        self.final_costs = leading = costs[0] if len(costs) == 1 else costs.min(axis=0)
        runs = len(leading)
        if self._may_be_infeasible:
            leading = leading[leading < np.inf]
            self.curves["feasible"][generation] = share_moments(len(leading), runs)
        self.curves["cost"][generation] = moments(leading)
        if self._optimal_cost is not None:
            hits = int(np.count_nonzero(at_most(leading, self._optimal_cost)))
            self.curves["at_optimum"][generation] = share_moments(hits, runs)
        if landscape.has_subproblems and landscape.layout.variables == 1:
            self.curves["solved_share"][generation] = self.curves["at_optimum"][generation]
        elif landscape.has_subproblems:
            leaders = genomes[:, 0] if len(costs) == 1 else genomes[:, best_members(costs), np.arange(runs)]
            self.curves["solved_share"][generation] = moments(landscape.solved_share(leaders))

    def add_losses(self, generation: int, losses: Array, accepted: Array) -> None:
        if generation >= self._late:
            is_loss = (losses > 0) & (losses < np.inf)
            self.late_losses += np.count_nonzero(is_loss & accepted), np.count_nonzero(is_loss)

    def repeat_generation(self, generation: int) -> None:
        for curve in self.curves.values():
            curve[generation] = curve[generation - 1]

    def _add_to_totals(self, costs: Array) -> None:
        if self._may_be_infeasible:
            infeasible = costs == np.inf
            self._infeasible += infeasible.sum(axis=0)
            with np.errstate(over="ignore", invalid="ignore"):
                self._totals += np.where(infeasible, 0, costs).sum(axis=0)
        else:
            self._totals += costs[0] if len(costs) == 1 else costs.sum(axis=0)

    def _add_improvements(self, runs: Array, genomes: Array, costs: Array) -> None:
        if self._trace:
            before = np.minimum.accumulate(np.vstack([self.best_costs[runs], costs[:-1]]), axis=0)
            better = costs < before
            better[0] |= self.evaluations == 0
            member, column = better.nonzero()
            self.improvements.append(np.column_stack([runs[column], self.evaluations + 1 + member, costs[better]]))
        if self._optimal_cost is not None:
            optimal = at_most(costs, self._optimal_cost)
            if optimal.any():
                is_first = optimal.any(axis=0) & (self.first_hits[runs] == 0)
                self.first_hits[runs[is_first]] = self.evaluations + 1 + optimal[:, is_first].argmax(axis=0)
        self.best_costs[runs] = costs.min(axis=0)
        self.best_genomes[:, runs] = genomes[:, costs.argmin(axis=0) if len(costs) > 1 else 0, runs]
