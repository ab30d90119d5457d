"""CMA-ES on the variables' levels, with restarts.

Source: N. Hansen, The CMA evolution strategy: a tutorial, 2016. The comments give its symbols.

Each variable's range is laid from 0 to 1, with an equal share for each level. A Cholesky factor stands in for the
symmetric root of the covariance, since it draws from the same distribution and takes a tenth of the time to find.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.algorithms.ranges import Range
from gamo_cli.support.arrays import Array

MOST_VARIABLES = 100  # each run keeps a matrix of their square, and factors it in every generation

_LEAST_OFFSPRING = 4
_LEAST_DEVIATION = 0.2  # of a variable, in levels
_RIDGE = 1e-12  # the share added to each variance, so that rounding cannot make the covariance singular


@dataclass(frozen=True)
class LearningRates:
    """The tutorial's default constants, for one count of variables and of offspring."""

    weights: Array  # w, of the children from best to worst. The worse half are negative
    parents: int  # μ
    effective_parents: float  # μ_eff
    sigma_path: float  # c_sigma
    damping: float  # d_sigma
    covariance_path: float  # c_c
    rank_one: float  # c_1
    rank_mu: float  # c_μ
    normal_length: float  # E‖N(0, I)‖


def learning_rates(variables: int, offspring: int) -> LearningRates:
    """Return the constants of the tutorial's table 1."""
    preferences = math.log((offspring + 1) / 2) - np.log(np.arange(1, offspring + 1))
    parents = offspring // 2
    better = preferences[:parents]
    worse = preferences[parents:]
    effective_parents = better.sum() ** 2 / (better**2).sum()
    effective_worse = worse.sum() ** 2 / (worse**2).sum()

    rank_one = 2 / ((variables + 1.3) ** 2 + effective_parents)
    rank_mu = 2 * (effective_parents - 2 + 1 / effective_parents) / ((variables + 2) ** 2 + effective_parents)
    rank_mu = min(rank_mu, 1 - rank_one)
    negative_total = min(
        1 + rank_one / rank_mu,
        1 + 2 * effective_worse / (effective_parents + 2),
        (1 - rank_one - rank_mu) / (variables * rank_mu),  # which keeps the covariance positive definite
    )

    sigma_path = (effective_parents + 2) / (variables + effective_parents + 5)
    return LearningRates(
        weights=np.concatenate([better / better.sum(), -negative_total * worse / worse.sum()]),
        parents=parents,
        effective_parents=effective_parents,
        sigma_path=sigma_path,
        damping=1 + 2 * max(0, math.sqrt((effective_parents - 1) / (variables + 1)) - 1) + sigma_path,
        covariance_path=(4 + effective_parents / variables) / (variables + 4 + 2 * effective_parents / variables),
        rank_one=rank_one,
        rank_mu=rank_mu,
        normal_length=math.sqrt(variables) * (1 - 1 / (4 * variables) + 1 / (21 * variables**2)),
    )


