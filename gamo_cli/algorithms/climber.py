"""The random bit climber, with restarts.

Source: L. Davis, Bit-climbing, representational bias, and test suite design, ICGA 1991.
"""

from typing import ClassVar

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.support.arrays import Array


class Climber(AskTell):
    """Davis's climber: try each bit in a random order, keep strict gains, and restart at a local optimum."""

    population: ClassVar[int] = 1  # type: ignore[misc]

    def start(self, state: State, rng: np.random.Generator) -> State:
        """Member 0 climbs, and member 1 is the best of the earlier climbs."""
        runs, _, bits = state["genomes"].shape
        return {
            "genomes": state["genomes"].repeat(2, axis=1),
            "costs": state["costs"].repeat(2, axis=1),
            "order": rng.permuted(np.tile(np.arange(bits, dtype=np.int32), (runs, 1)), axis=1),
            "tried": np.zeros(runs, dtype=np.int64),  # in this pass. At `bits`, the next ask is a restart
            "has_gained": np.zeros(runs, dtype=bool),
        }

    def ask(self, state: State, rng: np.random.Generator) -> Array:
        child = state["genomes"][:, 0].copy()
        runs, bits = np.arange(len(child)), child.shape[1]
        child[runs, state["order"][runs, state["tried"] % bits]] ^= True
        if (restarting := np.flatnonzero(state["tried"] == bits)).size:
            child[restarting] = rng.random((len(restarting), bits)) < 0.5
        return child[:, None]

    def tell(self, state: State, children: Array, costs: Array, rng: np.random.Generator) -> State:
        genomes, kept, tried, bits = state["genomes"].copy(), state["costs"].copy(), state["tried"], children.shape[2]
        is_restart, is_gain = tried == bits, costs[:, 0] < kept[:, 0]
        if (records := np.flatnonzero(is_restart & (kept[:, 0] < kept[:, 1]))).size:
            genomes[records, 1], kept[records, 1] = genomes[records, 0], kept[records, 0]
        moving = np.flatnonzero(is_gain | is_restart)
        genomes[moving, 0], kept[moving, 0] = children[moving, 0], costs[moving, 0]

        tried, has_gained = tried + 1, state["has_gained"] | is_gain
        if (beginning := np.flatnonzero(is_restart | (has_gained & (tried == bits)))).size:
            state["order"][beginning] = rng.permuted(state["order"][beginning], axis=1)
            tried[beginning], has_gained[beginning] = 0, False
        return {"genomes": genomes, "costs": kept, "tried": tried, "has_gained": has_gained}
