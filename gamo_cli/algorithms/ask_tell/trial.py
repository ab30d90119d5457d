"""A few asks on a stand-in problem, before any work. They find mistakes, and cost no call of the user's function."""

import contextlib
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pydantic import SkipValidation

from gamo_cli.algorithms.ask_tell.base import AskTell, Space
from gamo_cli.algorithms.ask_tell.calls import Calls, is_built_in
from gamo_cli.algorithms.ask_tell.randomness import Randomness, watch_randomness
from gamo_cli.algorithms.ask_tell.read_only import READ_ONLY
from gamo_cli.algorithms.ask_tell.search import AskTellSearch
from gamo_cli.algorithms.ask_tell.sharing import SharedDraw, WatchedCalls
from gamo_cli.engine.budget import UnevenBudget
from gamo_cli.engine.encoding import Alignments
from gamo_cli.engine.evaluator import Evaluator, EvaluatorStage
from gamo_cli.engine.pausing import PausedState
from gamo_cli.problems import Problem
from gamo_cli.problems.violations import costs_of_violations
from gamo_cli.representations import Representation
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.support.hashing import digest
from gamo_cli.user_code.draws import SHUFFLES
from gamo_cli.user_code.locations import line_of, source_lines

_STEPS = 30
_STEPS_OF_A_BUILT_IN = 2  # the start and one ask, which show its sizes
_STEPS_BETWEEN_PAUSES = (2, 8, 10, 10)  # they make _STEPS. The first pause is early, since the budget may be short
_LONG_GENOME = 1000  # bits. From here on, the trial makes fewer runs

# The search whose draws are watched may go on to its end, so it is kept small.
_WATCHED_RUNS = 3
_MOST_WATCHED_ASKS = 5000
_MOST_WATCHED_BITS = 10**8  # in all the children of a run

# A class may branch on its costs. These turn the stand-in's values into ones that lie past any such threshold.
_Distortion = Callable[[Array], Array]
_FAR = 1e12
_OTHER_VALUES: tuple[_Distortion, ...] = (
    lambda values: values - _FAR,
    lambda values: values + _FAR,
    lambda values: np.zeros(len(values)),
)

_BeginSearch = Callable[[PausedState | None], AskTellSearch[Calls]]

_NEW_GENERATOR = re.compile(r"(default_rng|Random\w*)\(")  # in the user's source


@dataclass(frozen=True)
class AlgorithmTrial:
    """What a trial found out about an algorithm."""

    population: int
    widest_ask: int  # the most children in one ask of a run
    seconds: float  # of its longest call, for each run
    extra_arrays: list[str]  # the names in its state, other than the genomes and their costs
    outcome: str  # a digest, which changes with the algorithm's behaviour wherever its code lies
    shares_draws: bool  # between its runs, so that it must be called for one run at a time
    notes: list[str]
    warnings: list[str]


class _StandIn(Problem):
    """The same variables and direction, and values that are plainly not ranks."""

    name = "stand-in"
    real: SkipValidation[Problem]
    distortion: SkipValidation[_Distortion | None] = None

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
        values = math.pi + 10 * (weights[:, None] * points).sum(axis=0)
        return self.distortion(values) if self.distortion else values


def try_out(
    algorithm_class: type[AskTell],
    make_algorithm: Callable[[Space], AskTell],
    problem: Problem,
    representation: Representation,
    evaluations: int,
    generations: int | None,
) -> AlgorithmTrial:
    """Run the algorithm for a few steps on a stand-in for the problem. Raise InputError for a sure mistake."""
    evaluator = _stand_in_evaluator(problem, representation)
    begin_search = partial(_begin_search, make_algorithm, evaluator, evaluations)
    search = begin_search(None)
    randomness = Randomness()
    notes: list[str] = []
    warnings: list[str] = []
    if is_built_in(algorithm_class):
        _advance_with_checks(search, _STEPS_OF_A_BUILT_IN)
    else:
        _advance_with_checks(search, _STEPS)
        repeats = _repeats_after_pauses(algorithm_class, search, begin_search)
        budget = _watched_budget(search, evaluations, generations)
        begin_watched = partial(_begin_watched, problem, representation, budget)
        searches = [partial(begin_watched, distortion) for distortion in (None, *_OTHER_VALUES)]
        if problem.has_constraints:
            searches.append(partial(begin_watched, lambda values: problem.sign * costs_of_violations(values)))
        randomness = watch_randomness(algorithm_class, make_algorithm, searches)
        if randomness.shared_draw is not None:
            notes.append(_note_on_sharing(algorithm_class, randomness.shared_draw))
        warnings += _warnings_on_randomness(algorithm_class, randomness, repeats)
        if not repeats:
            warnings += _warnings_on_pauses(algorithm_class, search)
        warnings += _warnings_on_tell(algorithm_class, search)
    return AlgorithmTrial(
        population=search.population,
        widest_ask=search.widest_ask,
        seconds=search.calls.longest_seconds / search.runs,
        extra_arrays=[name for name in search.calls.state if name not in READ_ONLY],
        outcome=_outcome(search),
        shares_draws=randomness.shared_draw is not None,
        notes=notes,
        warnings=warnings,
    )


