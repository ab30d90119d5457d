"""CMA-ES on the variables' levels, as algorithms/cma.py has it, for one run."""

import math
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from gamo_cli.export.standalone.arrays import as_generator
from gamo_cli.export.standalone.genomes import random_genome
from gamo_cli.export.standalone.settings import ALGORITHM, LEVELS, RATES


def run_cma(evaluate: Callable[[list[int]], float], rng: random.Random) -> None:
    """Run CMA-ES: draw from a normal distribution that learns from the better draws, and restart when it stalls."""
    weights = RATES["weights"]
    free = [variable for variable, count in enumerate(LEVELS) if count > 1]
    level_counts = np.take(LEVELS, free)
    patience = 10 + math.ceil(30 * len(free) / len(weights))  # in generations

    # The first mean is the weighted mean of the better half of a random start.
    start = sorted([random_genome(rng) for _ in weights], key=evaluate)
    centres = (np.array(start)[:, free] + 0.5) / level_counts
    mean = weights[: RATES["parents"]] @ centres[: RATES["parents"]]

    generator = as_generator(rng)
    while True:
        distribution = SearchDistribution(mean, level_counts)
        best_cost = math.inf
        age_at_gain = 0
        while distribution.age - age_at_gain < patience:
            normals = generator.standard_normal((len(weights), len(free)))
            children = np.zeros((len(weights), len(LEVELS)), dtype=np.int64)
            children[:, free] = distribution.levels_of(distribution.points_for(normals))
            costs = [evaluate(child) for child in children.tolist()]
            best_first = np.argsort(costs, kind="stable")
            distribution.learn(normals[best_first], children[best_first][:, free])
            if min(costs) < best_cost:
                best_cost = min(costs)
                age_at_gain = distribution.age
        mean = generator.random(len(free))


class SearchDistribution:
    """The normal distribution of CMA-ES, after N. Hansen, The CMA evolution strategy: a tutorial, 2016.

    Each variable's range is laid from 0 to 1, with an equal share for each level.
    """

    def __init__(self, mean: Any, level_counts: Any) -> None:
        self.level_counts = level_counts
        self.variables = len(mean)
        self.mean = mean
        self.sigma = ALGORITHM["sigma"]
        self.covariance = np.eye(self.variables)
        self.root: Any = np.eye(self.variables)  # the covariance's Cholesky factor
        self.sigma_path = np.zeros(self.variables)
        self.covariance_path = np.zeros(self.variables)
        self.age = 0  # in generations

    def points_for(self, normals: Any) -> Any:
        """Return the point for each row of standard normal draws."""
        return self.mean + self.sigma * (normals @ self.root.T)

    def levels_of(self, points: Any) -> Any:
        """Return the level that each coordinate falls in, or beyond a bound the last level on that side."""
        return np.clip(points * self.level_counts, 0, self.level_counts - 1).astype(np.int64)

    def learn(self, normals: Any, levels: Any) -> None:
        """Move towards the better children, given their draws and their levels from the best to the worst."""
        parents = RATES["parents"]
        normals[:parents] = self.as_evaluated(normals[:parents], levels[:parents])
        self.adapt(normals)

        # Each deviation stays at least a fifth of a level, so that whole numbers do not freeze.
        least_variances = (0.2 / self.level_counts / self.sigma) ** 2
        variances = self.covariance.diagonal() * (1 + 1e-12)  # so that rounding cannot make it singular
        np.fill_diagonal(self.covariance, np.maximum(variances, least_variances))
        self.root = np.linalg.cholesky(self.covariance)

    def as_evaluated(self, normals: Any, levels: Any) -> Any:
        """Return the draws that would have given points within the bounds, and in the middle of any new level."""
        has_left = levels != self.levels_of(self.mean)
        points = np.where(has_left, (levels + 0.5) / self.level_counts, self.points_for(normals).clip(0, 1))
        moved = np.linalg.solve(self.root, ((points - self.mean) / self.sigma).T).T

        # A move across a narrow valley is a draw far too long to have happened, and would blow up sigma.
        usual_limit = math.sqrt(self.variables) + 2 * self.variables / (self.variables + 2)
        longest = np.maximum(np.linalg.norm(normals, axis=1), usual_limit)
        return moved * (longest / np.maximum(np.linalg.norm(moved, axis=1), longest))[:, None]

    def adapt(self, normals: Any) -> None:
        """Make the tutorial's update of the mean, sigma and the covariance."""
        parents = RATES["parents"]
        weights = np.array(RATES["weights"])
        steps = normals @ self.root.T
        self.age += 1

        # The mean takes the weighted step of the better half.
        mean_step = weights[:parents] @ steps[:parents]
        self.mean = self.mean + self.sigma * mean_step

        # Sigma grows if its path is longer than one of random steps would be.
        self.sigma_path = extended_path(self.sigma_path, weights[:parents] @ normals[:parents], RATES["sigma_path"])
        path_length = np.linalg.norm(self.sigma_path) / RATES["normal_length"]
        sigma_rate = RATES["sigma_path"] / RATES["damping"]
        self.sigma *= math.exp(sigma_rate * (path_length - 1))

        # The covariance's path rests while sigma is far too small.
        path_rate = RATES["covariance_path"]
        warm_up = math.sqrt(1 - (1 - RATES["sigma_path"]) ** (2 * self.age))
        kept_share = 1 - RATES["rank_one"] - RATES["rank_mu"] * weights.sum()
        if path_length / warm_up < 1.4 + 2 / (self.variables + 1):
            self.covariance_path = extended_path(self.covariance_path, mean_step, path_rate)
        else:
            self.covariance_path *= 1 - path_rate
            kept_share += RATES["rank_one"] * path_rate * (2 - path_rate)

        # The worse half take variance away, each as if its draw had the usual length.
        weights[parents:] *= self.variables / (normals[parents:] ** 2).sum(axis=1)
        self.covariance *= kept_share
        self.covariance += RATES["rank_one"] * np.outer(self.covariance_path, self.covariance_path)
        weighted_steps = RATES["rank_mu"] * (weights * steps.T)  # a column for each child
        self.covariance += weighted_steps @ steps


def extended_path(path: Any, step: Any, rate: float) -> Any:
    """Return an evolution path after one more step."""
    return (1 - rate) * path + math.sqrt(rate * (2 - rate) * RATES["effective_parents"]) * step
