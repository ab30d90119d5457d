"""Running an AskTell algorithm on a block of runs. They advance together, each with its own count of evaluations."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from gamo_cli.algorithms.ask_tell.base import Space, State, space_of
from gamo_cli.algorithms.ask_tell.calls import Calls, stopping_overdue_calls
from gamo_cli.algorithms.ask_tell.separate_calls import SeparateCalls
from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.engine.evaluator import Evaluator, Stages
from gamo_cli.engine.pausing import PausedState, generator_state, restore_generator
from gamo_cli.engine.recording.uneven import UnevenRecord
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array

_NOT_STARTED = -1  # as a count of asks, in which the random start is number 0

CallsT = TypeVar("CallsT", bound=Calls | SeparateCalls)


class AskTellSearch(Generic[CallsT]):
    """The loop of ask, evaluate and tell. To whoever runs the block, it looks like the engine's `Search`.

    The algorithm sees booleans or levels with runs on the first axis, and the evaluator sees packed genomes. A run that
    has ended is dropped from the algorithm's state.
    """

    def __init__(
        self,
        make_calls: Callable[[Space], CallsT],
        stages: Stages,
        budget: UnevenBudget,
        runs: int,
        rng: np.random.Generator,
        trace: bool = False,
    ) -> None:
        self._stages = stages
        self.evaluator, self._last_in_stage = next(stages)
        self.runs = runs
        self._budget = budget
        self._rng = rng
        self.record = UnevenRecord(self.evaluator, budget, runs, trace)
        # The genomes of `final_costs`, (words, runs). A run's is filled in when it ends.
        self.final_genomes = np.zeros_like(self.record.best_genomes)

        self.space = space_of(self.evaluator, budget.evaluations)
        self.calls = make_calls(self.space)
        self.population = self.calls.population  # at the start
        self.widest_ask = 1
        self._on_levels = self.calls.on_levels

        self._asks = _NOT_STARTED
        self._active_runs = np.arange(runs)  # those that have not ended, in the order of the algorithm's state
        self._idle_asks = np.zeros(runs, dtype=np.int64)  # for each of those, since it last wanted a child
        self._most_idle_asks = max(limits.IDLE_ASKS, self.evaluator.layout.length)
        self._deadline = math.inf

        # What `start` was called with, so that it can be called again after a pause.
        self.first_costs: Array = np.empty((0, self.population))
        self._first_rng = generator_state(rng)

    @property
    def is_finished(self) -> bool:
        return not self._active_runs.size

    @property
    def final_costs(self) -> Array:
        """The cost of the best member of each run's population, (runs)."""
        return self.record.leader_costs

    def advance(self, most_steps: float = math.inf) -> None:
        """Make steps until every run has ended, the time of `run_for` is up, or so many are made."""
        steps = 0
        with stopping_overdue_calls(self.calls.progress):
            while not self.is_finished and steps < most_steps:
                self._step()
                steps += 1
                if time.monotonic() > self._deadline:
                    break
        if self.is_finished:
            self.record.take_statistics()
            self._check_final_costs()

    # A step

    def _step(self) -> None:
        children, wanted = self._ask()
        self._asks += 1
        costs, is_cut_short = self._evaluate(children, wanted)
        if is_cut_short is not None:  # these end with no tell, which could not know that children are missing
            self._end_runs_cut_short(is_cut_short, children, costs)
            children = children[~is_cut_short]
            costs = costs[~is_cut_short]
        if self._active_runs.size:
            self._tell(children, costs)
        self.record.end_ask(self._asks, self._active_runs)
        self._drop_ended_runs()

    def _ask(self) -> tuple[Array, Array]:
        """Return the next children and which of them are wanted. The first are the random start."""
        if self._asks == _NOT_STARTED:
            return self._random_genomes(), np.ones((self.runs, self.population), dtype=bool)
        if self._asks >= self._last_in_stage:
            self._begin_stage()
        children, wanted = self.calls.ask(self._counts(), self._rng)
        self.widest_ask = max(self.widest_ask, wanted.shape[1])
        return children, wanted

    def _evaluate(self, children: Array, wanted: Array) -> tuple[Array, Array | None]:
        """Evaluate each run's wanted children in order, until its budget is spent.

        Return the costs, which are infinite for the other children, and which runs wanted more, if any did.
        """
        counts = wanted.sum(axis=1)
        self._idle_asks = (self._idle_asks + 1) * (counts == 0)
        is_cut_short = None
        if self._budget.asks is None:
            evaluations_left = self._budget.evaluations - self.record.evaluations[self._active_runs]
            wants_more = counts > evaluations_left
            if np.count_nonzero(wants_more):
                is_cut_short = wants_more
                wanted = wanted & (wanted.cumsum(axis=1) <= evaluations_left[:, None])
                counts = np.minimum(counts, evaluations_left)

        costs = np.full(wanted.shape, np.inf)
        places = wanted.ravel().nonzero()[0]
        if places.size:
            rows = children.reshape(-1, children.shape[2])
            if places.size < len(rows):
                rows = rows.take(places, axis=0)
            genomes = self.packed(rows)
            costs.put(places, self.evaluator.costs(genomes, self._rng, self._active_runs.repeat(counts)))
            self.record.add_children(self._active_runs, counts, places, genomes, costs, self.evaluator)
        return costs, is_cut_short

    def _tell(self, children: Array, costs: Array) -> None:
        """Give the algorithm its children's costs, and record the best member that it then has in each run."""
        if self._asks == 0:
            self._start(children, costs)
        else:
            self.calls.tell(children, costs, self._counts(), self._rng)

        self.record.leader_costs[self._active_runs] = self.calls.leader_costs()
        if self.record.curves.needs_genomes:
            shares = self.evaluator.solved_share(self.packed(self.calls.leaders()), self._active_runs)
            self.record.leader_solved[self._active_runs] = shares

    def _start(self, genomes: Array, costs: Array) -> None:
        self.first_costs = costs.copy()
        self._first_rng = generator_state(self._rng)
        self.calls.start(genomes, costs.copy(), self._counts(), self._rng)

    def _counts(self) -> State:
        """Return the entries that gamo adds to the state for a call."""
        return {
            "evaluations": self.record.evaluations[self._active_runs],
            "generation": np.full(self._active_runs.size, self._asks),
        }

    def _drop_ended_runs(self) -> None:
        """Drop the runs that have spent their budget, and those that have wanted no child for too long."""
        budget = self._budget
        if budget.asks is None:
            is_spent = self.record.evaluations[self._active_runs] >= budget.evaluations
        else:
            is_spent = np.full(self._active_runs.size, self._asks == budget.asks)
        has_ended = is_spent | (self._idle_asks >= self._most_idle_asks)
        if not np.count_nonzero(has_ended):
            return
        stalled_runs = self._active_runs[has_ended & ~is_spent]
        if stalled_runs.size:
            self.record.end_early(self._asks, stalled_runs)
        self._end_runs(has_ended, self.calls.leaders())

    def _end_runs_cut_short(self, is_cut_short: Array, children: Array, costs: Array) -> None:
        """End the runs whose budget ran out within an ask, each with the better of its leader and its best child."""
        solutions = children[np.arange(len(costs)), costs.argmin(axis=1)]
        if self._asks > 0:  # there is no leader yet if the budget ends within the random start
            keeps_lead = self.calls.leader_costs() <= costs.min(axis=1)
            solutions = np.where(keeps_lead[:, None], self.calls.leaders(), solutions)
        self._end_runs(is_cut_short, solutions)

    def _end_runs(self, has_ended: Array, solutions: Array) -> None:
        """Keep the final solutions of the runs that have ended, and drop those runs. Each active run has a row."""
        self.final_genomes[:, self._active_runs[has_ended]] = self.packed(solutions[has_ended])
        goes_on = ~has_ended
        self._active_runs = self._active_runs[goes_on]
        self._idle_asks = self._idle_asks[goes_on]
        if self._active_runs.size:
            self.calls.keep_runs(goes_on)

    def _begin_stage(self) -> None:
        """Switch to the schedule's next code, and re-encode the genomes so that each keeps its phenotypes."""
        self.record.take_statistics()
        previous = self.evaluator
        self.evaluator, self._last_in_stage = next(self._stages)
        self.record.best_genomes = previous.recoded(self.record.best_genomes, self.evaluator)
        self.final_genomes = previous.recoded(self.final_genomes, self.evaluator)
        self.calls.recode(partial(self._recoded, previous), self._active_runs)

    def _recoded(self, previous: Evaluator, genomes: Array, runs: Array) -> Array:
        """Return the genomes of these runs, (runs, n, bits), in the present code."""
        _, size, length = genomes.shape
        members = self.packed(genomes.reshape(-1, length))
        members = previous.recoded(members, self.evaluator, runs.repeat(size))
        return self._unpacked(members).reshape(genomes.shape)

    def _check_final_costs(self) -> None:
        """Check that no run's fitness is better than every child it had, which only a false cost could be."""
        claimed = self.record.leader_costs
        best = self.record.best_costs
        is_false = np.isnan(claimed) | ((claimed < best) & ~np.isclose(claimed, best, rtol=1e-6, atol=0))
        if is_false.any():
            raise self.calls.fault(
                "tell",
                f"left a cost of {claimed[is_false][0]:g} in a run whose best child cost {best[is_false][0]:g}. "
                "Expected the true cost of each genome, never a rank.",
            )

    # Between the algorithm's genomes and the engine's

    def packed(self, rows: Array) -> Array:
        """Return the algorithm's genomes, (n, bits) or (n, variables), as the engine's, (words, n)."""
        if self._on_levels:
            return self.evaluator.layout.pack(rows.T.astype(np.int64, order="C"))
        return self.evaluator.layout.from_bits(rows)

    def _unpacked(self, genomes: Array) -> Array:
        """Return the engine's genomes as the algorithm's."""
        layout = self.evaluator.layout
        columns = layout.genes(genomes) if self._on_levels else layout.bits(genomes)
        return np.ascontiguousarray(columns.T)

    def _random_genomes(self) -> Array:
        genomes = self.evaluator.variation.random((self.runs * self.population,), self._rng)
        return self._unpacked(genomes).reshape(self.runs, self.population, -1)

    # Pausing

    def run_for(self, seconds: float, paused: PausedState | None) -> None:
        """Make `advance` end early after so long, and start from an earlier `state` if there is one."""
        self._deadline = time.monotonic() + seconds
        if paused:
            self._start_again(paused)
            self._restore(paused)

    def state(self) -> PausedState:
        """Return all that `run_for` needs to carry on from here."""
        return {
            "generation": np.array(self.record.progress(self._asks)),
            "asks": np.array(self._asks),
            "active": self._active_runs,
            "idle": self._idle_asks,
            "final genomes": self.final_genomes,
            "rng": generator_state(self._rng),
            **self.calls.paused(),
            "first costs": self.first_costs,
            "first rng": self._first_rng,
            **self.record.state(),
        }

    def _start_again(self, state: PausedState) -> None:
        """Call `start` just as it first was, to put back what it left on self."""
        genomes = self._random_genomes()
        self._asks = 0
        self.record.evaluations[:] = self.population
        restore_generator(self._rng, state["first rng"])
        self._start(genomes, state["first costs"])

    def _restore(self, state: PausedState) -> None:
        self._asks = int(state["asks"])
        self._active_runs = state["active"]
        self._idle_asks = state["idle"]
        self.final_genomes = np.array(state["final genomes"])
        restore_generator(self._rng, state["rng"])
        self.calls.restore(state, self._active_runs)
        self.record.restore(state)