def _stand_in_evaluator(
    problem: Problem, representation: Representation, distortion: _Distortion | None = None
) -> Evaluator:
    """Return the evaluator of a stand-in, under the representation's first code and with every genome feasible."""
    stand_in = _StandIn(real=problem, distortion=distortion, bits=problem.bits)
    first_code, _ = next(representation.phases())
    code = first_code.model_copy(update={"spare": "scale"})
    return Evaluator(stand_in, code, stand_in.values, Alignments(), may_tabulate_genomes=False)


def _begin_search(
    make_algorithm: Callable[[Space], AskTell], evaluator: Evaluator, evaluations: int, paused: PausedState | None
) -> AskTellSearch[Calls]:
    """Return a search that always has the same seed, from its start or from a pause."""
    # A count of runs that no other axis is likely to have, so that a mix-up of axes shows.
    layout = evaluator.layout
    run_counts = (13, 17, 19) if layout.length < _LONG_GENOME else (3, 5)
    runs = next(count for count in run_counts if count not in (layout.length, layout.variables))

    budget = UnevenBudget(evaluations, batch=1, curve_points=2)
    rng = np.random.Generator(np.random.SFC64(0))
    stages = iter([EvaluatorStage(evaluator, math.inf)])
    search = AskTellSearch(lambda space: Calls(make_algorithm(space), usual_seconds=0.0), stages, budget, runs, rng)
    search.run_for(math.inf, paused)
    return search


