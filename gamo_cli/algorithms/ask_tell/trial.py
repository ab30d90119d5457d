"""A few asks on a stand-in problem, before any work. They find mistakes, and cost no call of the user's function."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import SkipValidation

from gamo_cli.algorithms.ask_tell.base import AskTell, Space, State
from gamo_cli.algorithms.ask_tell.calls import READ_ONLY
from gamo_cli.algorithms.ask_tell.search import AskTellSearch
from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.engine.encoding import Alignments
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest
from gamo_cli.user_code.advice import line_of, source_lines

_STEPS, _STEPS_TO_A_PAUSE = 30, 10
_GLOBAL_DRAW = re.compile(r"(\b(np|numpy)\.|(?<![\w.]))random\.(?!default_rng)[a-z]\w*\(")


@dataclass(frozen=True)
class AlgorithmTrial:
    population: int
    widest_ask: int
    seconds: float  # of its longest call, for each run
    own_arrays: list[str]
    outcome: str  # a digest, which changes with the algorithm's behaviour wherever its code lies
    warnings: list[str]


class _StandIn(Problem):
    """The same variables and direction, and values that are plainly not ranks."""

    name = "stand-in"
    real: SkipValidation[Problem]

    @property
    def level_counts(self) -> tuple[int, ...]:
        return self.real.level_counts

    @property
    def choices(self) -> dict[int, list[Any]]:
        return self.real.choices

    @property
    def maximise(self) -> bool:
        return self.real.maximise

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        weights = (1 + np.sqrt(np.arange(2, len(points) + 2)) % 1) / self.level_counts
        return math.pi + 10 * (weights[:, None] * points).sum(axis=0)


def try_out(
    kind: type[AskTell],
    algorithm: Callable[[Space], AskTell],
    problem: Problem,
    representation: Representation,
    evaluations: int,
) -> AlgorithmTrial:
    stand_in = _StandIn(real=problem, bits=problem.bits)
    code = next(representation.phases())[0].model_copy(update={"spare": "scale"})
    evaluator = Evaluator(stand_in, code, stand_in.values, Alignments(), may_tabulate=False)
    # A count of runs that no other axis is likely to have, so that a mix-up of axes shows.
    counts = (13, 17, 19) if evaluator.layout.length < 1000 else (3, 5)
    runs = next(count for count in counts if count not in (evaluator.layout.length, evaluator.layout.variables))

    def begin(paused: State | None = None) -> AskTellSearch:
        rng, budget = np.random.Generator(np.random.SFC64(0)), UnevenBudget(evaluations, 1, 2)
        search = AskTellSearch(algorithm, iter([(evaluator, math.inf)]), budget, runs, rng)
        search.run_for(math.inf, paused)
        return search

    is_built_in = kind.__module__.startswith("gamo_cli.")
    search, warnings = begin(), []
    for step in range(2 if is_built_in else _STEPS):
        search.advance(1)
        if not search.is_finished:
            _check_costs(search, "tell" if step else "start")
    if not is_built_in:
        again = begin()
        for _ in range(_STEPS // _STEPS_TO_A_PAUSE):
            again.advance(_STEPS_TO_A_PAUSE)
            again = again if again.is_finished else begin(again.state())
        warnings = [*_on_randomness(kind, _outcome(again) == _outcome(search)), *_on_tell(kind, search)]
    own_arrays = [name for name in search.calls.state if name not in READ_ONLY]
    seconds = search.calls.longest_seconds / runs
    return AlgorithmTrial(search.population, search.widest_ask, seconds, own_arrays, _outcome(search), warnings)


def _outcome(search: AskTellSearch) -> str:
    search.record.take_statistics()
    return digest([search.record.evaluations.tolist(), np.round(search.record.online_costs(), 9).tolist()])


def _check_costs(search: AskTellSearch, method: str) -> None:
    genomes, costs = search.calls.state["genomes"], search.calls.state["costs"]
    is_known = costs != np.inf
    if not is_known.any(axis=1).all():
        raise search.calls.fault(
            method, "left a run with infinite costs alone. Expected a run that wanted no child to keep its parents."
        )
    true = search.evaluator.costs(search.packed(genomes[is_known]), np.random.default_rng(0))
    if (is_false := ~np.isclose(costs[is_known], true)).any():
        raise search.calls.fault(
            method,
            f"left a cost of {costs[is_known][is_false][0]:g} for a genome that costs {true[is_false][0]:g}, in a "
            "trial on a stand-in problem. Expected state['costs'] to hold the true cost of each of state['genomes'], "
            "in the same order. Keep ranks or scaled costs under a name of their own.",
        )


def _on_randomness(kind: type[AskTell], repeats: bool) -> Iterator[str]:
    pattern = _GLOBAL_DRAW if repeats else re.compile(rf"{_GLOBAL_DRAW.pattern}|(default_rng|Random\w*)\(")
    found = next((place for place, line in source_lines(kind) if pattern.search(line.split("#")[0])), None)
    if found or not repeats:
        fault = "draws random numbers that are not from `rng`" + ", or remembers something outside `state`" * (
            not found
        )
        yield f"{found or line_of(kind)}: {kind.__name__} {fault}. So the same seed will not give the same results."


def _on_tell(kind: type[AskTell], search: AskTellSearch) -> Iterator[str]:
    has_gained = search.record.best_costs < search.record.costs_now
    first_costs = search.state().get("first costs")
    if has_gained.any() and first_costs is not None and (first_costs.min(axis=1) == search.record.costs_now).all():
        yield (
            f"{line_of(kind.tell)}: {kind.__name__}.tell kept no better child in a trial, so its fitness will stay "
            "flat. Expected it to return the new genomes and costs, of which the lower are the better."
        )
