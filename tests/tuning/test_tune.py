"""gamo tune: what it searches, what it spends, and that it claims only what fresh runs show."""

import shutil
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import own_algorithms
import pytest
import yaml
from helpers import read, table_bytes, untimed, write_config
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gamo_cli
from gamo_cli import InputError, Range
from gamo_cli.algorithms.ranges import NearOne
from gamo_cli.experiments.blocks import Block
from gamo_cli.reading.fields import chance
from gamo_cli.tuning.answer import answer_in
from gamo_cli.tuning.dimensions import Scale
from gamo_cli.tuning.racing import ROUNDS, Race

ONEMAX = {"name": "onemax", "bits": 4, "variables": 4, "target": 8}
QUICK = {"algorithm": "es", "problem": ONEMAX, "representations": "brg", "evaluations": 40, "runs": 30}


def tune(tuning_runs=200, metric=None, **config):
    return gamo_cli.tune(QUICK | config, tuning_runs=tuning_runs, metric=metric, jobs=1)


def said(tuning):
    return " ".join(str(tuning).split())


@pytest.mark.parametrize("metric", ["fitness", "online"])
def test_it_finds_the_rate_that_the_exact_chain_prefers(metric):
    config = QUICK | {"problem": {"name": "onemax", "bits": 8, "target": 128}, "representations": "sb"}
    chosen = tune(3000, metric, **config).best["algorithm"][0]["mutation_rate"]
    rates = [chosen, *np.geomspace(0.25 / 8, 0.5, 15)]
    exact = gamo_cli.run(config | {"algorithm": {"name": "es", "mutation_rate": rates}, "method": "exact"}, jobs=1)
    at_chosen, *others = exact.summary[metric]
    assert at_chosen > max(others) - 0.25 * np.ptp(others)


def test_the_command_writes_an_answer_that_runs(gamo):
    families = ["sb", {"name": "random-gray", "seed": [4, 5]}, "native"]
    config = write_config(**QUICK | {"algorithm": None, "generations": None, "representations": families})
    plan = gamo("tune", config, "--dry-run").stdout
    assert "de: population 4 to 200" in plan and not Path("results").exists()
    printed = gamo("tune", config, "--tuning-runs", 300, "--jobs", 1)
    assert len(untimed(printed.output).splitlines()) <= 40 and "Note" not in printed.output
    folder = Path("results/c-tuned")
    tried, ranking, summary = (read(folder / f"{name}.csv") for name in ("tuning", "ranking", "summary"))
    assert tried.groupby("representation")["runs"].sum().to_dict() == {"sb": 300, "random-gray": 300, "native": 300}
    assert set(tried["algorithm"]) == {"sa", "es", "ga", "chc", "climber", "de", "cma"}
    assert not tried.drop(columns=["runs", "score", "score_se"]).duplicated().any()
    assert tried["tournament_size"][tried["selection"] == "roulette"].isna().all()
    assert summary["algorithm"].tolist() == ["tuned"] * 4 + ["defaults"] * 4 + ["random-search"] * 4
    assert set(summary["runs"]) == {30} and set(summary["evaluations"]) == {40}
    assert len(ranking) == len(read(folder / "comparisons.csv")) == 3

    gamo(*printed.stdout.split("Next: gamo ")[1].splitlines()[0].split(), "--no-plots", "--out", "best")
    assert f"gamo report {folder}\n" in printed.stdout
    assert printed.stdout.endswith(f"gamo export {folder / 'best.yaml'} > exported.py\n")
    [(_, best)] = read("best/summary.csv").iterrows()
    assert ranking["representation"][0].startswith(best["representation"])
    assert best["online"] in summary["online"][summary["algorithm"] == "tuned"].tolist()
    assert "tuned on onemax" in str(gamo_cli.compare(folder)) and (folder / "fitness.png").is_file()


