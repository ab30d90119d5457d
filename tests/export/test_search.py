"""An exported file's `search` is gamo's algorithm, and calls the function as gamo does."""

import importlib
import math
import pkgutil
import random
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import CONFIGS, ERRORS, ROOT, assert_same_mean, run

from gamo_cli.algorithms import ALGORITHMS
from gamo_cli.algorithms.ask_tell.base import Space
from gamo_cli.algorithms.ask_tell.instances import new_instance
from gamo_cli.algorithms.cma import Cma
from gamo_cli.experiments.config import load_problem
from gamo_cli.export import standalone
from gamo_cli.export.standalone import costs, searching

BUILT_IN = [kind.name for kind in ALGORITHMS if not kind.keyed]
ON_LEVELS = ("de", "cma")
PAIR = {"a": {"integer": [-3, 4]}, "b": {"real": [0, 1], "bits": 3}}
WHOLE = {"x": {"integer": [0, 7], "count": 3}}
FLAGS = {"x": {"choice": [False, True], "count": 4}}
UNNAMED = {"variables": 3, "bounds": [-1, 2], "bits": 3}


class Exported:
    """A model and its config, written to files and exported."""

    def __init__(self, gamo, model, problem, code="brg", algorithm="es", flags=(), **config):
        Path("model.py").write_text(f"import math\nimport numpy as np\n{model}\n", encoding="utf-8")
        self.problem = {"function": "model.py:cost", **problem}
        self.config = {"problem": self.problem, "representations": [code], "algorithm": algorithm, **config}
        Path("c.yaml").write_text(yaml.safe_dump(self.config, sort_keys=False))
        result = gamo("export", "c.yaml", *flags)
        Path("exported.py").write_text(result.stdout, encoding="ascii")
        self.said = result.stderr
        self.names = runpy.run_path("exported.py")

    @property
    def function(self):
        return runpy.run_path("model.py")["cost"]

    def search(self, evaluations=60, seed=1):
        return self.names["search"](self.function, evaluations, random.Random(seed))


@pytest.fixture
def export(gamo, in_empty_folder):
    return lambda *arguments, **options: Exported(gamo, *arguments, **options)


def recording(function, results):
    def recorded(*positional, **named):
        results.append(function(*positional, **named))
        return results[-1]

    return recorded


def test_the_modules_run_as_they_are():
    for module in pkgutil.iter_modules(standalone.__path__):
        importlib.import_module(f"{standalone.__name__}.{module.name}")
    assert searching.search(lambda x: abs(x[0] - 3) + abs(x[1] - 7), 2000, random.Random(1)) == ([3, 7], 0)


# The algorithms

RUGGED = "def cost(a, b, c):\n    return abs(a - 21) + abs(b - a + 9) + abs(c - 3) + 4 * (a % 3)"
TRIPLE = {"variables": {"a": {"integer": [0, 31]}, "b": {"integer": [0, 26]}, "c": {"integer": [0, 15]}}}
GA = {"name": "ga", "population": 6, "mutation_rate": "0.5/L"}


@pytest.mark.parametrize(
    ("code", "algorithm"),
    [
        ("brg", {"name": "sa", "temperature": 30, "cooling": 0.93}),
        ("native", {"name": "sa", "temperature": "auto", "cooling": "auto"}),
        ("sb", {"name": "es", "mutation_rate": "2/L"}),
        ("native", "es"),
        ("brg", GA | {"elitism": 3}),
        ("sb", GA | {"population": 5, "crossover": "two-point", "elitism": 0, "crossover_rate": 0.5}),
        ("native", GA | {"selection": "tournament", "tournament_size": 3, "crossover": "uniform"}),
        ("brg", {"name": "chc", "population": 5}),
        ("sb", {"name": "chc", "population": 2, "divergence": 0.2}),
        ("brg", "climber"),
        ("native", {"name": "de", "population": 5, "weight": 0.8, "crossover_rate": 0.3}),
        ("native", "cma"),
        ("ngg", "random-search"),
    ],
    ids=lambda value: "-".join(map(str, value.values())) if isinstance(value, dict) else value,
)
def test_each_search_is_as_gamos(export, code, algorithm):
    """The mean of all a run's values shows a wrong operator sooner than its best does."""
    exported = export(RUGGED, TRIPLE, code, algorithm, evaluations=70)
    seen = []
    function = recording(exported.function, seen)
    bests = [exported.names["search"](function, rng=random.Random(seed))[1] for seed in range(400)]
    values = np.reshape(seen, (400, 70))
    ours = run(**exported.config, runs=3000).runs
    assert bests == values.min(axis=1).tolist()
    assert_same_mean(bests, ours.best_fitness)
    assert_same_mean(values.mean(axis=1), ours.online)


