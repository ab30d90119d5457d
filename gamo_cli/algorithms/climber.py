"""The random bit climber, with restarts.

A pass tries flipping each bit once, in a random order, and keeps every flip that is a strict gain. Passes go on until
one has no gain. The climber is then at a local optimum, and restarts from a random genome.

Source: L. Davis, Bit-climbing, representational bias, and test suite design, ICGA 1991.
"""

from typing import ClassVar

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.support.arrays import Array

# The two members of the state. The second is there so that a restart does not lose the run's fitness.
_CLIMBER = 0
_BEST_OPTIMUM = 1


class Climber(AskTell):
    """Davis's climber: try each bit in a random order, keep strict gains, and restart at a local optimum."""

    population: ClassVar[int] = 1  # type: ignore[misc]  # a ClassVar is no key of the config

    def start(self, state: State, rng: np.random.Generator) -> State:
        runs, _, bits = state["genomes"].shape
        return {
            "genomes": state["genomes"].repeat(2, axis=1),
            "costs": state["costs"].repeat(2, axis=1),
            "order": rng.permuted(np.tile(np.arange(bits, dtype=np.int32), (runs, 1)), axis=1),  # of the bits
            "tried": np.zeros(runs, dtype=np.int64),  # in this pass. At `bits`, the next ask is a restart
            "has_gained": np.zeros(runs, dtype=bool),  # in this pass
        }

    def ask(self, state: State, rng: np.random.Generator) -> Array:
        # Flip the next bit of the pass.
        child = state["genomes"][:, _CLIMBER].copy()
        runs, bits = child.shape
        each_run = np.arange(runs)
        next_bit = state["order"][each_run, state["tried"] % bits]
        child[each_run, next_bit] ^= True

        # Or restart, after a pass with no gain.
        restarting = np.flatnonzero(state["tried"] == bits)
        if restarting.size:
            child[restarting] = rng.random((len(restarting), bits)) < 0.5
        return child[:, None]

    def tell(self, state: State, children: Array, costs: Array, rng: np.random.Generator) -> State:
        bits = children.shape[2]
        genomes = state["genomes"].copy()
        member_costs = state["costs"].copy()
        is_restart = state["tried"] == bits
        is_gain = costs[:, 0] < member_costs[:, _CLIMBER]

        # Before a restart, remember the local optimum if it is the best so far.
        improving = np.flatnonzero(is_restart & (member_costs[:, _CLIMBER] < member_costs[:, _BEST_OPTIMUM]))
        if improving.size:
            genomes[improving, _BEST_OPTIMUM] = genomes[improving, _CLIMBER]
            member_costs[improving, _BEST_OPTIMUM] = member_costs[improving, _CLIMBER]

        # Move to the child.
        moving = np.flatnonzero(is_gain | is_restart)
        genomes[moving, _CLIMBER] = children[moving, 0]
        member_costs[moving, _CLIMBER] = costs[moving, 0]

        # Begin a new pass, in a new order, after a restart or a whole pass with a gain.
        tried = state["tried"] + 1
        has_gained = state["has_gained"] | is_gain
        beginning = np.flatnonzero(is_restart | (has_gained & (tried == bits)))
        if beginning.size:
            state["order"][beginning] = rng.permuted(state["order"][beginning], axis=1)
            tried[beginning] = 0
            has_gained[beginning] = False
        return {"genomes": genomes, "costs": member_costs, "tried": tried, "has_gained": has_gained}