def test_what_is_set_stays_and_a_small_sweep_is_tried_whole():
    fixed = {"name": "ga", "selection": "tournament", "crossover": "uniform", "crossover_rate": 0.5, "elitism": 1}
    sweep = fixed | {"tournament_size": [2, 4], "population": [4, 8, 12], "mutation_rate": "1/L"}
    tried = tune(algorithm=sweep).tried
    assert sorted(zip(tried["tournament_size"], tried["population"], strict=True)) == [
        (size, population) for size in (2, 4) for population in (4, 8, 12)
    ]
    tried = tune(algorithm=fixed | {"population": [4, 8]}).tried
    assert set(tried["population"]) == {4, 8} and tried["mutation_rate"].nunique() > 5
    assert [set(tried[key]) for key in ("crossover", "crossover_rate", "elitism")] == [{"uniform"}, {0.5}, {1}]


def test_a_tournament_size_draws_no_warning_while_the_selection_is_open(gamo):
    config = write_config(**QUICK | {"algorithm": {"name": "ga", "tournament_size": 5}, "generations": None})
    assert "no effect" not in gamo("tune", config, "--dry-run").output
    assert "no effect" in gamo("run", config, "--dry-run").output


def test_the_defaults_win_a_tie():
    flat = {"function": lambda x: 0 * x[:, 0], "bounds": [0, 1], "bits": 6}
    tuning = tune(algorithm=["ga", "es"], problem=flat, representations=["sb", "brg"])
    assert tuning.tried.query("is_chosen")["is_default"].all()
    assert "Tuning gained nothing" in said(tuning) and "Use " not in said(tuning)


def test_no_run_of_the_tuning_is_reported(computed):
    tuning = tune(seed=7)
    fresh = {block.cell.fingerprint for block in computed if block.cell.seed == 7}
    assert len(fresh) <= 3 and len(computed) > 20 and len(tuning.runs) == 90


def test_luck_in_tuning_makes_no_winner(monkeypatch):
    """The two codes are the same in distribution. Each race ends at a setting by chance, as the worst tuner's would."""
    rng, trials = np.random.default_rng(0), 40
    monkeypatch.setattr("gamo_cli.tuning.study.ROUNDS", ROUNDS[:1])
    monkeypatch.setattr(Race, "winner", lambda race: race.entries[rng.integers(len(race.entries))])
    config = {"problem": ONEMAX | {"alignment": "random"}, "representations": ["brg", "shifted-gray"], "runs": 150}
    winners = sum(tune(60, seed=seed, **config).comparison.pairs["verdict"][0] == "better" for seed in range(trials))
    assert stats.binom.sf(winners - 1, trials, 0.05) > 0.001


def test_a_code_whose_race_went_badly_takes_its_rivals_setting(monkeypatch):
    def best_and_then_worst(race):
        if not races:
            races.append(race)
            return race.entries[0]
        race._entries = {entry.setting.identity: entry for entry in race.entries[-1:]}
        return race.entries[0]

    races = []
    monkeypatch.setattr(Race, "winner", best_and_then_worst)
    config = {"problem": ONEMAX | {"alignment": "random"}, "representations": ["brg", "shifted-gray"], "runs": 400}
    chosen = tune(**config).tried.query("is_chosen")
    assert chosen["representation"].tolist() == ["brg", "shifted-gray"] and chosen["mutation_rate"].nunique() == 1
    assert chosen["runs"].iloc[1] == 0 < chosen["runs"].iloc[0]


def test_the_same_bytes_after_a_stop_and_on_workers(gamo, monkeypatch, computed):
    shutil.copy(own_algorithms.__file__, "mine.py")
    config = write_config(**QUICK | {"algorithm": ["sa", "mine.py:BudgetAnnealing"], "generations": None})
    flags = ["--tuning-runs", 150, "--no-plots"]
    gamo("tune", config, *flags, "--jobs", 1, "--out", "whole")
    total, compute = len(computed), Block.compute

    def stopping(block):
        if len(computed) == total // 2:
            raise KeyboardInterrupt
        return compute(block)

    computed.clear()
    with monkeypatch.context() as patch:
        patch.setattr(Block, "compute", stopping)
        gamo("tune", config, *flags, "--jobs", 1, "--out", "stopped", exits=130)
    assert gamo("tune", config, *flags, "--jobs", 1, "--out", "stopped").stderr.count("Carrying on") == 1
    assert len(computed) == total and not Path("stopped/.gamo-work").exists()
    monkeypatch.setattr("gamo_cli.workers.dispatch._SECONDS_WORTH_A_POOL", 0)
    gamo("tune", "whole/config.yaml", *flags, "--jobs", 2, "--out", "workers")
    assert table_bytes("whole") == table_bytes("stopped") == table_bytes("workers")
    gamo("tune", config, *flags, "--jobs", 1, "--out", "whole")
    assert "different experiment" in gamo("tune", config, "--out", "whole", exits=2).stderr