@pytest.mark.parametrize(
    "algorithm", [{"name": "sa", "temperature": 1e308, "cooling": 1}, GA, {"name": "chc", "population": 4}], ids=str
)
def test_violations_lead_as_in_gamo(export, algorithm):
    model = "def cost(a, b, c):\n    return a + b, [abs(a - 21) ** 3 - 8, abs(b - 12) + abs(c - 3) - 3]"
    exported = export(model, TRIPLE | {"constrained": True, "goal": "max"}, algorithm=algorithm, evaluations=50)
    violations = []
    values = []
    function = exported.function
    for seed in range(400):
        seen = []
        values.append(exported.names["search"](recording(function, seen), rng=random.Random(seed))[1])
        violations.append(min(max(first, 0) + max(second, 0) for _, (first, second) in seen))
    ours = run(**exported.config, runs=3000).runs
    assert_same_mean(np.log1p(violations), np.log1p(ours.violation))
    assert_same_mean(np.maximum(values, 0), ours.best_fitness.clip(lower=0))


def genomes_tried(exported, costs_in_turn):
    """Run the algorithm on scripted costs, which show rules that a mean would hardly feel."""
    genomes = []

    def scripted(genome):
        genomes.append(genome)
        return costs_in_turn[len(genomes) - 1]

    with exported.names["EvaluationBudget"](scripted, len(costs_in_turn)) as budget:
        exported.names["run_algorithm"](budget.evaluate, random.Random(1))
    return np.array(genomes)


def test_the_es_does_not_drift_on_a_plateau(export):
    genomes = genomes_tried(export(RUGGED, TRIPLE), [0] * 1001)
    flips = (genomes[1:] != genomes[0]).sum()
    assert abs(flips - 1000) < ERRORS * math.sqrt(1000)


def test_the_whole_elite_breeds_on(export):
    algorithm = GA | {"elitism": 3, "mutation_rate": 0, "crossover_rate": 0}
    genomes = genomes_tried(export(RUGGED, TRIPLE, algorithm=algorithm), [1, 0, 1, 0, 0, 1] + [2] * 120)
    assert set(map(tuple, genomes[-60:])) == set(map(tuple, genomes[[1, 3, 4]]))


def test_the_wheel_weighs_by_violation_only_while_nothing_is_feasible(export):
    names = export(RUGGED, TRIPLE, algorithm="ga").names
    violated = [costs.cost_of_violation(violation) for violation in (1, 91, 101)]
    counts = np.bincount(names["select"]([*violated, math.inf], 4400, random.Random(1)))
    assert len(counts) == 2 and abs(counts[1] - 400) < ERRORS * math.sqrt(400)
    assert set(names["select"]([*violated, 7, 7], 50, random.Random(1))) == {3, 4}


