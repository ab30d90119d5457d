"""Merging a cell's blocks into means and standard errors, in the problem's own units and direction."""

import math
from typing import Any

import numpy as np

from gamo_cli.engine.recording.moments import mean_and_error, merge
from gamo_cli.experiments.cells import Cell
from gamo_cli.jobs.results import Champion, Finished, NamedArrays
from gamo_cli.support.arrays import Array

# A column, and the name of its statistic in a block.
_CURVES = {
    "fitness": "curve_cost",
    "at_optimum": "curve_at_optimum",
    "solved_share": "curve_solved_share",
    "feasible": "curve_feasible",
}
_TOTALS = {
    "best_fitness": "best_cost",
    "online": "online",
    "hit_rate": "hit_rate",
    "evals_to_optimum": "evals_to_optimum",
}
_FEWEST_LOSSES = 8
_COSTS = {"fitness", "best_fitness", "online"}


class Estimates:
    """Blocks must be added in order, since floating-point sums depend on it."""

    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._optimum = cell.problem.best_value(cell.representation.gene_bits(cell.problem.bits))
        self._merged: NamedArrays = {}
        self._champion = Champion()

    def add(self, result: Finished) -> None:
        merged, block = self._merged, result.arrays
        if result.champion.cost < self._champion.cost:
            self._champion = result.champion
        if not merged:
            merged.update(block)
            return
        for name in {*_CURVES.values(), *_TOTALS.values(), "curve_other_clock", "evals_of_misses"} & set(block):
            merged[name] = merge(merged[name], block[name])
        for name in {"late_losses", "ended_early"} & set(block):
            merged[name] = merged[name] + block[name]
        if "worst_hit" in block:
            merged["worst_hit"] = np.maximum(merged["worst_hit"], block["worst_hit"])

    def curves(self) -> dict[str, Array]:
        return self._cell.budget.axes(self._merged.get("curve_other_clock")) | self._means(_CURVES)

    def summary(self) -> dict[str, Any]:
        cell, problem, merged = self._cell, self._cell.problem, self._merged
        end = {column: curve[-1] for column, curve in self.curves().items()}
        row: dict[str, Any] = {
            "method": "exact" if cell.exact else "simulate",
            "generations": end.pop("generation"),
            **cell.aims(),
            **end,
            **self._means(_TOTALS),
        }
        if cell.exact:
            return row | self._means({"ert": "ert"}) | {"expected_evals": merged.get("expected_evals")}
        if "evals_to_optimum" in merged:
            misses = merged.get("evals_of_misses", (0, cell.evaluations, 0))
            row |= _expected_running_time(merged["evals_to_optimum"], cell.runs, *misses[1:])
        if self._champion.cost < np.inf:
            best_x = problem.as_written(self._champion.point[None])[0]
            row |= {"best_found": problem.sign * self._champion.cost, "best_x": best_x}
        return row | {"runs": cell.runs}

    def beats_optimum(self) -> bool:
        """Then the stated optimum is wrong, and so is what is counted from it."""
        problem, optimum = self._cell.problem, self._optimum
        if optimum is None or problem.noisy:
            return False
        best = self._champion.cost
        return bool(problem.sign * optimum - best > max(problem.hit_tolerance(), 1e-12 * abs(optimum)))

    def doubt_about_hits(self) -> str | None:
        problem, worst = self._cell.problem, self._merged.get("worst_hit", -np.inf)
        if worst == -np.inf or self.beats_optimum():
            return None
        return problem.doubt_about_hits(problem.sign * self._champion.cost, problem.sign * float(worst))

    def ended_early(self) -> int:
        return int(self._merged.get("ended_early", 0))

    def late_acceptance(self) -> float:
        """The share of the losses offered near the end that were accepted; 0 if there were too few to tell."""
        accepted, offered = self._merged["late_losses"]
        return float(accepted / offered) if offered >= (1e-6 if self._cell.exact else _FEWEST_LOSSES) else 0.0

    def _means(self, names: dict[str, str]) -> dict[str, Array]:
        columns = {}
        for column, name in names.items():
            if name in self._merged:
                values = self._merged[name]
                mean, error = (
                    (values, np.where(np.isnan(values), np.nan, 0)) if self._cell.exact else mean_and_error(values)
                )
                columns[column] = self._cell.problem.sign * mean if column in _COSTS else mean
                columns[f"{column}_se"] = error
        return columns


def _expected_running_time(hit_times: Array, runs: int, budget: float, spread: float) -> dict[str, float]:
    """Evaluations spent over hits. It is a ratio of two means, so its error comes from the delta method.

    `budget` is the mean evaluations of the runs that missed, and `spread` is their sum of squared deviations.
    """
    hits, mean, squares = hit_times.tolist()
    if hits == 0:
        return {}
    ert = mean + budget * (runs - hits) / hits
    if hits == 1:
        return {"ert": ert}
    residuals = squares + hits * (mean - ert) ** 2 + (runs - hits) * budget**2 + spread
    return {"ert": ert, "ert_se": math.sqrt(residuals * runs / (runs - 1)) / hits}
