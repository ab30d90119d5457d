"""Four libraries' optimisers at their default settings, wrapped for `algorithm: {function: ...}` on levels."""

from collections.abc import Callable
from typing import Any

import cma
import numpy as np
from cmaes import CMAwM
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Choice, Integer
from pymoo.optimize import minimize
from scipy.optimize import differential_evolution

Cost = Callable[[Any], Any]

_SIGMA = 0.25  # as a share of each range. Neither library has a default, and this is gamo's
_MOST_LEVELS_OF_A_DISCRETE_VARIABLE = 1000  # CMAwM does better with a finer one as a real number


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(1, 2**31))


def pycma(cost: Cost, space: Any, rng: np.random.Generator) -> None:
    """Run pycma, with its handling of integers."""
    counts = space.level_counts
    options = {
        "bounds": [-0.499, counts - 0.501],
        "CMA_stds": counts,
        "integer_variables": list(range(space.length)),
        "seed": _seed(rng),
        "verbose": -9,
    }
    strategy = cma.CMAEvolutionStrategy(rng.uniform(0, counts - 1), _SIGMA, options)
    while not strategy.stop():
        points = strategy.ask()
        strategy.tell(points, cost(points).tolist())


def cmawm(cost: Cost, space: Any, rng: np.random.Generator) -> None:
    """Run the cmaes package's CMA-ES with margin, in the unit cube."""
    last_levels = space.level_counts - 1
    steps = np.where(space.level_counts <= _MOST_LEVELS_OF_A_DISCRETE_VARIABLE, 1 / last_levels, 0)
    bounds = np.tile([0.0, 1.0], (space.length, 1))
    strategy = CMAwM(rng.random(space.length), _SIGMA, bounds, steps, seed=_seed(rng))
    while not strategy.should_stop():
        rounded, drawn = zip(*(strategy.ask() for _ in range(strategy.population_size)), strict=True)
        strategy.tell(list(zip(drawn, cost(np.array(rounded) * last_levels), strict=True)))


def scipy_de(cost: Cost, space: Any, rng: np.random.Generator) -> None:
    """Run scipy's differential evolution."""
    bounds = [(0, count - 1) for count in space.level_counts]
    differential_evolution(cost, bounds, integrality=[True] * space.length, seed=rng, polish=False)


def pymoo_ga(cost: Cost, space: Any, rng: np.random.Generator) -> None:
    """Run pymoo's GA for mixed variables."""
    variables = {
        f"x{index}": _pymoo_variable(int(space.level_counts[index]), space.is_choice[index])
        for index in range(space.length)
    }

    def evaluate(members: list[dict[str, int]], out: dict[str, Any], *args: Any, **options: Any) -> None:
        out["F"] = cost([[int(member[name]) for name in variables] for member in members])

    problem = Problem(vars=variables, n_obj=1)
    problem._evaluate = evaluate
    minimize(problem, MixedVariableGA(), ("n_eval", space.budget), seed=_seed(rng))


def _pymoo_variable(level_count: int, is_choice: bool) -> Any:
    if level_count == 2:
        return Binary()
    if is_choice:
        return Choice(options=list(range(level_count)))
    return Integer(bounds=(0, level_count - 1))