@pytest.mark.parametrize(("divergence", "cycle"), [(0.3, [4] + [2] * 4), (0.7, [10] + [5] * 6)])
def test_chc_mates_and_restarts_by_its_threshold(export, divergence, cycle):
    """On 14 bits, a restart sets the threshold to 2. A pair 4 apart mates at 1 and 0, and one 10 apart at 2 too."""
    exported = export(RUGGED, TRIPLE, algorithm={"name": "chc", "population": 2, "divergence": divergence})
    genomes = genomes_tried(exported, [0] * 60)
    distances = (genomes != genomes[0]).sum(axis=1).tolist()
    restart = distances.index(cycle[0], 20)
    assert distances[restart : restart + 3 * len(cycle)] == cycle * 3


@pytest.mark.parametrize("settings", [{"offspring": None, "sigma": 0.25}, {"offspring": 5, "sigma": 0.001}])
def test_cma_evaluates_gamos_very_points_given_the_same_draws(export, settings):
    """The runs last long enough to meet a bound, the floor on the deviations, and restarts."""
    variables = {"a": {"integer": [0, 31]}, "fixed": {"integer": [0, 0]}, "b": {"integer": [0, 999]}}
    model = "def cost(a, fixed, b):\n    return (b - 20 * a - 700) ** 2 + 50 * a"
    given = {key: value for key, value in settings.items() if value}
    exported = export(model, {"variables": variables}, "native", {"name": "cma", **given})
    function = exported.function
    size = settings["offspring"] or 6
    seen = []
    with exported.names["EvaluationBudget"](
        lambda genome: seen.append(genome) or function(*genome), 150 * size
    ) as budget:
        exported.names["run_algorithm"](budget.evaluate, random.Random(1))

    rng = random.Random(1)
    children = np.array([[exported.names["random_genome"](rng) for _ in range(size)]])
    generator = exported.names["as_generator"](rng)
    space = Space(np.array([5, 0, 10]), np.array([32, 1, 1000]), np.zeros(3, dtype=bool), 150 * size)
    cma = new_instance(Cma, settings, space)
    state = {"genomes": children, "costs": function(*children[0].T)[None].astype(float)}
    state |= cma.start(state, generator)
    expected = children[0].tolist()
    for _ in range(149):
        children = cma.ask(state, generator)
        cma.tell(state, children, function(*children[0].T)[None].astype(float), generator)
        expected += children[0].tolist()
    assert seen == expected
    assert state["age"][0] < 149


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_algorithm_spends_exactly_its_budget_and_repeats(export, name):
    exported = export(RUGGED, TRIPLE, "native" if name in ON_LEVELS else "sb", name)
    for evaluations in (1, 2, 31, 50, 233):
        seen = []
        point, value = exported.names["search"](recording(exported.function, seen), evaluations, random.Random(1))
        assert len(seen) == evaluations
        assert value == min(seen) == exported.function(**point)
    assert exported.search(233) == (point, value)
    for evaluations in (0, 2.5):
        with pytest.raises(ValueError, match="whole number of at least 1"):
            exported.search(evaluations)


def test_a_function_that_seeds_the_shared_generator_does_not_stall_the_search(export):
    model = "import random\ndef cost(a, b):\n    random.seed(42)\n    return abs(a - 2) + b"
    state = random.getstate()
    exported = export(model, {"variables": PAIR}, algorithm="random-search")
    assert exported.names["search"](exported.function, 2000) == ({"a": 2, "b": 0}, 0)
    random.setstate(state)


# Calling the function

