"""Propagating a cell's state distribution, for results with no sampling error."""

from collections.abc import Iterator

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.engine.landscape import Landscape
from gamo_cli.engine.native import Steps
from gamo_cli.engine.record import first_late_generation
from gamo_cli.markov.chains import CHAINS
from gamo_cli.markov.proposals import uniform_start
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError


def check_solvable(
    algorithm: Algorithm, problem: Problem, representation: Representation, genome_bits: int, lucks: int
) -> None:
    chain = CHAINS.get(type(algorithm))
    steps = Steps(problem, representation.native_step) if representation.native_step else None
    if chain is None:
        reason = f"has no chain for {algorithm.name}, only for {', '.join(kind.name for kind in CHAINS)}"
    elif problem.noisy:
        reason = f"needs a noise-free problem, and {problem.title} is noisy"
    elif genome_bits > chain.max_bits:
        reason = f"works to a genome of {chain.max_bits} bits for {algorithm.name}, and this one has {genome_bits}"
    elif representation.has_own_shifts and representation.keyed:
        reason = "cannot follow shift: random through a schedule"
    elif chain.size(genome_bits, steps) * lucks > limits.EXACT_MOVES:
        cause = f"{lucks:,} rotations" if lucks > 1 else f"{representation.native_step} steps"
        reason = f"works to {limits.EXACT_MOVES:,} moves between states, and {cause} of {genome_bits} bits make more"
    else:
        return
    raise InputError(f"the exact method {reason}. Simulate it instead, with method: simulate.")


class _Phase:
    """One landscape's chain, and what each of its states is worth. All are (states, lucks)."""

    def __init__(self, algorithm: Algorithm, landscape: Landscape, costs: Array) -> None:
        self.landscape = landscape
        self.costs = costs
        self.chain = CHAINS[type(algorithm)](algorithm, costs, landscape.steps)
        self.feasible = costs < np.inf
        self.feasible_costs = np.where(self.feasible, costs, 0)
        self.mutant_costs = self.chain.at_mutant(self.feasible_costs)
        optimal_cost = landscape.optimal_cost
        self.optimal = costs <= (-np.inf if optimal_cost is None else optimal_cost)
        self.solved = np.full(costs.shape, np.nan)
        if landscape.has_subproblems:
            self.solved = landscape.solved_share(landscape.all_genomes(costs.shape[1]))


def solve(
    algorithm: Algorithm, landscapes: Iterator[tuple[Landscape, float]], generations: int, lucks: int
) -> dict[str, Array]:
    """Expected values under the names of a simulation's statistics; NaN where one is not defined."""
    landscape, last = next(landscapes)
    phase = _Phase(
        algorithm, landscape, landscape.costs(landscape.all_genomes(lucks), np.random.default_rng(0)).astype(float)
    )
    everyone = np.tile(uniform_start(landscape.layout.length, landscape.steps)[:, None] / lucks, lucks)
    searching = everyone  # the part of the distribution that has never been at the optimum
    cost, at_optimum, solved, feasible, new_hits, unfinished = np.zeros((6, generations + 1))
    late_losses = np.zeros(2)
    evaluated = (everyone * phase.feasible_costs).sum()

    for generation in range(generations + 1):
        if generation > last:
            landscape, last = next(landscapes)
            source = landscape.recoded(landscape.all_genomes(), phase.landscape)[0, :, 0]
            phase = _Phase(algorithm, landscape, phase.costs[source])
            everyone, searching = everyone[source], searching[source]
        if generation > 0:
            evaluated += (everyone * phase.mutant_costs).sum()
            if generation >= first_late_generation(generations):
                late_losses += phase.chain.losses(generation, everyone)
            advance = phase.chain.step(generation)
            everyone, searching = advance(everyone), advance(searching)
        total = everyone.sum()  # 1, but for rounding
        feasible_part = (everyone * phase.feasible).sum()
        feasible[generation] = feasible_part / total
        cost[generation] = (everyone * phase.feasible_costs).sum() / feasible_part if feasible_part else np.nan
        at_optimum[generation] = (everyone * phase.optimal).sum() / total
        solved[generation] = (everyone * phase.solved).sum() / total
        new_hits[generation] = (searching * phase.optimal).sum()
        searching = searching * ~phase.optimal
        unfinished[generation] = searching.sum()

    results = {"curve_cost": cost, "curve_solved_share": solved, "champion_cost": phase.costs.min()}
    state, luck = np.unravel_index([phase.costs.argmin()], phase.costs.shape)
    results |= {
        "champion_x": landscape.points(landscape.all_genomes()[:, state, 0], luck)[:, 0],
        "late_losses": late_losses,
    }
    if landscape.may_be_infeasible:
        results["curve_feasible"] = feasible
    # A mean over each run's own feasible evaluations is a ratio, which the state distribution does not give.
    if phase.feasible.all():
        results["online"] = np.array(evaluated / (generations + 1))
    if phase.chain.never_worsens:
        results["best_cost"] = cost[-1]
    if landscape.optimal_cost is not None:
        results["curve_at_optimum"] = at_optimum
        results |= _hitting_times(new_hits, unfinished)
        remaining = phase.chain.steps_to(phase.optimal) if last == np.inf else None
        if remaining is not None:
            stuck = remaining == np.inf
            beyond = np.inf if searching[stuck].any() else (searching[~stuck] * remaining[~stuck]).sum()
            results["expected_evals"] = 1 + unfinished[:-1].sum() + beyond
    return results


def _hitting_times(new_hits: Array, unfinished: Array) -> dict[str, Array]:
    hit_rate = new_hits.sum()
    if hit_rate == 0:
        return {"hit_rate": hit_rate}
    spent_on_hits = (new_hits * np.arange(1, len(new_hits) + 1)).sum()
    return {
        "hit_rate": hit_rate / (hit_rate + unfinished[-1]),
        "evals_to_optimum": spent_on_hits / hit_rate,
        "ert": (spent_on_hits + unfinished[-1] * len(new_hits)) / hit_rate,
    }