def _watched_budget(tried: AskTellSearch[Calls], evaluations: int, generations: int | None) -> UnevenBudget:
    """Return the real runs' budget, or a shorter one. It is not cut off, so that the class does come to its end."""
    bits_in_an_ask = tried.widest_ask * tried.evaluator.layout.length
    most_asks = min(_MOST_WATCHED_ASKS, max(_MOST_WATCHED_BITS // bits_in_an_ask, _STEPS))
    if generations is None:
        evaluations = min(evaluations, tried.population + most_asks * tried.widest_ask)
        return UnevenBudget(evaluations, batch=1, curve_points=2)
    asks = min(generations, most_asks)
    return UnevenBudget(tried.population + asks * tried.widest_ask, batch=1, curve_points=2, asks=asks)


def _begin_watched(
    problem: Problem,
    representation: Representation,
    budget: UnevenBudget,
    distortion: _Distortion | None,
    make_calls: Callable[[Space], WatchedCalls],
    rng: np.random.Generator,
) -> AskTellSearch[WatchedCalls]:
    """Return a small search on a stand-in, whose draws are to be watched."""
    evaluator = _stand_in_evaluator(problem, representation, distortion)
    return AskTellSearch(make_calls, iter([EvaluatorStage(evaluator, math.inf)]), budget, _WATCHED_RUNS, rng)


def _advance_with_checks(search: AskTellSearch[Calls], steps: int) -> None:
    for step in range(steps):
        search.advance(1)
        if not search.is_finished:
            _check_true_costs(search, "start" if step == 0 else "tell")


def _repeats_after_pauses(
    algorithm_class: type[AskTell], tried: AskTellSearch[Calls], begin_search: _BeginSearch
) -> bool:
    """Return whether the trial comes out the same with pauses. Raise InputError if the pauses are what changes it."""
    with contextlib.suppress(InputError):  # what it keeps on self may refuse to carry on from another's state
        if _outcome(_search_with_pauses(begin_search)) == _outcome(tried):
            return True
    unpaused = begin_search(None)
    unpaused.advance(_STEPS)
    if _outcome(unpaused) != _outcome(tried):
        return False
    suspects = _kept_on_self(tried)
    where = f", perhaps in {suspects}" if suspects else ""
    raise InputError(
        f"{line_of(algorithm_class)}: {algorithm_class.__name__} gives other results after a pause, so it remembers "
        f"something outside `state`{where}. gamo pauses a search every few "
        "seconds, keeps only `state`, and calls `start` again, so the results would be wrong.\n"
        "To run a library's optimiser, write a function that makes one run with it, and give that as "
        "algorithm: {function: file.py:name}. See docs/optimisers.md. Otherwise keep all that changes in `state`, and "
        "draw from `rng`."
    )


def _warnings_on_pauses(algorithm_class: type[AskTell], tried: AskTellSearch[Calls]) -> Iterator[str]:
    """Warn of what a class keeps on self, if its results never repeat, so that no trial can show what a pause does."""
    suspects = _kept_on_self(tried)
    if suspects:
        yield (
            f"{line_of(algorithm_class)}: {algorithm_class.__name__} never gives the same results twice, so gamo "
            f"cannot check whether it relies on {suspects}. If it does, THESE RESULTS ARE WRONG: gamo pauses a search "
            "every few seconds, keeps only `state`, and calls `start` again. To run a library's optimiser, give it as "
            "algorithm: {function: file.py:name}. See docs/optimisers.md."
        )


def _kept_on_self(tried: AskTellSearch[Calls]) -> str:
    """Return what a class keeps that a pause would reset, as "self.a, self.b"."""
    return ", ".join(f"self.{name}" for name in tried.calls.changeable_on_self())


def _search_with_pauses(begin_search: _BeginSearch) -> AskTellSearch[Calls]:
    """Return a search that has made the trial's steps, with a new instance of the algorithm after each pause."""
    search = begin_search(None)
    for steps in _STEPS_BETWEEN_PAUSES:
        search.advance(steps)
        if not search.is_finished:
            search = begin_search(search.state())
    return search


def _outcome(search: AskTellSearch[Calls]) -> str:
    """Return a digest of what the runs have evaluated so far."""
    search.record.take_statistics()
    return digest([search.record.evaluations.tolist(), np.round(search.record.online_costs(), 9).tolist()])


def _check_true_costs(search: AskTellSearch[Calls], method: str) -> None:
    """Check that each finite cost in the state is that of its genome, and that every run has one."""
    is_known = search.calls.state["costs"] != np.inf
    if not is_known.any(axis=1).all():
        raise search.calls.fault(
            method, "left a run with infinite costs alone. Expected a run that wanted no child to keep its parents."
        )
    genomes = search.packed(search.calls.state["genomes"][is_known])
    true_costs = search.evaluator.costs(genomes, np.random.default_rng(0))
    claimed_costs = search.calls.state["costs"][is_known]
    is_false = ~np.isclose(claimed_costs, true_costs)
    if is_false.any():
        raise search.calls.fault(
            method,
            f"left a cost of {claimed_costs[is_false][0]:g} for a genome that costs {true_costs[is_false][0]:g}, in a "
            "trial on a stand-in problem. Expected state['costs'] to hold the true cost of each of state['genomes'], "
            "in the same order. Keep ranks or scaled costs under a name of their own.",
        )


def _note_on_sharing(algorithm_class: type[AskTell], shared_draw: SharedDraw) -> str:
    """Return the note that says why the class is slowed, and how to get its speed back."""
    site = shared_draw.site
    line = line_of(getattr(algorithm_class, shared_draw.method))
    if site is not None and site.place is not None:
        line = site.place
    remedy = "draw for each run, with runs on the first axis, as in rng.random((runs, n, bits))"
    if site is not None and site.function in (*SHUFFLES, "permuted"):
        remedy = "draw an order for each run, as in rng.random((runs, n)).argsort(axis=1)"
    return (
        f"{line}: {algorithm_class.__name__}.{shared_draw.method} makes a random draw that all its runs would share, "
        "and they must be independent. So it is called for one run at a time, which is much slower. "
        f"To get the speed back, {remedy}."
    )


def _warnings_on_randomness(algorithm_class: type[AskTell], randomness: Randomness, repeats: bool) -> Iterator[str]:
    """Warn if the same seed may not give the same results. `repeats` says whether it did in the trial."""
    line: str | None
    if randomness.uses_a_global_generator:
        line = randomness.global_place or line_of(algorithm_class)
    elif repeats:
        return
    else:  # a generator that the class makes for itself may have a fixed seed, so it is blamed only here
        line = _first_line_matching(algorithm_class, _NEW_GENERATOR)
    fault = "draws random numbers that are not from `rng`"
    if line is None:
        line = line_of(algorithm_class)
        fault += ", or remembers something outside `state`"
    yield f"{line}: {algorithm_class.__name__} {fault}. So the same seed will not give the same results."


def _first_line_matching(algorithm_class: type[AskTell], pattern: re.Pattern[str]) -> str | None:
    """Return the place of the first line of the class's methods that matches, comments aside."""
    for place, text in source_lines(algorithm_class):
        code = text.split("#")[0]
        if pattern.search(code):
            return place
    return None


def _warnings_on_tell(algorithm_class: type[AskTell], search: AskTellSearch[Calls]) -> Iterator[str]:
    """Warn if there were better children, and yet every run ended with the fitness that it began with."""
    record = search.record
    if not search.first_costs.size:  # the budget ended within the random start
        return
    had_better_child = (record.best_costs < record.leader_costs).any()
    is_flat = (search.first_costs.min(axis=1) == record.leader_costs).all()
    if had_better_child and is_flat:
        yield (
            f"{line_of(algorithm_class.tell)}: {algorithm_class.__name__}.tell kept no better child in a trial, so its "
            "fitness will stay flat. Expected it to return the new genomes and costs, of which the lower are the "
            "better."
        )