ODD_NAMES = {"a b": {"integer": [0, 3]}, "é": {"choice": ["x", "yy"]}, "class": {"integer": [0, 1]}}
MIXED = {"kind": {"choice": ["short", "rather long"]}, "layers": {"choice": [[1], [2, 3], None], "count": 2}}
FUNCTIONS = {
    "plain names": ("def cost(b, a, k):\n    return math.sqrt(b) + [1, 2][a > 0] * k", {"args": {"k": 3}}),
    "rows by name": ("def cost(a, b):\n    return a.astype(float) * b", {}),
    "together": ("def cost(x, k):\n    return float(x[0] * k - x[1])", {"args": {"k": 3}}),
    "division by zero": ("def cost(a, b):\n    with np.errstate(all='ignore'):\n        return b + 1 / a**2", {}),
    "complex root": (
        "def cost(a, b):\n    with np.errstate(all='ignore'):\n        return np.where(a > 0, a**0.5 + b, np.inf)",
        {},
    ),
    "by position": ("def cost(b, k, c=5, a=0, /):\n    return float(a - k * b + c)", {"args": {"k": 3}}),
    "in order": ("def inner(p, q):\n    return float(p - 2 * q)\ndef cost(*v):\n    return inner(*v)", {}),
    "tuple of one": ("def cost(a, b):\n    return (float(a + b),)", {"goal": "max"}),
    "array": ("def cost(x):\n    return float(np.sum(x * 2))", UNNAMED),
    "only batches": ("def cost(x):\n    return x[:, 0] - x.sum(axis=1) ** 2", UNNAMED),
    "said to take batches": ("def cost(x):\n    return x.T[0] * x.ndim", UNNAMED | {"vectorized": True}),
    "bare number": ("def cost(x):\n    return x.hex().count('8') + x", {"variables": 1, "bounds": [0, 7], "bits": 3}),
    "only lists": ("def cost(x):\n    return x.count(1)", {"variables": WHOLE}),
    "said to take lists": ("def cost(x):\n    return sum([9] + x)", {"variables": WHOLE, "as_lists": True}),
    "indices": ("def cost(x):\n    return np.arange(8.0)[x].sum()", {"variables": WHOLE}),
    "large integers": ("def cost(x):\n    return (x[0] + 500) ** 9 + x[1]", {"variables": WHOLE}),
    "mask": ("def cost(x):\n    return np.arange(4.0)[~x].sum()", {"variables": FLAGS}),
    "added flags": ("def cost(x):\n    return x[0] + x[1] + x[2]", {"variables": FLAGS}),
    "choices": (
        "def cost(kind, layers):\n    return len(kind) + layers.size * sum(sum(each or [7]) for each in layers)",
        {"variables": MIXED},
    ),
    "text in rows": (
        "def cost(kind, layers):\n    return (kind == 'rather long').astype(int) + layers.shape[1]",
        {"variables": MIXED},
    ),
    "odd names": ("def cost(**v):\n    return float(v['a b'] + len(v['é']) * v['class'])", {"variables": ODD_NAMES}),
    "failures": (
        "def cost(a, b):\n    return [math.log(a), math.nan, 1e305][(b > 0.3) + (b > 0.8)]",
        {"on_error": "infeasible"},
    ),
    "made by name": ("import functools\ncost = functools.partial(lambda k, a, b: k * a + b, 2)", {}),
    "made together": ("cost = lambda x: x[:, 0] - x[:, 1]", {}),
    "masked": ("def cost(a, b):\n    return np.ma.masked_less(a + b, 0)", {"on_error": "infeasible"}),
}


@pytest.mark.parametrize("flags", [[], ["--trial"]], ids=["untried", "tried"])
@pytest.mark.parametrize("kind", FUNCTIONS)
def test_the_function_gives_the_values_that_it_gives_in_gamo(export, kind, flags):
    model, keys = FUNCTIONS[kind]
    exported = export(model, {"variables": PAIR} | keys, "native", flags=flags)
    if kind == "large integers" and not flags:
        assert "If gamo run said that those overflow, add --trial" in exported.said
        return
    assert ("guesses" in exported.said) == (kind.startswith("made") and not flags)
    problem = load_problem(exported.problem)
    levels = np.random.default_rng(1).integers(0, problem.level_counts, (40, len(problem.level_counts)))
    expected = problem.sign * problem.values(problem.points(levels.T), np.random.default_rng(0))
    function = exported.function
    assert [exported.names["cost_of"](function, genome) for genome in levels] == pytest.approx(expected, rel=1e-12)
    assert len(set(expected)) > 1


