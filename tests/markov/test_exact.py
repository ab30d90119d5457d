"""The chains against dense matrices and known values, and the simulators against the chains."""

import math

import numpy as np
import pytest
from helpers import CONFIGS, ERRORS, cell, run, write_config
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gamo_cli
from gamo_cli.experiments import cells


def random_case(seed):
    rng = np.random.default_rng(seed)
    bits, variables = [(2, 1), (4, 1), (5, 1), (6, 1), (3, 2), (3, 3)][rng.integers(6)]
    temperature, cooling = float(rng.choice([0, 1, 5, 40])), float(rng.choice([1, 0.99, 0.9]))
    algorithm = {"name": "es", "mutation_rate": rng.uniform(0.05, 0.6)}
    tables = [rng.permutation(2**bits).tolist() for _ in range(2)]
    stages = [{"use": tables[0], "until": 7}, {"use": "random", "every": 4, "until": 21}, {"use": tables[1]}]
    return {
        "algorithm": algorithm if seed % 2 else {"name": "sa", "temperature": temperature, "cooling": cooling},
        "problem": {"name": "onemax", "bits": bits, "variables": variables, "target": int(rng.integers(2**bits))},
        "representations": [{"schedule": stages} if seed % 3 == 0 else tables[0]],
        "generations": 60,
    }


@pytest.mark.parametrize(
    ("seed", "runs", "at_once"),
    [(seed, 30_000, 30_000) for seed in range(24)]
    + [(seed, 2400, 30) for seed in range(8)]
    + [(seed, 200, 1) for seed in range(4)],
)
def test_simulation_follows_the_chain_along_whole_curves(seed, runs, at_once, monkeypatch):
    config = random_case(seed)
    if at_once < runs:  # long enough for moves to become rare
        config["generations"] = 300
        monkeypatch.setattr(cells, "_SHORT_GENOMES_IN_BLOCK", at_once)
        monkeypatch.setattr(cells, "_GENOMES_IN_BLOCK", at_once)
    simulated, exact = run(**config, runs=runs, save_runs=False), run(**config, method="exact")
    assert list(simulated.curves) == list(exact.curves) and list(simulated.summary) == list(exact.summary)
    hits = np.rint(simulated.curves["at_optimum"] * runs)
    chain = stats.binom(runs, exact.curves["at_optimum"])
    assert np.minimum(chain.cdf(hits), chain.sf(hits - 1)).min() > 1e-6
    rare = 10 / runs  # where all but a few runs agree, the standard error says too little
    for ours, truth, columns in (
        (simulated.curves, exact.curves, ["fitness", "solved_share"]),
        (simulated.summary, exact.summary, ["online", "hit_rate", "evals_to_optimum", "ert"]),
    ):
        for column in columns:
            assert ((ours[column] - truth[column]).abs() <= ERRORS * ours[f"{column}_se"] + rare).all(), column
            assert (truth[f"{column}_se"] == 0).all()


def dense_step(table, target, algorithm, generation):
    size, bits = len(table), len(table).bit_length() - 1
    proposed, moved = np.zeros((2, size, size))
    for here in range(size):
        for there in range(size):
            flips, gain = (here ^ there).bit_count(), abs(table[here] - target) - abs(table[there] - target)
            if algorithm["name"] == "es":
                rate = algorithm["mutation_rate"]
                proposed[here, there], accepted = rate**flips * (1 - rate) ** (bits - flips), gain > 0
            else:
                heat = algorithm["temperature"] * algorithm["cooling"] ** (generation - 1)
                proposed[here, there] = (flips == 1) / bits
                accepted = 1 if gain >= 0 else math.exp(gain / heat) if heat else 0
            moved[here, there] += proposed[here, there] * accepted
            moved[here, here] += proposed[here, there] * (1 - accepted)
    return proposed, moved


ALGORITHMS = st.one_of(
    st.fixed_dictionaries({"name": st.just("es"), "mutation_rate": st.floats(0.05, 0.95)}),
    st.fixed_dictionaries(
        {"name": st.just("sa"), "temperature": st.sampled_from([0, 2, 9]), "cooling": st.sampled_from([1, 0.8])}
    ),
)


