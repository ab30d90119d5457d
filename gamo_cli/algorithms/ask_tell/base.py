"""The public base class of an algorithm. docs/algorithms.md teaches it."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.support.arrays import Array

State = dict[str, Array]


@dataclass(frozen=True)
class Space:
    """What is searched. Each array has an entry for each variable."""

    widths: Array  # its bits in the genome
    level_counts: Array
    is_choice: Array
    budget: int  # the evaluations of a run
    on_levels: bool = False  # whether a genome is a level for each variable, and not bits

    @property
    def length(self) -> int:
        """How many numbers a genome has."""
        return len(self.widths) if self.on_levels else int(self.widths.sum())


def space_of(evaluator: Evaluator, budget: int) -> Space:
    """Return what an algorithm is told of the problem, in read-only arrays."""
    layout = evaluator.layout
    space = Space(
        widths=np.diff(layout.gene_starts, append=layout.length),
        level_counts=np.array(evaluator.problem.level_counts),
        is_choice=np.isin(np.arange(layout.variables), list(evaluator.problem.choices)),
        budget=budget,
        on_levels=evaluator.steps is not None,
    )
    for array in (space.widths, space.level_counts, space.is_choice):
        array.setflags(write=False)
    return space


class AskTell:
    """Subclass it, and define `ask` and `tell`. Each annotated field is a key in the config.

    `state` is a dict of arrays with runs on the first axis, and is all that the algorithm remembers. It holds
    `genomes` (runs, population, bits), their `costs` (runs, population), and each run's `evaluations` and `generation`.
    """

    population: int = 1  # random genomes to begin with
    on_levels: ClassVar[bool] = False  # then a genome is a level for each variable, under the representation `native`
    space: Space

    def start(self, state: State, rng: np.random.Generator) -> State | None:
        """Return what is to be merged into the state, once the first genomes have their costs.

        After a pause it is called again just as it first was, to put back what it left on `self`.
        """
        return None

    def ask(self, state: State, rng: np.random.Generator) -> Array | tuple[Array, Array]:
        """Return the children, (runs, n, bits); or those and which of them are wanted, (runs, n)."""
        raise NotImplementedError

    def tell(self, state: State, children: Array, costs: Array, rng: np.random.Generator) -> State | None:
        """Return what is to be merged into the state. Lower costs are better, and an unwanted child costs inf."""
        raise NotImplementedError

    def __setattr__(self, name: str, value: Any) -> None:
        if vars(self).get("_is_started") and getattr(self, name, None) is not None:
            raise AttributeError(
                f"self.{name} is changed after start. gamo saves only the state when it pauses a search, so keep "
                f"this in state['{name}'], as an array with runs on its first axis."
            )
        super().__setattr__(name, value)