def test_the_point_is_the_one_that_the_function_was_given(export):
    model = "def cost(x):\n    value = sum(x)\n    x[0] = 99\n    return value"
    assert export(model, {"variables": WHOLE, "as_lists": True}).search(500) == ({"x": [0, 0, 0]}, 0)


def test_noise_comes_from_the_searchs_seed_and_the_elite_is_evaluated_again(export):
    model = "def cost(a, b, rng):\n    return float(a + rng.standard_normal())"
    exported = export(model, {"variables": PAIR}, algorithm=GA | {"mutation_rate": 1})
    assert exported.search(seed=1) == exported.search(seed=1) != exported.search(seed=2)
    calls = []
    exported.names["search"](lambda a, b, rng: calls.append((a, b)) or len(calls), 13, np.random.default_rng(1))
    assert len(calls) == 13 and calls[12] == calls[0]


def test_rejected_genomes_count_and_make_no_call(export):
    code = {"name": "sb", "spare": "reject"}
    exported = export("def cost(a):\n    return a", {"variables": {"a": {"integer": [0, 4]}}}, code, "random-search")
    seen = []
    assert exported.names["search"](recording(exported.function, seen), 800, random.Random(1)) == ({"a": 0}, 0)
    assert abs(len(seen) - 500) < ERRORS * math.sqrt(800 * 5 / 8 * 3 / 8)


@pytest.mark.parametrize(
    ("result", "error", "words"),
    [(math.nan, ValueError, "NaN"), (-math.inf, ValueError, "beat every"), (None, TypeError, "one number")],
)
def test_a_bad_value_is_an_error(export, result, error, words):
    exported = export("def cost(a, b):\n    return float(a)", {"variables": PAIR})
    with pytest.raises(error, match=words):
        exported.names["search"](lambda a, b: result)
    with pytest.raises(KeyError):
        exported.names["search"](lambda a, b: {}[a])


def test_constraints_come_in_any_shape_and_an_infeasible_point_is_not_returned(export, caplog):
    model = "def cost(x):\n    return x[:, 0], np.stack([3 - x[:, 0], x[:, 1] - x[:, 2]])"
    exported = export(model, {"variables": WHOLE, "constrained": True}, algorithm="random-search")
    point, value = exported.search(300)
    assert value == point["x"][0] == 3 and point["x"][1] <= point["x"][2]
    search = exported.names["search"]
    assert search(lambda x: (None, [0.25, -1, 2]), 5) == (None, math.inf)
    assert "least violation was 2.25." in caplog.text
    assert search(lambda x: math.inf, 5) == (None, math.inf)
    with pytest.raises(TypeError, match="at most 0"):
        search(lambda x: (1, [np.True_]))
    with pytest.raises(TypeError, match=r"\(value, constraints\)"):
        search(lambda x: 1)
    with pytest.raises(ValueError, match="NaN"):
        search(lambda x: (1, [2, math.nan]))


@pytest.mark.parametrize(("margin", "best"), [(1, [3, 2, 0]), ([2, 0], [4, 1, 0])])
def test_a_margin_is_added_to_each_constraint(export, margin, best):
    model = "def cost(x):\n    return sum(x), [2 - x[0], 1 - x[1]]"
    problem = {"variables": WHOLE, "as_lists": True, "constrained": True, "margin": margin}
    assert export(model, problem).search(1500) == ({"x": best}, 5)


def test_constraints_may_be_a_table_of_pandas_or_end_early(export):
    model = "import pandas as pd\ndef cost(x):\n    return x.sum(axis=1), pd.DataFrame([2, 1] - x[:, :2])"
    exported = export(model, {"variables": WHOLE, "constrained": True, "margin": [0, 1]})
    assert exported.search(400) == ({"x": [2, 2, 0]}, 4)
    assert exported.names["search"](lambda x: (None, [1]), 5) == (None, math.inf)


