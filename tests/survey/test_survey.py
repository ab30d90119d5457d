import json
from pathlib import Path

import numpy as np
import pytest
from helpers import read, run
from scipy import stats

from gamo_cli import locality, representation
from gamo_cli.algorithms import EvolutionStrategy
from gamo_cli.markov.chains import Chain, StrategyChain
from gamo_cli.survey.batches import Batch
from gamo_cli.survey.sampling import every_code, sample_codes


def test_a_sample_spans_the_whole_range_of_locality():
    specimens = sample_codes(5, 300, seed=0)
    measured = [locality(specimen.table) for specimen in specimens]
    assert len({tuple(specimen.table) for specimen in specimens}) == 300
    values = [row["point_locality"] for row in measured]
    assert (min(values), max(values)) == (6.2, 16) and np.histogram(values, 10)[0].min() >= 10
    assert sum(row["is_gray"] for row in measured) >= 30


@pytest.mark.parametrize("steps", [0, 1, 16, 18, 995])
def test_leaping_over_generations_is_stepping_through_them(steps):
    costs = np.random.default_rng(0).integers(0, 8, (8, 3)).astype(float)
    chain = StrategyChain(EvolutionStrategy(mutation_rate=0.002), costs)  # slow, so that every step shows
    start, generations = np.full(costs.shape, 1 / 8), range(1, steps + 1)
    assert chain.leap(start, generations) == pytest.approx(Chain.leap(chain, start, generations), rel=1e-10)


def test_all_3_bit_codes():
    assert len({tuple(specimen.table) for specimen in every_code(3)}) == 40_320


def test_a_survey_agrees_with_gamo_run_on_a_saved_code(gamo):
    assert "30 distinct codes of 3 bits" in gamo("survey", "--bits", 3, "--samples", 30, "--out", "s").stdout
    survey = read("s/survey.csv")
    assert len(survey) == 60 and Path("s/scatter_es.png").exists()
    Path("code.csv").write_text(gamo("table", "--survey", "s", "--code", 11).stdout)
    problem = {"name": "onemax", "bits": 3, "target": range(8)}
    for row, early in zip(survey[survey["code"] == 11].itertuples(), (100, 5), strict=True):
        assert representation("code.csv").table.tolist() == json.loads(row.table)
        results = run(algorithm=row.algorithm, problem=problem, representations="code.csv", method="exact")
        curves = results.curves
        assert row.early_fitness == pytest.approx(curves[curves["generation"].between(1, early)]["fitness"].mean())
        assert [row.final_fitness, row.final_at_optimum] == pytest.approx(
            results.summary[["fitness", "at_optimum"]].mean().tolist()
        )
        assert row.local_optima == np.mean([locality("code.csv", target=a)["local_optima"] for a in range(8)])
    correlations = read("s/correlations.csv").query("subset == 'all'").dropna()
    assert len(correlations) > 20
    for row in correlations.itertuples():
        codes = survey[survey["algorithm"] == row.algorithm]
        assert row.spearman == pytest.approx(stats.spearmanr(codes[row.metric], codes[row.performance]).statistic)
        assert -1 <= row.low <= row.high <= 1
    assert "no code 30" in gamo("table", "--survey", "s", "--code", 30, exits=2).stderr


def test_every_2_bit_code_repeatably(gamo, blank_figures):
    gamo("survey", "--bits", 2, "--all", "--out", "s")
    first = Path("s/survey.csv").read_bytes()
    gamo("survey", "--bits", 2, "--all", "--out", "s")
    assert Path("s/survey.csv").read_bytes() == first and len(read("s/survey.csv")) == 2 * 24
    assert "different experiment" in gamo("survey", "--bits", 3, "--samples", 8, "--out", "s", exits=2).stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--bits", 4, "--all"], "works to 3 bits"), (["--bits", 2], "--all"), (["--bits", 8], "2<=x<=7")],
)
def test_limits(gamo, flags, cause):
    assert cause in gamo("survey", *flags, exits=2).stderr


def test_the_ga_in_a_survey_is_that_of_gamo_run(gamo):
    assert "ga final_fitness" in gamo("survey", "--bits", 3, "--samples", 8, "--ga", "--seed", 4, "--out", "s").stdout
    row = read("s/survey.csv").query("algorithm == 'ga' and family == 'ubl'").iloc[0]
    problem = {"name": "onemax", "bits": 3, "variables": 4, "target": range(8)}
    results = run(algorithm="ga", problem=problem, representations=row["table"], generations=40, runs=80, seed=4)
    early = results.curves.query("1 <= generation <= 5")["fitness"].mean()
    assert [4 * row.early_fitness, 4 * row.final_fitness, row.final_at_optimum] == pytest.approx(
        [early, *results.summary[["fitness", "at_optimum"]].mean()]
    )
    assert row.crossover_drift == locality("ubl", 3)["crossover_drift"] and Path("s/scatter_ga.png").exists()


def test_an_interrupted_survey_computes_no_batch_twice(gamo, monkeypatch, blank_figures):
    done, compute = [], Batch.compute

    def interrupt_the_third(batch):
        done.append(batch.number)
        if len(done) == 3:
            raise KeyboardInterrupt
        return compute(batch)

    flags = ["survey", "--bits", 4, "--samples", 100, "--jobs", 1, "--out"]
    gamo(*flags, "whole")
    monkeypatch.setattr(Batch, "compute", interrupt_the_third)
    gamo(*flags, "resumed", exits=130)
    gamo(*flags, "resumed")
    assert done == [0, 32, 64, 64, 96] and not Path("resumed/.gamo-work").exists()
    assert Path("resumed/survey.csv").read_bytes() == Path("whole/survey.csv").read_bytes()
