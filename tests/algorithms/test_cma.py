"""CMA-ES, held to the `cmaes` package and to pycma's constants, and on the problems that could break it."""

import cma as pycma
import cmaes
import numpy as np
import pytest
from helpers import ERRORS, cell, run, table_bytes, write_config

from gamo_cli import InputError
from gamo_cli.algorithms.ask_tell.base import Space
from gamo_cli.algorithms.cma import Cma, learning_rates
from gamo_cli.jobs import pieces

FINE = 2**32
NATIVE = {"algorithm": "cma", "representations": "native", "generations": None}
SLANT = np.linalg.qr(np.random.default_rng(0).standard_normal((4, 4)))[0]


def ellipsoid(x):
    return ((x - 0.4) @ SLANT) ** 2 @ [1, 10, 100, 1000]


class Search:
    """Cma called by hand, on a function of the levels."""

    def __init__(self, level_counts, cost, runs, start=None, **settings):
        counts = np.array(level_counts)
        self.cost = cost
        self.rng = np.random.default_rng(1)
        self.algorithm = Cma()
        space = Space(np.ones_like(counts), counts, np.zeros(len(counts), bool), 10**6)
        vars(self.algorithm).update(settings, space=space)
        genomes = self.rng.integers(0, counts, (runs, self.algorithm.population, len(counts)))
        if start is not None:
            genomes[:] = start
        self.state = {"genomes": genomes, "costs": cost(genomes)}
        self.state |= self.algorithm.start(self.state, self.rng)

    def step(self):
        children = self.algorithm.ask(self.state, self.rng)
        self.algorithm.tell(self.state, children, self.cost(children), self.rng)
        return children


@pytest.mark.parametrize(("variables", "offspring"), [(2, 6), (10, 10), (10, 25), (60, 16), (2, 100)])
def test_the_constants_are_those_of_cmaes_but_for_pycmas_rank_mu(variables, offspring):
    rates = learning_rates(variables, offspring)
    theirs = cmaes.CMA(np.zeros(variables), 1, population_size=offspring)
    ours = [rates.effective_parents, rates.sigma_path, rates.damping, rates.covariance_path, rates.rank_one]
    assert ours == pytest.approx([theirs._mu_eff, theirs._c_sigma, theirs._d_sigma, theirs._cc, theirs._c1])
    assert rates.normal_length == pytest.approx(theirs._chi_n)

    constants = pycma.CMAEvolutionStrategy(np.zeros(variables), 1, {"popsize": offspring, "verbose": -9}).sp
    assert rates.rank_mu == pytest.approx(constants.cmu)
    assert rates.weights == pytest.approx(np.array(constants.weights), abs=1e-6)


