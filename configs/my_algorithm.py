"""An algorithm of your own. It advances many runs together: the first axis of every array is the run."""

from typing import Annotated

import numpy as np

from gamo_cli import AskTell, Range


class OnePlusLambda(AskTell):
    """Make several mutants of one parent, and keep the best if it is better."""

    offspring: Annotated[int, Range(1, 64, log=True)] = 4  # a key in the config, with the range that gamo tune searches
    mutation_rate: Annotated[float, Range("0.25/L", "8/L", log=True)] = "1/L"

    def ask(self, state, rng):
        parent = state["genomes"]  # booleans, (runs, 1, bits)
        runs, _, bits = parent.shape
        return parent ^ (rng.random((runs, self.offspring, bits)) < self.mutation_rate)

    def tell(self, state, children, costs, rng):
        runs, best = np.arange(len(costs)), costs.argmin(axis=1)  # a lower cost is always better
        child, cost = children[runs, best, None], costs[runs, best, None]
        is_better = cost < state["costs"]
        return {
            "genomes": np.where(is_better[..., None], child, state["genomes"]),
            "costs": np.where(is_better, cost, state["costs"]),
        }