class Cma(AskTell):
    """CMA-ES on levels, under native: draw from a normal distribution that learns the problem's scales and slants."""

    on_levels = True

    offspring: Annotated[int | None, Range(_LEAST_OFFSPRING, 100, log=True)] = None
    sigma: Annotated[float, Range(0.05, 0.5, log=True)] = 0.25

    def start(self, state: State, rng: np.random.Generator) -> State:
        self._check_settings()
        self._free = np.flatnonzero(self.space.level_counts > 1)
        self._level_counts = self.space.level_counts[self._free]
        variables = len(self._free)
        offspring = self.offspring or 4 + int(3 * math.log(variables))
        self._rates = learning_rates(variables, offspring)
        self._patience = 10 + math.ceil(30 * variables / offspring)
        return self._new_attempts((state["genomes"][:, 0, self._free] + 0.5) / self._level_counts)

    def ask(self, state: State, rng: np.random.Generator) -> Array:
        runs, variables = state["mean"].shape
        offspring = len(self._rates.weights)

        # Sampling: z ~ N(0, I), y ~ N(0, C), and x = m + sigma × y.
        root = np.linalg.cholesky(state["covariance"])
        state["normals"] = rng.standard_normal((runs, offspring, variables))
        state["steps"] = state["normals"] @ root.swapaxes(1, 2)
        points = state["mean"][:, None] + state["sigma"][:, None, None] * state["steps"]

        # A point beyond a bound is evaluated at that bound.
        children = np.zeros((runs, offspring, len(self.space.level_counts)), dtype=np.int64)
        children[..., self._free] = np.clip(points * self._level_counts, 0, self._level_counts - 1)
        return children

    def tell(self, state: State, children: Array, costs: Array, rng: np.random.Generator) -> None:
        # Selection. The children are drawn alike, so a tie falls by chance.
        ranks = costs.argsort(axis=1, kind="stable").argsort(axis=1)
        self._adapt(state, self._rates.weights[ranks])
        self._keep_on_the_grid(state)
        _keep_the_best(state, children, costs)
        self._restart_if_stalled(state, costs.min(axis=1), rng)

    def _check_settings(self) -> None:
        variables = len(self.space.level_counts)
        if variables > MOST_VARIABLES:
            raise ValueError(
                f"cma takes at most {MOST_VARIABLES} variables, and the problem has {variables:,}. "
                "Under native, es, ga and de take more."
            )
        if self.offspring is not None and self.offspring < _LEAST_OFFSPRING:
            raise ValueError(f"cma needs an offspring of at least {_LEAST_OFFSPRING}, got {self.offspring}")
        if not 0 < self.sigma <= 1:
            raise ValueError(f"cma needs a sigma above 0 and at most 1, as a share of each range, got {self.sigma:g}")

    def _new_attempts(self, means: Array) -> State:
        """Return the state of runs that begin at these means, having learnt nothing."""
        runs, variables = means.shape
        return {
            "mean": means,
            "sigma": np.full(runs, float(self.sigma)),
            "covariance": np.tile(np.eye(variables), (runs, 1, 1)),
            "sigma_path": np.zeros((runs, variables)),
            "covariance_path": np.zeros((runs, variables)),
            "age": np.zeros(runs, dtype=np.int64),
            "attempt_cost": np.full(runs, np.inf),
            "age_at_gain": np.zeros(runs, dtype=np.int64),
        }

    def _adapt(self, state: State, weights: Array) -> None:
        """Move the distribution towards the better children. `weights` has one for each child, (runs, offspring)."""
        rates = self._rates
        normals = state["normals"]
        steps = state["steps"]
        variables = steps.shape[2]
        state["age"] += 1

        # Recombination: the mean takes the weighted step of the better half.
        parent_weights = np.maximum(weights, 0)[:, None]
        mean_step = (parent_weights @ steps)[:, 0]
        mean_normal = (parent_weights @ normals)[:, 0]
        state["mean"] += state["sigma"][:, None] * mean_step

        # Step-size control: sigma grows if its path is longer than one of random steps would be.
        state["sigma_path"] = self._extended(state["sigma_path"], mean_normal, rates.sigma_path)
        path_length = np.linalg.norm(state["sigma_path"], axis=1) / rates.normal_length
        state["sigma"] *= np.exp(rates.sigma_path / rates.damping * (path_length - 1))

        # The covariance's path rests while sigma is far too small (h_sigma = 0).
        warm_up = np.sqrt(1 - (1 - rates.sigma_path) ** (2 * state["age"]))
        is_steady = path_length / warm_up < 1.4 + 2 / (variables + 1)
        path = self._extended(state["covariance_path"], is_steady[:, None] * mean_step, rates.covariance_path)
        lost_variance = ~is_steady * rates.covariance_path * (2 - rates.covariance_path)
        state["covariance_path"] = path

        # Covariance adaptation: rank one from the path, and rank μ from the children.
        bounded_weights = np.where(weights < 0, weights * variables / (normals**2).sum(axis=2), weights)
        kept_share = 1 + rates.rank_one * (lost_variance - 1) - rates.rank_mu * rates.weights.sum()
        state["covariance"] *= kept_share[:, None, None]
        state["covariance"] += rates.rank_one * path[:, :, None] * path[:, None, :]
        state["covariance"] += (rates.rank_mu * bounded_weights[..., None] * steps).swapaxes(1, 2) @ steps

    def _extended(self, path: Array, step: Array, rate: float) -> Array:
        """Return an evolution path after one more step."""
        return (1 - rate) * path + math.sqrt(rate * (2 - rate) * self._rates.effective_parents) * step

    def _keep_on_the_grid(self, state: State) -> None:
        """Keep the mean within the bounds, and each variable's deviation wide enough to reach another level."""
        state["mean"] = np.clip(state["mean"], 0, 1)
        variances = np.einsum("rii->ri", state["covariance"])  # a view, which can be written to
        least_variances = (_LEAST_DEVIATION / self._level_counts / state["sigma"][:, None]) ** 2
        variances[:] = np.maximum(variances * (1 + _RIDGE), least_variances)

    def _restart_if_stalled(self, state: State, best_costs: Array, rng: np.random.Generator) -> None:
        """Begin again from a random mean in each run whose attempt has gained nothing for too long."""
        has_gained = best_costs < state["attempt_cost"]
        state["attempt_cost"] = np.minimum(best_costs, state["attempt_cost"])
        state["age_at_gain"] = np.where(has_gained, state["age"], state["age_at_gain"])
        is_stalled = state["age"] - state["age_at_gain"] >= self._patience
        if is_stalled.any():
            means = rng.random(state["mean"][is_stalled].shape)
            for name, values in self._new_attempts(means).items():
                state[name][is_stalled] = values


def _keep_the_best(state: State, children: Array, costs: Array) -> None:
    """Keep each run's best point as its one member. The distribution takes no notice of it."""
    runs = np.arange(len(costs))
    best = costs.argmin(axis=1)
    replaces = costs[runs, best, None] <= state["costs"]
    state["genomes"] = np.where(replaces[..., None], children[runs, best, None], state["genomes"])
    state["costs"] = np.where(replaces, costs[runs, best, None], state["costs"])