@pytest.mark.parametrize("offspring", [8, 13])
def test_each_update_on_a_fine_grid_is_that_of_cmaes(offspring):
    # The first step is far too small, so the path of the covariance both rests and moves. No bound is reached.
    search = Search([FINE] * 4, lambda levels: ellipsoid(levels / FINE), 1, FINE // 2, offspring=offspring, sigma=1e-3)
    state = search.state
    theirs = cmaes.CMA(state["mean"][0].copy(), 1e-3, population_size=offspring)
    rates = learning_rates(4, offspring)
    theirs._cmu = rates.rank_mu
    theirs._weights = rates.weights
    for _ in range(40):
        # Their path of sigma is ours, turned from the Cholesky factor's axes to the symmetric root's.
        variances, axes = np.linalg.eigh(state["covariance"][0])
        turn = axes / np.sqrt(variances) @ axes.T @ np.linalg.cholesky(state["covariance"][0])
        theirs._p_sigma = turn @ state["sigma_path"][0]

        levels = search.step()[0]
        theirs.tell([((point + 0.5) / FINE, ellipsoid(point / FINE)) for point in levels])
        assert state["mean"][0] == pytest.approx(theirs.mean, abs=1e-8)
        assert state["sigma"][0] == pytest.approx(theirs._sigma, rel=1e-4)
        assert state["covariance"][0] == pytest.approx(theirs._C, abs=1e-4 * theirs._C.max())


def test_it_converges_as_fast_as_cmaes():
    def digits_of_cmaes(seed):
        mean = np.random.default_rng(seed).random(4)
        search = cmaes.CMA(mean, 0.25, bounds=np.array([[0, 1]] * 4), seed=seed)
        best = np.inf
        for _ in range(600 // search.population_size):
            points = [search.ask() for _ in range(search.population_size)]
            search.tell([(point, ellipsoid(point)) for point in points])
            best = min(best, *map(ellipsoid, points))
        return -np.log10(best)

    problem = {"function": ellipsoid, "bounds": [0, 1], "variables": 4, "bits": 32}
    ours = -np.log10(run(**NATIVE, problem=problem, evaluations=600, runs=40).runs["best_fitness"].to_numpy())
    theirs = np.array([digits_of_cmaes(seed) for seed in range(40)])
    error = np.sqrt((ours.var(ddof=1) + theirs.var(ddof=1)) / 40)
    assert abs(ours.mean() - theirs.mean()) < ERRORS * error < theirs.mean() / 3


def test_only_the_order_of_the_costs_counts():
    def stepped(levels):
        return np.minimum(np.abs(levels - 7).sum(axis=-1), 20.0)

    def stretched(levels):
        costs = stepped(levels)
        return np.select([costs == 20, costs > 5], [np.inf, 1e301 * costs], -1e300 / (1 + costs))

    plain = Search([30] * 3, stepped, runs=5)
    extreme = Search([30] * 3, stretched, runs=5)
    for _ in range(60):
        assert (plain.step() == extreme.step()).all()


COSTS = {
    "flat": lambda levels: np.zeros(levels.shape[:-1]),
    "infeasible": lambda levels: np.full(levels.shape[:-1], np.inf),
    "corner": lambda levels: -levels.sum(axis=-1).astype(float),
    "ridge": lambda levels: 1e9 * np.abs(levels[..., 0] - levels[..., -1]) + np.abs(levels[..., 0] - 1.0),
}


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("level_counts", [[2], [FINE], [FINE, FINE], [1, 2, FINE, 1, 3]], ids=str)
@pytest.mark.parametrize("settings", [{"offspring": 4, "sigma": 1}, {"offspring": 200, "sigma": 1e-12}], ids=str)
def test_the_distribution_stays_sound(cost, level_counts, settings):
    search = Search(level_counts, COSTS[cost], runs=4, **settings)
    for _ in range(80):
        children = search.step()
        assert ((children >= 0) & (children < level_counts)).all()
    assert (np.abs(search.state["mean"] - 0.5) <= 0.5 + 1e-9).all()
    assert np.isfinite(search.state["covariance"]).all()


def test_a_coarse_variable_still_moves_once_the_fine_ones_have_converged():
    def cost(levels):
        return ((levels[..., 1:] / FINE - 0.3) ** 2).sum(axis=-1) + (levels[..., 0] != 4)

    search = Search([9, FINE, FINE, FINE], cost, runs=50, start=[4, *[FINE // 3] * 3], sigma=1e-4)
    coarse_levels = np.array([search.step()[..., 0] for _ in range(60)])
    assert (coarse_levels[20:] != 4).any(axis=(0, 2)).mean() > 0.5


def test_restarts_leave_a_local_optimum_and_keep_the_best():
    def two_valleys(levels):
        return np.minimum(np.abs(levels[..., 0] - 100.0) + 1, np.abs(levels[..., 0] - 900.0))

    search = Search([1000], two_valleys, runs=30, start=100, sigma=0.01)
    history = []
    for _ in range(500):
        search.step()
        history.append(search.state["costs"].min(axis=1))
    assert (history[10] == 1).all() and (history[-1] == 0).all() and (np.diff(history, axis=0) <= 0).all()


def test_it_solves_mixed_variables_with_the_optimum_on_a_bound():
    def cost(count, size, metal, is_on, fixed):
        return abs(count - 13) + size + (metal != "tin") + (not is_on) + fixed

    variables = {
        "count": {"integer": [0, 40]},
        "size": {"real": [0, 1], "bits": 12},
        "metal": {"choice": ["iron", "tin", "lead"]},
        "is_on": {"choice": [False, True]},
        "fixed": {"integer": [5, 5]},
    }
    row = cell(**NATIVE, problem={"function": cost, "variables": variables}, evaluations=800, runs=10)
    assert row["fitness"] == row["best_fitness"] == 5


@pytest.mark.parametrize(("least_total", "violation"), [(118, 0), (125, 5)])
def test_it_follows_a_violation_down(least_total, violation):
    def cost(x):
        return x[..., 0], least_total - x.sum(axis=-1)

    problem = {"function": cost, "constrained": True, "variables": {"x": {"integer": [0, 40], "count": 3}}}
    runs = run(**NATIVE, problem=problem, evaluations=600, runs=10).runs
    assert (runs["violation"] == violation).all()
    assert (runs["best_fitness"] == 38).all() == (violation == 0)


@pytest.mark.parametrize("evaluations", [1, 7, 8, 15])
def test_a_tiny_budget_is_spent_exactly(evaluations):
    results = run(**NATIVE, problem="f1", evaluations=evaluations, runs=3)
    assert results.curves["evaluations"].iloc[-1] == evaluations


def test_a_generation_has_the_default_count_of_offspring():
    problem = {"name": "rastrigin", "variables": 10}
    assert cell(**NATIVE | {"generations": 3}, problem=problem, runs=2)["evaluations"] == 4 * 10


@pytest.mark.parametrize(
    ("settings", "variables", "message"),
    [
        ({}, 101, "cma takes at most 100 variables, and the problem has 101"),
        ({"offspring": 3}, 2, "offspring from 4 to 10,000, got 3"),
        ({"offspring": 0}, 2, "offspring from 4"),
        ({"offspring": 10**9}, 2, "offspring from 4"),
        ({"sigma": 0}, 2, "sigma from"),
        ({"sigma": 2}, 2, "as a share of each range, got 2"),
        ({"population": 20}, 2, "population"),
    ],
)
def test_refusals(settings, variables, message):
    config = NATIVE | {"algorithm": {"name": "cma", **settings}}
    with pytest.raises(InputError, match=message):
        run(**config, problem={"name": "f1", "variables": variables}, evaluations=2)


def test_pauses_and_workers_change_no_byte(gamo, monkeypatch):
    problems = [{"name": "f3", "variables": 1, "alignment": "random"}, {"name": "f4", "variables": 3}]
    config = write_config(**NATIVE, problem=problems, evaluations=150, runs=4)
    gamo("run", config, "--jobs", 1, "--no-plots", "--out", "whole")
    monkeypatch.setattr("gamo_cli.workers.dispatch._SECONDS_WORTH_A_POOL", 0)
    gamo("run", "whole/config.yaml", "--jobs", 2, "--no-plots", "--out", "workers")
    monkeypatch.setattr(pieces, "_SECONDS_TO_A_PAUSE", -1)
    gamo("run", config, "--jobs", 1, "--no-plots", "--out", "paused")
    assert table_bytes("whole") == table_bytes("workers") == table_bytes("paused")
