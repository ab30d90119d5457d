"""CMA-ES on the variables' levels, with restarts.

Source: N. Hansen, The CMA evolution strategy: a tutorial, 2016. The comments give its symbols.
The floor on a deviation and the centring of parents follow pycma's handling of integers, in a plainer form.

Each variable's range is laid from 0 to 1, with an equal share for each level. A Cholesky factor stands in for the
symmetric root of the covariance, since it draws from the same distribution and is much quicker to find.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.algorithms.ranges import Range
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import ParameterError

MOST_VARIABLES = 100  # each run keeps a matrix of their square, and factors it in every generation

_LEAST_OFFSPRING = 4
_MOST_OFFSPRING = 10_000
_LEAST_SIGMA = 1e-12
_LEAST_DEVIATION = 0.2  # of a variable, in levels

# These keep rounding from making the covariance singular.
_RIDGE = 1e-12  # the share that is added to each variance
_LEAST_KEPT_SHARE = 1e-8  # of the last generation's covariance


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
    """Return the constants for so many variables and offspring."""
    preferences = math.log((offspring + 1) / 2) - np.log(np.arange(1, offspring + 1))
    parents = offspring // 2
    better = preferences[:parents]
    worse = preferences[parents:]
    effective_parents = better.sum() ** 2 / (better**2).sum()
    effective_worse = worse.sum() ** 2 / (worse**2).sum()

    rank_one = 2 / ((variables + 1.3) ** 2 + effective_parents)
    # The quarter is pycma's, and speeds up the learning of a small population.
    rank_mu = 2 * (0.25 + effective_parents - 2 + 1 / effective_parents) / ((variables + 2) ** 2 + effective_parents)
    rank_mu = min(rank_mu, 1 - rank_one - _LEAST_KEPT_SHARE)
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

    offspring: Annotated[int | None, Range(6, 100, log=True)] = None
    sigma: Annotated[float, Range(0.05, 0.5, log=True)] = 0.25

    @property
    def population(self) -> int:  # type: ignore[override]
        """The size of every generation, the random start included."""
        self._check_settings()
        variables = np.count_nonzero(self.space.level_counts > 1)
        return self.offspring or 4 + int(3 * math.log(variables))

    def start(self, state: State, rng: np.random.Generator) -> State:
        self._free = np.flatnonzero(self.space.level_counts > 1)  # a variable with one level takes no part
        self._level_counts = self.space.level_counts[self._free]
        variables = len(self._free)
        self._rates = learning_rates(variables, self.population)
        self._patience = 10 + math.ceil(30 * variables / self.population)  # in generations

        # The first mean is the weighted mean of the better half of the random start.
        parents = _ranked(state["genomes"], state["costs"])[:, : self._rates.parents]
        means = self._rates.weights[: self._rates.parents] @ self._centres(parents)
        return self._new_attempts(means)

    def ask(self, state: State, rng: np.random.Generator) -> Array:
        runs, variables = state["mean"].shape
        offspring = len(self._rates.weights)

        # Sampling: z ~ N(0, I), y ~ N(0, C), and x = m + sigma × y.
        state["root"] = np.linalg.cholesky(state["covariance"])
        state["normals"] = rng.standard_normal((runs, offspring, variables))
        steps = state["normals"] @ state["root"].swapaxes(1, 2)
        points = state["mean"][:, None] + state["sigma"][:, None, None] * steps

        children = np.zeros((runs, offspring, len(self.space.level_counts)), dtype=np.int64)
        children[..., self._free] = self._levels(points)
        return children

    def tell(self, state: State, children: Array, costs: Array, rng: np.random.Generator) -> None:
        # Selection: the better half are the parents.
        normals = _ranked(state["normals"], costs)
        parents = _ranked(children, costs)[:, : self._rates.parents]
        normals[:, : self._rates.parents] = self._as_evaluated(state, normals[:, : self._rates.parents], parents)

        self._adapt(state, normals)
        self._keep_deviations_wide(state)

        best_costs = costs.min(axis=1)
        _keep_the_best(state, parents[:, 0], best_costs)
        self._restart_if_stalled(state, best_costs, rng)

    # The tutorial's update

    def _adapt(self, state: State, normals: Array) -> None:
        """Move the distribution towards the better children, given their draws from the best to the worst."""
        rates = self._rates
        variables = normals.shape[2]
        steps = normals @ state["root"].swapaxes(1, 2)
        state["age"] += 1

        # Recombination: the mean takes the weighted step of the better half.
        parent_weights = rates.weights[: rates.parents]
        mean_step = parent_weights @ steps[:, : rates.parents]
        mean_normal = parent_weights @ normals[:, : rates.parents]
        state["mean"] += state["sigma"][:, None] * mean_step

        # Step-size control: sigma grows if its path is longer than one of random steps would be.
        state["sigma_path"] = self._extended(state["sigma_path"], mean_normal, rates.sigma_path)
        path_length = _lengths(state["sigma_path"]) / rates.normal_length
        state["sigma"] *= np.exp(rates.sigma_path / rates.damping * (path_length - 1))

        # The covariance's path rests while sigma is far too small (h_sigma = 0).
        warm_up = np.sqrt(1 - (1 - rates.sigma_path) ** (2 * state["age"]))
        is_steady = path_length / warm_up < 1.4 + 2 / (variables + 1)
        path = self._extended(state["covariance_path"], is_steady[:, None] * mean_step, rates.covariance_path)
        lost_variance = ~is_steady * rates.covariance_path * (2 - rates.covariance_path)
        state["covariance_path"] = path

        # Covariance adaptation: rank one from the path, and rank μ from the children. The worse half take variance
        # away, each as if its draw had the usual length.
        weights = np.tile(rates.weights, (len(normals), 1))
        weights[:, rates.parents :] *= variables / _lengths(normals[:, rates.parents :]) ** 2
        kept_share = 1 + rates.rank_one * (lost_variance - 1) - rates.rank_mu * rates.weights.sum()
        state["covariance"] *= kept_share[:, None, None]
        state["covariance"] += rates.rank_one * path[:, :, None] * path[:, None, :]
        state["covariance"] += (rates.rank_mu * weights[..., None] * steps).swapaxes(1, 2) @ steps

    def _extended(self, path: Array, step: Array, rate: float) -> Array:
        """Return an evolution path after one more step."""
        return (1 - rate) * path + math.sqrt(rate * (2 - rate) * self._rates.effective_parents) * step

    # Bounds and levels

    def _levels(self, points: Array) -> Array:
        """Return the level that each coordinate falls in, or beyond a bound the last level on that side."""
        return np.clip(points * self._level_counts, 0, self._level_counts - 1).astype(np.int64)

    def _centres(self, genomes: Array) -> Array:
        """Return the points in the middle of these genomes' levels."""
        return (genomes[..., self._free] + 0.5) / self._level_counts

    def _as_evaluated(self, state: State, normals: Array, parents: Array) -> Array:
        """Return the draws that would have given the parents as they were evaluated, (runs, parents, variables).

        A coordinate is brought within its bounds, so the mean never leaves them. One that left the mean's level goes to
        the middle of its own, so a level that was only just reached pulls the mean by a whole step.
        """
        mean = state["mean"][:, None]
        sigma = state["sigma"][:, None, None]
        points = np.clip(mean + sigma * (normals @ state["root"].swapaxes(1, 2)), 0, 1)
        has_left = parents[..., self._free] != self._levels(mean)
        steps = (np.where(has_left, self._centres(parents), points) - mean) / sigma
        moved_normals = np.linalg.solve(state["root"], steps.swapaxes(1, 2)).swapaxes(1, 2)

        # A move across a narrow valley is a draw far too long to have happened, and would blow up sigma.
        variables = normals.shape[2]
        longest = np.maximum(_lengths(normals), math.sqrt(variables) + 2 * variables / (variables + 2))
        return moved_normals * (longest / np.maximum(_lengths(moved_normals), longest))[..., None]

    def _keep_deviations_wide(self, state: State) -> None:
        """Keep each variable's deviation wide enough to reach another level."""
        variances = np.einsum("rii->ri", state["covariance"])  # a view, which can be written to
        least_variances = (_LEAST_DEVIATION / self._level_counts / state["sigma"][:, None]) ** 2
        variances[:] = np.maximum(variances * (1 + _RIDGE), least_variances)

    # Restarts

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

    def _new_attempts(self, means: Array) -> State:
        """Return the state of runs that begin at these means, having learnt nothing."""
        runs, variables = means.shape
        return {
            "mean": means,
            "sigma": np.full(runs, float(self.sigma)),
            "covariance": np.tile(np.eye(variables), (runs, 1, 1)),
            "sigma_path": np.zeros((runs, variables)),
            "covariance_path": np.zeros((runs, variables)),
            "age": np.zeros(runs, dtype=np.int64),  # of the attempt, in generations
            "attempt_cost": np.full(runs, np.inf),  # the best that it has met
            "age_at_gain": np.zeros(runs, dtype=np.int64),
        }

    def _check_settings(self) -> None:
        variables = len(self.space.level_counts)
        if variables > MOST_VARIABLES:
            raise ParameterError(
                "algorithm",
                f"cma takes at most {MOST_VARIABLES} variables, and the problem has {variables:,}. "
                "Under native, sa, es, ga and de take more.",
            )
        if self.offspring is not None and not _LEAST_OFFSPRING <= self.offspring <= _MOST_OFFSPRING:
            raise ParameterError(
                "algorithm",
                f"cma needs an offspring from {_LEAST_OFFSPRING} to {_MOST_OFFSPRING:,}, got {self.offspring}",
            )
        if not _LEAST_SIGMA <= self.sigma <= 1:
            raise ParameterError(
                "algorithm",
                f"cma needs a sigma from {_LEAST_SIGMA:g} to 1, as a share of each range, got {self.sigma:g}",
            )


def _ranked(rows: Array, costs: Array) -> Array:
    """Return each run's rows from the best to the worst. They were drawn alike, so a tie falls by chance."""
    runs = np.arange(len(costs))[:, None]
    return rows[runs, costs.argsort(axis=1, kind="stable")]


def _lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def _keep_the_best(state: State, genomes: Array, costs: Array) -> None:
    """Keep each run's best point so far as its one member, given one more of each. The search takes no notice of it."""
    candidates = np.concatenate([genomes[:, None], state["genomes"]], axis=1)
    candidate_costs = np.concatenate([costs[:, None], state["costs"]], axis=1)
    state["genomes"] = _ranked(candidates, candidate_costs)[:, :1]
    state["costs"] = candidate_costs.min(axis=1, keepdims=True)
