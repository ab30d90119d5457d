"""Running an outside optimiser on a block of runs, one after another."""

import math
import time
import zlib

import numpy as np

from gamo_cli.algorithms.ask_tell.base import space_of
from gamo_cli.algorithms.outside.conduct import Conduct
from gamo_cli.algorithms.outside.cost import FiniteCosts, largest_first_cost
from gamo_cli.algorithms.outside.generators import GlobalGenerator, seeded_globals
from gamo_cli.algorithms.outside.genomes import GenomeReader
from gamo_cli.algorithms.outside.run import Optimiser, OutsideRun
from gamo_cli.engine.budget import CallBudget
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.engine.pausing import PausedState
from gamo_cli.engine.recording.uneven import UnevenRecord
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.user_code.time_limit import time_limit

_MOST_CALLS_WAITING = 4096  # to be recorded together
_SECONDS_BETWEEN_LOOKS = 1.0  # at whether the optimiser still makes calls
_TIMES_THE_ALGORITHM_SECONDS = 3  # an optimiser may fit a model, or compile one
_TIMES_THE_LONGEST = 100


class OutsideSearch:
    """Makes whole runs, and pauses only between them. To its block, it looks like the engine's `Search`."""

    def __init__(
        self,
        optimiser: Optimiser,
        evaluator: Evaluator,
        budget: CallBudget,
        runs: int,
        rng: np.random.Generator,
        trace: bool,
    ) -> None:
        self.evaluator = evaluator
        self.runs = runs
        self.record = UnevenRecord(evaluator, budget, runs, trace)
        self.conduct = Conduct()
        self._optimiser = optimiser
        self._space = space_of(evaluator, budget.evaluations)
        self._reader = GenomeReader(evaluator.layout, self._space)
        self._largest_first_cost = largest_first_cost(evaluator)
        self._seeds = rng.integers(2**32, size=(runs, 4), dtype=np.uint32)
        self._deadline = math.inf

    @property
    def is_finished(self) -> bool:
        return self.conduct.runs == self.runs

    @property
    def final_costs(self) -> Array:
        """The cost of each run's best call, (runs)."""
        return self.record.best_costs

    @property
    def final_genomes(self) -> Array:
        return self.record.best_genomes

    def advance(self) -> None:
        """Make runs until all are made, or the time of `run_for` is up."""
        while not self.is_finished:
            self.conduct = self.conduct.joined(self._make_run(int(self.conduct.runs)))
            if time.monotonic() > self._deadline:
                break

    def _make_run(self, number: int) -> Conduct:
        for_optimiser, for_globals, for_noise = np.random.SeedSequence(self._seeds[number].tolist()).spawn(3)
        noise = np.random.Generator(np.random.SFC64(for_noise))
        with seeded_globals(np.random.default_rng(for_globals)) as generators:
            recorder = _RunRecorder(self.evaluator, self.record, number, noise, generators)
            finite_costs = FiniteCosts(self._largest_first_cost)
            run = OutsideRun(self._optimiser, self._space, self._reader, finite_costs, recorder.evaluate)
            with time_limit(_SECONDS_BETWEEN_LOOKS, _Silence(run).progress):
                run.make(np.random.default_rng(for_optimiser))
        recorder.record_waiting_calls()
        return Conduct(
            runs=1,
            evaluations=run.evaluations,
            clipped=run.clipped,
            restarts=run.restarts,
            restarted_runs=int(run.restarts > 0),
            reach=recorder.reach,
            least_checksum=recorder.checksum,
            greatest_checksum=recorder.checksum,
        )

    # Pausing

    def run_for(self, seconds: float, paused: PausedState | None) -> None:
        """Make `advance` end early after so long, and start from an earlier `state` if there is one."""
        self._deadline = time.monotonic() + seconds
        if paused:
            self.conduct = Conduct.from_array(paused["conduct"])
            self.record.restore(paused)

    def state(self) -> PausedState:
        """Return all that `run_for` needs to carry on from here."""
        return {
            "generation": np.array(self.record.progress(asks=0)),
            "conduct": self.conduct.as_array(),
            **self.record.state(),
        }


class _RunRecorder:
    """Evaluates the genomes of one run. Calls wait to be recorded together, which takes less than one by one."""

    def __init__(
        self,
        evaluator: Evaluator,
        record: UnevenRecord,
        number: int,
        noise: np.random.Generator,
        generators: list[GlobalGenerator],
    ) -> None:
        self.checksum = 0
        self.reach = 0.0 if evaluator.steps else 1.0  # as in `Conduct`
        self._evaluator = evaluator
        self._record = record
        self._run = np.array([number])
        self._noise = noise
        self._generators = [] if evaluator.problem.tabulate else generators  # a built-in formula leaves them alone
        self._genomes: list[Array] = []
        self._costs: list[Array] = []

    def evaluate(self, genomes: Array) -> Array:
        """Return the costs, (n), of genomes, (words, n). They must not be changed."""
        for generator in self._generators:
            generator.lend()
        costs = self._evaluator.costs(genomes, self._noise, self._run).astype(float, copy=False)
        for generator in self._generators:
            generator.take_back()
        self._genomes.append(genomes)
        self._costs.append(costs)
        if len(self._costs) >= _MOST_CALLS_WAITING:
            self.record_waiting_calls()
        return costs

    def record_waiting_calls(self) -> None:
        """Add the calls to the record, as the children of one ask."""
        if not self._costs:
            return
        genomes = np.concatenate(self._genomes, axis=1)
        costs = np.concatenate(self._costs)
        self._genomes.clear()
        self._costs.clear()

        counts = np.array([len(costs)])
        self._record.add_children(self._run, counts, np.arange(len(costs)), genomes, costs[None], self._evaluator)
        self._record.end_ask(0, self._run)
        self._record.take_statistics()

        self.checksum = zlib.crc32(genomes.tobytes() + costs.tobytes(), self.checksum)
        if self._evaluator.steps:
            highest_levels = self._evaluator.layout.genes(genomes).max(axis=1)
            last_levels = np.maximum(self._evaluator.problem.level_counts, 2) - 1
            self.reach = max(self.reach, float((highest_levels / last_levels).max()))


class _Silence:
    """Watches for an optimiser that has stopped calling `cost`, and does not return."""

    def __init__(self, run: OutsideRun) -> None:
        self._run = run
        self._evaluations = 0
        self._began = time.monotonic()
        self._longest_seconds = 0.0

    def progress(self) -> object:
        """Return a value for `time_limit` to watch, which stays the same only while a call is overdue."""
        now = time.monotonic()
        seconds = now - self._began
        if self._run.is_in_a_call or self._run.evaluations != self._evaluations:
            self._evaluations = self._run.evaluations
            self._longest_seconds = max(self._longest_seconds, seconds)
            self._began = now
            return object()
        least_seconds = _TIMES_THE_ALGORITHM_SECONDS * limits.ALGORITHM_SECONDS
        # A silence is measured from look to look, so one that seems no longer than that may have been none.
        longest_seconds = max(self._longest_seconds - _SECONDS_BETWEEN_LOOKS, 0)
        if seconds > least_seconds + _TIMES_THE_LONGEST * longest_seconds:
            return self._began
        return object()
