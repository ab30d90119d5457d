"""Merging a cell's blocks into means and standard errors, in the problem's own units and direction."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gamo_cli.algorithms.outside.conduct import Conduct, merge_conduct
from gamo_cli.engine.recording.moments import COUNT, mean_and_error, merge
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.retests import Answers, BestAnswer
from gamo_cli.jobs.results import Champion, Finished, NamedArrays
from gamo_cli.problems.violations import is_feasible, without_violations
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
    "retested_fitness": "retested_cost",
    "answers_feasible": "answers_feasible",
}
# A block has these as costs, and a table as fitness.
_COST_COLUMNS = {"fitness", "best_fitness", "online", "retested_fitness"}
_STATISTICS_OF_HITS = ("curve_at_optimum", "hit_rate", "evals_to_optimum", "worst_hit")

# How two blocks' values of each statistic become one.
_MERGES: dict[str, Callable[[Array, Array], Array]] = {
    **dict.fromkeys([*_CURVES.values(), *_TOTALS.values(), "curve_other_clock", "evals_of_misses"], merge),
    "late_losses": np.add,
    "ended_early": np.add,
    "conduct": merge_conduct,
    "retests_failed": np.add,
    "failures_after_luck": np.add,
    "violations_after_luck": np.add,
    "lacks_constraints": np.logical_or,
    "worst_hit": np.maximum,
}

# Fewer losses than this near the end of the runs say too little of how hot they were.
_FEWEST_LOSSES = 8
_FEWEST_EXPECTED_LOSSES = 1e-6  # under the exact method
_ROUNDING = 1e-12  # as a share of a value


class Estimates:
    """A cell's statistics. Its blocks must be added in order, since floating-point sums depend on that."""

    def __init__(self, cell: Cell, has_lucky_hits: bool = False) -> None:
        """With `has_lucky_hits`, all that rests on reaching the optimum is left out."""
        self._cell = cell
        self.has_lucky_hits = has_lucky_hits
        self._best_answers: dict[bytes, BestAnswer] = {}  # of the blocks, by their points, if the runs were retested
        self._merged: NamedArrays = {}
        self._champion = Champion()

    def add(self, block: Finished) -> None:
        """Merge in the result of the cell's next block."""
        if block.champion.cost < self._champion.cost:
            self._champion = block.champion
        answers = Answers.of(block)
        if answers:
            key = answers.best.point.tobytes()
            earlier = self._best_answers.get(key)
            self._best_answers[key] = earlier.joined(answers.best) if earlier else answers.best
        if not self._merged:
            left_out = _STATISTICS_OF_HITS if self.has_lucky_hits else ()
            self._merged = {name: array for name, array in block.arrays.items() if name not in left_out}
            return
        for name, merge_two in _MERGES.items():
            if name in self._merged:
                self._merged[name] = merge_two(self._merged[name], block.arrays[name])

    def curves(self) -> dict[str, Array]:
        """Return the cell's columns of curves.csv."""
        return self._cell.budget.axes(self._merged.get("curve_other_clock")) | self._means(_CURVES)

    def summary(self) -> dict[str, Any]:
        """Return the cell's row of summary.csv, without its keys."""
        cell = self._cell
        at_the_end = {column: curve[-1] for column, curve in self.curves().items()}
        row: dict[str, Any] = {
            "method": "exact" if cell.exact else "simulate",
            "generations": at_the_end.pop("generation"),
            **cell.aims(),
            **at_the_end,
            **self._means(_TOTALS),
        }
        if cell.exact:
            return row | self._means({"ert": "ert"}) | {"expected_evals": self._merged.get("expected_evals")}
        row |= self._expected_running_time() | self._best_found() | {"runs": cell.runs}
        if cell.problem.noisy:
            row |= {"retest_calls": cell.retest_calls, "retests_failed": self._merged.get("retests_failed")}
        best_point = self._shown_point()
        if best_point is not None:
            row["repaired_x"] = cell.problem.repaired(best_point)
            row["constraints"] = cell.problem.constraints_at(best_point)
        return row | self._best_answer_columns()

    def _means(self, statistics: dict[str, str]) -> dict[str, Array]:
        """Return the column of each of these statistics that the blocks have, and that of its standard error."""
        columns = {}
        for column, name in statistics.items():
            if name not in self._merged:
                continue
            if self._cell.exact:
                mean = self._merged[name]
                error = np.where(np.isnan(mean), np.nan, 0)
            else:
                mean, error = mean_and_error(self._merged[name])
            if column in _COST_COLUMNS:
                mean = self._cell.problem.sign * mean
            columns[column] = mean
            columns[f"{column}_se"] = error
        return columns

    def _expected_running_time(self) -> dict[str, float]:
        """Return `ert`, which is all the evaluations spent over the count of hits, and its standard error.

        It is a ratio of two means, so its error comes from the delta method.
        """
        if "evals_to_optimum" not in self._merged:
            return {}
        hits, hit_mean, hit_squares = self._merged["evals_to_optimum"].tolist()
        if hits == 0:
            return {}
        runs = self._cell.runs
        misses = runs - hits
        # A run that missed has spent the whole budget, unless its algorithm can end early.
        _, miss_mean, miss_squares = self._merged.get("evals_of_misses", (0, self._cell.evaluations, 0))
        ert = hit_mean + miss_mean * misses / hits
        if hits == 1:
            return {"ert": ert}
        residuals = hit_squares + hits * (hit_mean - ert) ** 2 + misses * miss_mean**2 + miss_squares
        return {"ert": ert, "ert_se": math.sqrt(residuals * runs / (runs - 1)) / hits}

    def _best_found(self) -> dict[str, Any]:
        """Return the columns of the best point of all the runs, or none if no point was feasible."""
        if not self.saw_a_feasible_value():
            return {}
        problem = self._cell.problem
        [best_x] = problem.as_written(self._champion.point[None])
        return {"best_found": problem.sign * self._champion.cost, "best_x": best_x}

    @property
    def _best_answer(self) -> BestAnswer | None:
        return min(self._best_answers.values(), key=lambda answer: answer.cautious_cost, default=None)

    def _best_answer_columns(self) -> dict[str, Any]:
        """Return the columns of the answer that did best in its retest, or none if there is no feasible one."""
        answer = self._best_answer
        if answer is None or not answer.is_feasible:
            return {}
        problem = self._cell.problem
        [answer_x] = problem.as_written(answer.point[None])
        return {
            "answer_x": answer_x,
            "answer_bound": problem.sign * without_violations(answer.cautious_cost),
            "answer_fitness": problem.sign * without_violations(answer.further_retest.costs[0]),
            "answer_fitness_se": answer.further_retest.errors[0],
            "answer_calls": answer.further_retest.calls[0],
            "answer_failed": answer.further_retest.failures[0],
            "constraints": answer.further_retest.constraint_means(0) if problem.has_constraints else None,
        }

    def _shown_point(self) -> Array | None:
        """Return the point to show as the cell's best, or None if it has no feasible one. Any retests decide."""
        answer = self._best_answer
        if answer is not None:
            return answer.point if answer.is_feasible else None
        return self._champion.point if self.saw_a_feasible_value() else None

    def saw_a_feasible_value(self) -> bool:
        """Return whether any evaluation of its searches was feasible, if only by luck."""
        return bool(is_feasible(self._champion.cost))

    @property
    def champion(self) -> Champion:
        """The best evaluation of its searches, feasible or not."""
        return self._champion

    def has_feasible_run(self) -> bool:
        """Return whether any run found a feasible point, which any retest of its answer bears out."""
        if "retested_cost" in self._merged:
            return bool(self._merged["retested_cost"][COUNT])
        return self.saw_a_feasible_value()

    def failures_after_luck(self) -> int:
        """Return how many retests failed, of answers whose runs had found a feasible value."""
        return int(self._merged.get("failures_after_luck", 0))

    def violations_after_luck(self) -> int:
        """Return how many answers break a constraint on average, though their runs had found a feasible value."""
        return int(self._merged.get("violations_after_luck", 0))

    def lacks_constraints(self) -> bool:
        """Return whether its retests show that the function leaves out constraints that are met."""
        return bool(self._merged.get("lacks_constraints", False))

    def constraint_deviations(self) -> Array:
        """Return the standard deviation of each constraint at the best answer, if the runs were retested."""
        answer = self._best_answer
        if answer is None:
            return np.empty(0)
        return answer.play_off.joined(answer.further_retest).constraint_deviations(0)

    def beats_optimum(self) -> bool:
        """Return whether a run did better than the stated optimum, which makes all that is counted from it wrong."""
        problem = self._cell.problem
        optimum = self._cell.optimum
        if optimum is None or problem.noisy:
            return False
        lead = problem.sign * optimum - self._champion.cost
        return bool(lead > max(problem.hit_tolerance(), _ROUNDING * abs(optimum)))

    def doubt_about_hits(self) -> str | None:
        """Return the problem's warning, if it has one, about the range of values that counted as optimal."""
        worst_hit = float(self._merged.get("worst_hit", -math.inf))
        if worst_hit == -math.inf or self.beats_optimum():
            return None
        problem = self._cell.problem
        return problem.doubt_about_hits(problem.sign * self._champion.cost, problem.sign * worst_hit)

    def ended_early(self) -> int:
        """Return how many runs ended before their budget did."""
        return int(self._merged.get("ended_early", 0))

    def conduct(self) -> Conduct:
        """Return how its algorithm behaved, which must be an outside optimiser."""
        return Conduct.from_array(self._merged["conduct"])

    def late_acceptance(self) -> float:
        """Return the share of the losses offered near the end that were accepted, or 0 if they were too few to tell."""
        accepted, offered = self._merged["late_losses"]
        fewest = _FEWEST_EXPECTED_LOSSES if self._cell.exact else _FEWEST_LOSSES
        return float(accepted / offered) if offered >= fewest else 0.0