@given(st.permutations(range(8)), st.permutations(range(8)), st.integers(0, 7), ALGORITHMS, st.booleans())
def test_chain_equals_dense_matrices(first, second, target, algorithm, switches):
    schedule = {"schedule": [{"use": first, "until": 4}, {"use": second}]}
    problem = {"name": "onemax", "bits": 3, "target": target}
    results = run(
        algorithm=algorithm,
        problem=problem,
        representations=[schedule if switches else first],
        generations=9,
        method="exact",
    )
    fitness, away = 7 - np.abs(np.arange(8) - target), np.arange(8) != target  # by phenotype, which a switch keeps
    state = np.full(8, 1 / 8)
    searching, curve, evaluated, hits = state * away, [state @ fitness], [state @ fitness], [1 / 8]
    for generation in range(1, 10):
        table = second if switches and generation > 4 else first
        order = np.ix_(np.argsort(table), np.argsort(table))
        proposed, moved = (matrix[order] for matrix in dense_step(table, target, algorithm, generation))
        evaluated.append(state @ proposed @ fitness)
        state, searching = state @ moved, searching @ moved
        curve.append(state @ fitness)
        hits.append(searching[target])
        searching = searching * away
    row, spent = results.summary.iloc[0], np.dot(hits, np.arange(1, 11))
    assert results.curves["fitness"].tolist() == pytest.approx(curve)
    expected = [
        state[target],
        np.mean(evaluated),
        sum(hits),
        spent / sum(hits),
        (spent + 10 * searching.sum()) / sum(hits),
    ]
    assert row[["at_optimum", "online", "hit_rate", "evals_to_optimum", "ert"]].tolist() == pytest.approx(expected)
    if algorithm["name"] == "es":
        remaining = np.linalg.solve(np.eye(7) - moved[np.ix_(away, away)], np.ones(7))
        assert row["expected_evals"] == pytest.approx(spent + searching[away] @ (10 + remaining))


def test_known_exact_values():
    def solved(name):
        return gamo_cli.run(CONFIGS / name, overrides={"method": "exact"}).summary

    assert solved("sa_a31.yaml")["at_optimum"].round(3).tolist() == [1, 1, 1, 0.209]
    assert solved("sa_a15.yaml")["at_optimum"].round(3).tolist() == [0.607, 1, 1, 0.746]
    es = solved("es_table.yaml")
    assert [float(f"{x:.4g}") for x in es["evals_to_optimum"]] == [
        17.52,
        23.75,
        28.27,
        185.5,
        104.1,
        21.38,
        23.28,
        124.3,
    ]
    assert round(es["expected_evals"][4], 1) == 1467.9


def test_an_es_that_cannot_move_never_arrives():
    row = cell(algorithm={"name": "es", "mutation_rate": 0}, problem="onemax", generations=3, method="exact")
    assert row["expected_evals"] == math.inf and row["hit_rate"] == 1 / 32


@pytest.mark.parametrize(
    ("algorithm", "problem"), [("sa", {"name": "f2", "bits": 8}), ("es", {"name": "f1", "bits": 4})]
)
def test_wide_genomes_of_real_problems(algorithm, problem):
    config = {"algorithm": algorithm, "problem": problem, "representations": "brg", "generations": 10}
    simulated, exact = cell(**config, runs=20_000, save_runs=False), cell(**config, method="exact")
    for column in ("fitness", "online"):
        assert abs(simulated[column] - exact[column]) <= ERRORS * simulated[f"{column}_se"]


@pytest.mark.parametrize("algorithm", ["sa", "es"])
def test_unary_and_infeasible_points(algorithm):
    def cost(x):
        return np.where(x[:, 0] > 4, np.inf, (x[:, 0] - 2) ** 2)

    problem = {"function": cost, "bounds": [0, 7], "bits": 3, "optimum": 0}
    config = {"algorithm": algorithm, "problem": problem, "representations": "unary", "generations": 4}
    simulated, exact = cell(**config, runs=20_000, save_runs=False), cell(**config, method="exact")
    for column in ("fitness", "feasible", "at_optimum", "hit_rate"):
        assert abs(simulated[column] - exact[column]) <= ERRORS * simulated[f"{column}_se"]


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({"algorithm": "ga"}, "no chain for ga"),
        ({"problem": {"name": "f4", "variables": 1}}, "noisy"),
        ({"problem": {"name": "onemax", "bits": 19}}, "18 bits"),
        ({"algorithm": "es", "problem": {"name": "onemax", "bits": 13}}, "12 bits"),
    ],
)
def test_refuses_and_says_to_simulate(gamo, config, cause):
    message = gamo("run", write_config(**config), "--method", "exact", exits=2).stderr
    assert cause in message and "Simulate it instead" in message