def test_a_slow_function_is_told_its_cost_and_keeps_its_cache(monkeypatch, caplog):
    calls = []
    monkeypatch.setattr("gamo_cli.objective.slow.planning.SLOW_SECONDS", 0)
    slow = {
        "function": lambda x: calls.append(x[0]) or abs(x[0] - 3),
        "bounds": [0, 15],
        "bits": 4,
        "vectorized": False,
    }
    tune(60, problem=slow, evaluations=10, runs=5)
    assert "750 evaluations" in caplog.text and "lower --tuning-runs (to 60 at the least)" in caplog.text
    assert len(calls) < 60 and "Carrying on" not in caplog.text


class Fussy(own_algorithms.OnePlusOne):
    mutation_rate: Annotated[float, Range(0.3, 0.5)] = 0.5
    style: Literal["plain", "refused"] = "plain"

    def start(self, state, rng):
        if self.style == "refused":
            raise ValueError("not that")


def test_a_class_of_the_users_is_tuned_over_its_own_ranges(caplog):
    tuning = tune(600, algorithm=Fussy, runs=100)
    assert tuning.tried["mutation_rate"].between(0.3, 0.5).all() and set(tuning.tried["style"]) == {"plain"}
    assert "could not run" in caplog.text and "not that" in caplog.text
    assert "Tuning helped" in said(tuning) and "Fussy: mutation_rate 0.3 to 0.5; style plain or refused." in said(
        tuning
    )
    again, fresh = gamo_cli.run(tuning.best, jobs=1).summary, tuning.summary
    assert again["online"][0] == fresh["online"][0]


def test_several_problems_get_one_setting_by_rank(gamo):
    huge = {"name": "f1", "bounds": [-1e6, 1e6]}
    config = write_config(**QUICK | {"problem": [ONEMAX, huge], "generations": None, "representations": ["ubl", "brg"]})
    printed = gamo("tune", config, "--tuning-runs", 201, "--no-plots", "--jobs", 1, "--runs", 60).stdout
    assert "Use brg: on rank" in printed and "200 runs of tuning" in printed
    best = yaml.safe_load(Path("results/c-tuned/best.yaml").read_text())
    assert [len(best[key]) for key in ("algorithm", "problem", "representations")] == [1, 2, 1]
    assert read("results/c-tuned/overall.csv")["representation"][0] == "brg"


def test_the_ranges_cover_every_problem_in_any_order(gamo):
    def ranges(*problems):
        config = write_config(**QUICK | {"algorithm": ["sa", "es"], "problem": list(problems), "generations": None})
        return gamo("tune", config, "--dry-run").stdout.split("Ranges for")[1].splitlines()[1:3]

    tiny, wide = {"name": "onemax", "bits": 2, "target": 1}, "schwefel"
    (narrow, _), (hot, rates), both = ranges(tiny), ranges(wide), ranges(tiny, wide)
    assert both == ranges(wide, tiny) and both[1] == rates and "8/L" in rates
    assert both[0].split()[2:5] == [narrow.split()[2], "to", hot.split()[4]]


def test_a_label_with_a_comma_stays_whole():
    words = said(tune(120, problem=ONEMAX | {"label": "beam, steel", "target": [7, 8]}))
    assert "the problems beam, steel (target 7) and beam, steel (target 8)." in words


class Undecided(own_algorithms.OnePlusOne):
    size: Annotated[int, Range(1, 9)]


def test_a_range_needs_a_default():
    with pytest.raises(InputError, match=r"size: this key is required.* give the field a default"):
        tune(algorithm={"class": Undecided})


