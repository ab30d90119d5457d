"""What a block keeps of each of its runs, when the runs are to be saved."""

from dataclasses import dataclass

from gamo_cli.jobs.results import Finished, NamedArrays
from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class SavedRuns:
    """Each array has an entry for each run. A cost may be infinite, or stand for a violation."""

    final_costs: Array
    best_costs: Array
    best_points: Array  # (runs, variables)
    online_costs: Array  # the mean cost of a run's feasible evaluations
    first_hits: Array  # the evaluation at which a run reached the optimum, or 0 if it never did

    @classmethod
    def of(cls, block_result: Finished) -> "SavedRuns":
        """Take the runs out of the result of a block that saved them."""
        arrays = block_result.arrays
        return cls(
            final_costs=arrays["run_cost"],
            best_costs=arrays["run_best_cost"],
            best_points=arrays["run_best_x"],
            online_costs=arrays["run_online"],
            first_hits=arrays["run_first_hit"],
        )

    def as_arrays(self) -> NamedArrays:
        """Return the runs under the names that they have in a block's result."""
        return {
            "run_cost": self.final_costs,
            "run_best_cost": self.best_costs,
            "run_best_x": self.best_points,
            "run_online": self.online_costs,
            "run_first_hit": self.first_hits,
        }
