"""Running an AskTell algorithm on a block of runs. They advance together, each with its own count of evaluations."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, Space, State
from gamo_cli.algorithms.ask_tell.calls import Calls
from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.engine.draws import generator_state, restore_generator
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.recording.uneven import UnevenRecord
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.user_code.time_limit import time_limit


class AskTellSearch:
    def __init__(
        self,
        algorithm: Callable[[Space], AskTell],
        evaluators: Iterator[tuple[Evaluator, float]],
        budget: UnevenBudget,
        runs: int,
        rng: np.random.Generator,
        trace: bool = False,
        usual_seconds: float = 0.0,
    ) -> None:
        self._evaluators, self._budget, self.runs, self._rng = evaluators, budget, runs, rng
        self.evaluator, self._last_in_evaluator = next(evaluators)
        self._algorithm = algorithm(_space_of(self.evaluator, budget))
        self.calls = Calls(self._algorithm, usual_seconds)
        self.record = UnevenRecord(self.evaluator, budget, runs, trace)
        self.population, self.widest_ask = self._algorithm.population, 1
        self._asks = -1  # the random start is number 0
        self._active = np.arange(runs)  # the runs that have not ended, which are those in the algorithm's state
        self._idle = np.zeros(runs, dtype=np.int64)  # for each of those, the asks since it last wanted a child
        self._most_idle = max(limits.IDLE_ASKS, self.evaluator.layout.length)
        self._beginning: State = {}
        self._deadline = math.inf

    @property
    def is_finished(self) -> bool:
        return not self._active.size

    @property
    def final_costs(self) -> Array:
        return self.record.costs_now

    def run_for(self, seconds: float, paused: State | None) -> None:
        """As Search.run_for. To carry on, `start` is called again as it first was, to put back what it left on self."""
        self._deadline = time.monotonic() + seconds
        if paused:
            genomes, self._asks = self._random_genomes(), 0
            self.record.evaluations[:] = genomes.shape[1]
            restore_generator(self._rng, paused["first rng"])
            self._start(genomes, paused["first costs"])
            self._asks, self._active, self._idle = int(paused["asks"]), paused["active"], paused["idle"]
            self.calls.restore({key[6:]: np.array(paused[key]) for key in paused if key.startswith("state ")})
            self.calls.longest_seconds = float(paused["longest"])
            restore_generator(self._rng, paused["rng"])
            self.record.restore(paused)

    def state(self) -> State:
        place = {"generation": self.record.progress(self._asks), "asks": self._asks, "active": self._active}
        place |= {"idle": self._idle, "longest": self.calls.longest_seconds, "rng": generator_state(self._rng)}
        own = {f"state {name}": array for name, array in self.calls.state.items()}
        return {name: np.array(value) for name, value in place.items()} | own | self._beginning | self.record.state()

    def advance(self, most_steps: float = math.inf) -> None:
        with time_limit(1.0, self.calls.progress):
            while not self.is_finished and most_steps > 0:
                self._step()
                most_steps = 0 if time.monotonic() > self._deadline else most_steps - 1
        if self.is_finished:
            self.record.take_statistics()
            self._check_costs()

    def _check_costs(self) -> None:
        now, best = self.record.costs_now, self.record.best_costs
        if (is_false := np.isnan(now) | ((now < best) & ~np.isclose(now, best, 1e-6, 0))).any():
            what = f"left a cost of {now[is_false][0]:g} in a run whose best child cost {best[is_false][0]:g}"
            raise self.calls.fault("tell", f"{what}. Expected the true cost of each genome, never a rank.")

    def _step(self) -> None:
        record, budget = self.record, self._budget
        if self._asks < 0:
            children = self._random_genomes()
            wanted: Array = np.ones(children.shape[:2], dtype=bool)
        else:
            if self._asks >= self._last_in_evaluator:
                self._follow_schedule()
            children, wanted = self.calls.ask(self._counts(), self._rng)
            self.widest_ask = max(self.widest_ask, wanted.shape[1])
        self._asks += 1
        costs, is_cut = self._evaluate(children, wanted)
        if is_cut.any():  # these end with no tell, which could not know that most of its children are missing
            children, costs = children[~is_cut], costs[~is_cut]
            self._drop(is_cut)
        if self._active.size:
            if self._asks:
                self.calls.tell(children, costs, self._counts(), self._rng)
            else:
                self._start(children, costs)
            self._note_leaders()
        record.end_ask(self._asks, self._active)
        is_spent = record.evaluations[self._active] >= budget.evaluations
        is_over = is_spent if budget.asks is None else np.full(len(is_spent), self._asks == budget.asks)
        if (is_stalled := (self._idle >= self._most_idle) & ~is_over).any():
            record.end_early(self._asks, self._active[is_stalled])
        if (is_over := is_over | is_stalled).any():
            self._drop(is_over)

    def _start(self, genomes: Array, costs: Array) -> None:
        self._beginning = {"first costs": costs.copy(), "first rng": generator_state(self._rng)}
        self.calls.start(genomes, costs.copy(), self._counts(), self._rng)

    def _counts(self) -> State:
        return {
            "evaluations": self.record.evaluations[self._active],
            "generation": np.full(self._active.size, self._asks),
        }

    def _drop(self, is_over: Array) -> None:
        self._active, self._idle = self._active[~is_over], self._idle[~is_over]
        if self.calls.state:
            self.calls.keep_runs(~is_over)

    def _evaluate(self, children: Array, wanted: Array) -> tuple[Array, Array]:
        """In order, until a run's budget is spent. Returns the costs, and the runs that wanted more."""
        counts = wanted.sum(axis=1)
        self._idle = (self._idle + 1) * (counts == 0)
        left = self._budget.evaluations - self.record.evaluations[self._active]
        is_cut = (counts > left) & (self._budget.asks is None)
        if is_cut.any():
            wanted, counts = wanted & (wanted.cumsum(axis=1) <= left[:, None]), np.minimum(counts, left)
        costs = np.full(wanted.shape, np.inf)
        if (places := np.flatnonzero(wanted)).size:
            rows = children.reshape(-1, children.shape[2])
            genomes = self.packed(rows if places.size == len(rows) else rows.take(places, axis=0))
            costs.put(places, self.evaluator.costs(genomes, self._rng, self._active.repeat(counts)))
            self.record.add_children(self._active, counts, places, genomes, costs, self.evaluator)
        return costs, is_cut

    def _note_leaders(self) -> None:
        genomes, costs = self.calls.state["genomes"], self.calls.state["costs"]
        self.record.costs_now[self._active] = costs.min(axis=1)
        if self.record.curves.needs_genomes:
            leaders = self.packed(genomes[np.arange(len(costs)), costs.argmin(axis=1)])
            self.record.solved_now[self._active] = self.evaluator.solved_share(leaders, self._active)

    def _follow_schedule(self) -> None:
        self.record.take_statistics()
        old, genomes = self.evaluator, self.calls.state["genomes"]
        self.evaluator, self._last_in_evaluator = next(self._evaluators)
        self.record.best_genomes = old.recoded(self.record.best_genomes, self.evaluator)
        rows = self.packed(genomes.reshape(-1, genomes.shape[2]))
        rows = old.recoded(rows, self.evaluator, self._active.repeat(genomes.shape[1]))
        self.calls.restore(self.calls.state | {"genomes": self._unpacked(rows).reshape(genomes.shape)})

    def _random_genomes(self) -> Array:
        shape = self.runs, self.population
        return self._unpacked(self.evaluator.variation.random((math.prod(shape),), self._rng)).reshape(*shape, -1)

    def packed(self, rows: Array) -> Array:
        """From the algorithm's (n, bits) or (n, variables) to the engine's (words, n)."""
        layout = self.evaluator.layout
        return layout.pack(rows.T.astype(np.int64, order="C")) if self._algorithm.on_levels else layout.from_bits(rows)

    def _unpacked(self, genomes: Array) -> Array:
        layout = self.evaluator.layout
        return np.ascontiguousarray((layout.genes if self._algorithm.on_levels else layout.bits)(genomes).T)


def _space_of(evaluator: Evaluator, budget: UnevenBudget) -> Space:
    problem, layout = evaluator.problem, evaluator.layout
    is_choice = np.isin(np.arange(layout.variables), list(problem.choices))
    arrays = np.diff(layout.gene_starts, append=layout.length), np.array(problem.level_counts), is_choice
    for array in arrays:
        array.setflags(write=False)
    return Space(*arrays, budget.evaluations)