def test_the_figures_name_each_representations_algorithm():
    tuning = tune(120, algorithm=["es", "de"], representations=[{"name": "random-gray", "seed": [1, 2]}, "native"])
    chosen = tuning.tried[tuning.tried["is_chosen"]]["algorithm"].tolist()
    rows = [[label.get_text() for label in axes.get_yticklabels()] for axes in tuning.plot("online").axes[:3]]
    names = ["random-gray (seed 1)", "random-gray (seed 2)", "native"]
    assert rows[0] == rows[1] == [f"{names[0]}, es", f"{names[1]}, es", f"native, {chosen[1]}"] and rows[2] == names


def test_no_rate_is_raced_twice_under_two_spellings():
    assert len(tune(algorithm={"name": "es", "mutation_rate": [None, "1/L", 0.0625, "2/L", 0.125]}).tried) == 2


def test_the_verdict_says_that_it_is_of_one_grid_and_one_table():
    tables = ["sb", {"name": "random-gray", "seed": 1}]
    words = said(tune(60, representations=tables))
    assert "this grid only" in words and "one drawn table" in words
    assert "this grid only" not in said(tune(60, representations=tables, problem=ONEMAX | {"alignment": "random"}))


def test_best_yaml_holds_a_level_rival_if_only_that_beats_random_search(monkeypatch):
    def with_a_lucky_baseline_for_the_leader(results, contenders):
        leader = answer_in(results, contenders).ranking.treatments[0].name
        is_lucky = (results.runs["algorithm"] == "random-search") & (results.runs["representation"] == leader)
        results.runs.loc[is_lucky, "best_fitness"] = 0.0
        return answer_in(results, contenders)

    monkeypatch.setattr("gamo_cli.tuning.job.answer_in", with_a_lucky_baseline_for_the_leader)
    monkeypatch.setattr("gamo_cli.tuning.plan._search_of", lambda family, _: family.name)  # or they are tuned as one
    twins = [{"name": "brg", "label": label} for label in "ab"]
    fixed = {"name": "es", "mutation_rate": "2/L"}
    tuning = tune(metric="best_fitness", algorithm=fixed, problem="f1", representations=twins, evaluations=300)
    assert "a does worse than random-search, while b beats it" in said(tuning)
    assert tuning.best["representations"][0]["label"] == "b" and "nothing to recommend" not in said(tuning)


class Late(own_algorithms.OnePlusOne):
    score: Annotated[int, Range(10, 20)] = 10
    most: int = 20

    def ask(self, state, rng):
        if self.score > self.most and state["generation"][0] > 35:
            raise ValueError("diverged")
        return super().ask(state, rng)


def test_a_field_keeps_its_column_and_a_late_failure_names_its_setting():
    assert tune(algorithm=Late).tried["algorithm_score"].between(10, 20).all()
    with pytest.raises(InputError, match=r"diverged\nThat was with .*score (1[6-9]|20), most 15"):
        tune(algorithm={"class": Late, "most": 15})


def test_a_budget_in_generations_is_the_same_evaluations_for_all(caplog):
    assert set(tune(algorithm="ga", evaluations=None, generations=2).summary["evaluations"]) == {90}
    assert "each gets 90 evaluations" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"tuning_runs": 5, "algorithm": ["es", "ga"]}, "The least that will do is --tuning-runs 120"),
        ({"algorithm": "random-search"}, "nothing to tune"),
        ({"metric": "evals_to_optimum", "problem": "f4"}, "known optimum"),
        ({"metric": "best"}, "unknown metric"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(InputError, match=words):
        tune(**arguments)


@given(
    st.sampled_from(
        [Range(4, 200, True), Range(0, 10), Range(0.0, 1.0), Range("0.25/L", "8/L", True), NearOne(0.9, 0.9999, True)]
    ),
    st.floats(0, 1),
)
def test_a_drawn_value_is_in_its_range_and_near_its_position(searched, position):
    scale = Scale(searched, 100)
    value = scale.value_at(position)
    assert chance(searched.low, 100) <= chance(value, 100) <= chance(searched.high, 100)
    assert type(value) is type(searched.low) and abs(scale.position_of(value) - position) < 0.05
