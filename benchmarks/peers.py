"""One run of the paper's GA on f1 in each peer library, with its nearest operators. Each returns its best value.

docs/performance.md states how they differ from gamo's.
"""

import random
from typing import Any

import numpy as np
import pygad
from deap import base, creator, tools
from numpy.typing import NDArray
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import SinglePointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

SIZE, BITS, EVALUATIONS = 30, 30, 5000
_GENERATIONS = EVALUATIONS // SIZE
_PLACE_VALUES = 2 ** np.arange(10)[::-1]
_WORST = 3 * 5.12**2

creator.create("Fitness", base.Fitness, weights=(1.0,))
creator.create("Individual", list, fitness=creator.Fitness)


def _sphere(genomes: Any) -> NDArray[np.float64]:
    x = (np.reshape(genomes, (-1, 3, 10)) @ _PLACE_VALUES - 512) / 100
    return (x * x).sum(axis=1)


def run_deap(seed: int) -> float:
    random.seed(seed)
    population = [creator.Individual(random.getrandbits(1) for _ in range(BITS)) for _ in range(SIZE)]
    for _ in range(_GENERATIONS):
        costs = _sphere(population)
        for individual, weight in zip(population, (costs.max() - costs + 1e-12).tolist(), strict=True):
            individual.fitness.values = (weight,)
        children = [creator.Individual(parent) for parent in tools.selRoulette(population, SIZE)]
        for first, second in zip(children[::2], children[1::2], strict=True):
            if random.random() < 0.95:
                tools.cxOnePoint(first, second)
        for child in children:
            tools.mutFlipBit(child, 0.01)
        population = children + tools.selBest(population, 1)
    return float(_sphere(population).min())


class _Sphere(Problem):  # type: ignore[misc]
    def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = _sphere(x)


def run_pymoo(seed: int) -> float:
    algorithm = GA(
        pop_size=SIZE,
        sampling=BinaryRandomSampling(),
        crossover=SinglePointCrossover(prob=0.95),
        mutation=BitflipMutation(prob=1.0, prob_var=0.01),
        eliminate_duplicates=False,
    )
    problem = _Sphere(n_var=BITS, n_obj=1, xl=0, xu=1, vtype=bool)
    return float(minimize(problem, algorithm, ("n_eval", EVALUATIONS), seed=seed).F[0])


def run_pygad(seed: int) -> float:
    rng = np.random.default_rng(seed)
    search = pygad.GA(
        num_generations=_GENERATIONS,
        num_parents_mating=SIZE,
        initial_population=rng.integers(0, 2, (SIZE + 1, BITS)),
        gene_type=int,
        fitness_func=lambda search, genomes, indices: _WORST - _sphere(genomes),
        fitness_batch_size=SIZE + 1,
        parent_selection_type="rws",
        crossover_type="single_point",
        crossover_probability=0.95,
        mutation_type=lambda children, search: children ^ (rng.random(children.shape) < 0.01),
        keep_elitism=1,
        random_seed=seed,
        suppress_warnings=True,
    )
    search.run()
    return float(_sphere(search.population).min())


PEERS = {"DEAP": run_deap, "pymoo": run_pymoo, "PyGAD": run_pygad}