def test_a_method_gets_its_rng_and_a_failure_costs_no_second_call(export):
    model = "class Model:\n    def cost(self, x, *, rng):\n        return x[:, 0]\nmodel = Model()"
    problem = {"function": "model.py:model.cost", "on_error": "infeasible", **UNNAMED}
    exported = export(model, problem, algorithm="random-search")
    shapes = []

    def fragile(x, *, rng):
        shapes.append(x.shape)
        return math.sqrt(x[0, 0] + 1.5 - 2 * (len(shapes) > 9)) + 0 * rng.random()

    assert exported.names["search"](fragile, 100, random.Random(1))[1] < 1
    assert shapes == [(3,)] + [(1, 3)] * 100


def test_violations_keep_their_order_above_every_feasible_cost():
    violations = [5e-324, 1e-20, 1, 1 + 1e-12, 1e200, sys.float_info.max]
    ordered = [1e300, *map(costs.cost_of_violation, violations), math.inf]
    assert ordered == sorted(set(ordered))
    assert list(map(costs.violation_of, ordered[2:6])) == pytest.approx(violations[1:5], rel=1e-12)


def test_plain_python_needs_neither_numpy_nor_gamo(export):
    export("def cost(a, b):\n    return (a - 2) ** 2 + b", {"variables": PAIR}, algorithm="chc")
    script = "from exported import search; print(search(lambda a, b: (a - 2) ** 2 + b))"
    printed = subprocess.run([sys.executable, "-SE", "-c", script], capture_output=True, check=True, text=True)
    assert printed.stdout == "({'a': 2, 'b': 0.0}, 0.0)\n"


# What the command does and says


def test_the_function_is_not_imported(export):
    model = "open('imported', 'w').close()\ndef cost(x):\n    return float(x.sum())"
    exported = export(model, {"variables": WHOLE})
    assert not Path("imported").exists()
    assert "search(cost)" in exported.said
    assert exported.search(500) == ({"x": [0, 0, 0]}, 0)


def test_a_function_that_cannot_run_here_is_exported(export):
    exported = export("import a_simulator_elsewhere\ndef cost(a, b):\n    return 1", {"variables": PAIR})
    assert exported.names["search"](lambda a, b: abs(a) + b, 500, random.Random(1)) == ({"a": 0, "b": 0}, 0)


@pytest.mark.parametrize(
    "algorithm", [{"class": f"{CONFIGS / 'my_algorithm.py'}:OnePlusLambda"}, {"function": "rival.py:guess", "tries": 2}]
)
def test_ones_own_algorithm_has_no_search_and_the_function_is_not_run(export, algorithm):
    Path("rival.py").write_text("def guess(cost, space, rng, tries: int = 1):\n    cost([0] * space.length)")
    exported = export("open('imported', 'w').close()", {"variables": PAIR}, algorithm=algorithm)
    assert "search" not in exported.names and "decode" in exported.names and not Path("imported").exists()
    assert "your own code" in exported.said and "your own code" in exported.names["__doc__"]


def test_a_genome_past_the_limit_is_refused(gamo, in_empty_folder):
    Path("c.yaml").write_text("problem: {name: onemax, variables: 10000, bits: 7}\nrepresentations: unary\n")
    assert "1,270,000 bits, and the limit is 1,000,000" in gamo("export", "c.yaml", exits=2).stderr


@pytest.mark.parametrize(
    ("folder", "arguments"),
    [("noisy-1.2", "tuned/best.yaml"), ("format-1", "results/config.yaml --problem 2 --rep brg")],
)
def test_an_old_folder_is_exported_with_a_search(gamo, in_empty_folder, folder, arguments):
    shutil.copytree(ROOT / "tests" / "stored" / folder, ".", dirs_exist_ok=True)
    result = gamo("export", *arguments.split())
    assert "trial" not in result.stderr
    Path("exported.py").write_text(result.stdout)
    search = runpy.run_path("exported.py")["search"]
    point, value = search(runpy.run_path("model.py")["cost"], rng=random.Random(1))
    assert point is not None and math.isfinite(value)
