"""The exported file means what gamo ran."""

import ast
import itertools
import math
import random
import re
import subprocess
import sys
import types
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import yaml
from helpers import CONFIGS, ERRORS, GAMO, ROOT, assert_same_mean, cell, run
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gamo_cli.engine.encoding import Alignments, Encoding
from gamo_cli.engine.operators.native import NativeSteps
from gamo_cli.experiments.config import load_untried

MODEL = "def cost(**point):\n    raise RuntimeError('it was called')\n"
OWN_CODE = "def decode(genotypes, bits):\n    return (3 * genotypes + 1) % 2**bits\n"
CODES = ["sb", "brg", "ngg", "ubl", "unary", "harper-min", "harper-max", "random-gray"]
CODES = [{"name": name} for name in CODES] + [
    {"name": "random", "seed": 3},
    {"name": "shifted-gray", "shift": -3},
    {"name": "shifted-gray", "shift": 4},
    {"function": "own_code.py:decode"},
]
TEXTS = ['a"b', "it's", "\\", '"""', "'''\nimport os", "é中😀", "$value", "{0}", "\r\u2028", "Reals("]
TANKS = yaml.safe_load((CONFIGS / "my_model.yaml").read_text(encoding="utf-8"))["problem"]
TUNED = {
    "name": "ga",
    "population": 30,
    "crossover_rate": 0.87,
    "mutation_rate": "4.2/L",
    "selection": "tournament",
    "tournament_size": 9,
    "elitism": 5,
}


@pytest.fixture(autouse=True)
def users_files(in_empty_folder):
    Path("model.py").write_text(MODEL)
    Path("own_code.py").write_text(OWN_CODE)
    Path("my_model.py").write_bytes((CONFIGS / "my_model.py").read_bytes())


def written(**config):
    text = yaml.safe_dump(config, sort_keys=False)
    Path("c.yaml").write_text(text, encoding="utf-8")
    return "c.yaml"


def module_of(source):
    module = types.ModuleType("codec")
    exec(source, vars(module))
    return module


def named(**variables):
    return {"function": "model.py:cost", "variables": variables}


@pytest.fixture
def export(gamo):
    def exported(problem, code, **config):
        source = gamo("export", written(problem=problem, representations=[code], **config)).stdout
        tree = ast.parse(source)
        imports = {node.names[0].name for node in tree.body if isinstance(node, ast.Import)}
        defined = {node.name for node in tree.body if isinstance(node, ast.ClassDef)}
        assert source.isascii() and imports <= sys.stdlib_module_names
        assert imports | defined <= {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
        return module_of(source)

    return exported


def gamos_points(genomes):
    """Of c.yaml, by the engine's own route: each a flat list, or None."""
    experiment = load_untried("c.yaml", {})
    [problem], [code] = experiment.problems, experiment.representations
    encoding, genes = Encoding(problem, code, Alignments()), np.array(genomes).T
    if not code.native_step:
        genes = np.split(genes, np.cumsum([code.gene_bits(bits) for bits in problem.widths])[:-1])
        genes = np.array([2 ** np.arange(len(own))[::-1] @ own for own in genes])
    levels = encoding.levels(encoding.layout.pack(genes), None)
    is_kept = (levels < encoding.level_counts).all(axis=0) | problem.counts_ones
    points = iter(problem.as_written(problem.points(levels[:, is_kept]).T).tolist())
    return [next(points) if kept else None for kept in is_kept]


def assert_as_gamo(codec, genomes):
    def flat(point):
        if not isinstance(point, dict):
            return point
        counts = getattr(codec, "COUNTS", {})
        return [value for name, own in point.items() for value in (own if name in counts else [own])]

    points = [codec.decode(genome) for genome in genomes]
    assert list(map(repr, map(flat, points))) == list(map(repr, gamos_points(genomes)))  # each digit, and each type
    for point in filter(None, points[:: len(points) // 40 + 1]):
        assert repr(codec.decode(codec.encode(point))) == repr(point)


def every_genome(codec):
    is_native = codec.REPRESENTATION["name"] == "native"
    return list(itertools.product(*map(range, codec.LEVELS if is_native else [2] * codec.LENGTH)))


def some_genomes(codec, count=300):
    rng = random.Random(1)
    return [[0] * codec.LENGTH, *(codec.random_genome(rng) for _ in range(count))]


numbers = st.floats(-1e6, 1e6) | st.integers(-999, 999).map(lambda n: n / 100)
positives = st.floats(1e-30, 1e30) | st.sampled_from([1e-6, 0.2, 1.0, 1000.0])
small = st.integers(0, 5)
kinds = st.one_of(
    st.builds(lambda a, n, s: {"integer": [a, a + n * s], "step": s}, st.integers(-9, 9), small, st.integers(1, 3)),
    st.builds(lambda a, n: {"real": [a / 10, (a + 3 * n) / 10], "step": 0.3}, st.integers(-9, 9), small),
    st.builds(lambda a, b, w: {"real": sorted([a, b]), "bits": w}, numbers, numbers, st.integers(1, 3)),
    st.builds(
        lambda a, b, w: {"real": sorted([a, b]), "bits": w, "log": True}, positives, positives, st.integers(1, 3)
    ),
    st.lists(
        st.sampled_from([*TEXTS, None, True, False, 0, 1, 2.5, math.inf, -math.inf, [128, 64], [], [None, "a b"]]),
        min_size=1,
        max_size=5,
        unique_by=repr,
    ).map(lambda choices: {"choice": choices}),
)
variables = st.builds(dict.__or__, kinds, st.sampled_from([{}, {}, {"count": 1}, {"count": 2}]))
codes = st.builds(
    lambda code, spare: code | {"spare": spare},
    st.sampled_from(CODES),
    st.sampled_from(["scale", "clamp", "wrap", "reject"]),
) | st.just("native")


@settings(max_examples=120)
@given(st.lists(variables, min_size=1, max_size=3), codes)
def test_decode_is_gamos_on_every_genome(export, mix, code):
    codec = export(named(**{f"v{n}": own for n, own in enumerate(mix)}, last={"integer": [0, 1]}), code)
    assume(sum(codec.WIDTHS) <= 10 and codec.LENGTH <= 11)
    assert_as_gamo(codec, every_genome(codec))


@pytest.mark.parametrize("spare", ["scale", "clamp", "wrap", "reject"])
@pytest.mark.parametrize("code", CODES, ids=lambda code: "-".join(map(str, code.values())))
def test_each_code_under_each_spare_rule(export, code, spare):
    codec = export(named(a={"integer": [1, 5]}, b={"real": [2, 2]}, c={"choice": ["x", "y"]}), code | {"spare": spare})
    assert_as_gamo(codec, every_genome(codec))


@pytest.mark.parametrize(
    ("problem", "code"),
    [
        ({"name": "onemax", "levels": 21, "variables": 2}, "ubl"),
        ("onemax", "ngg"),
        ({"name": "count-ones", "bits": 3, "variables": 2}, "brg"),
        ({"name": "count-ones", "bits": 3}, "unary"),
        ({"name": "f1", "bits": 3}, [1, 2, 3, 0, 7, 5, 6, 4]),
        ({"name": "f2", "bits": 2}, {"file": "table.csv"}),
        ("f5", "brg"),
        ("rastrigin", "native"),
        ({"name": "f1", "bounds": [[0, 1], [0, 1], [-math.pi, math.e]], "bits": 32}, {"name": "shifted-gray"}),
        ({"function": "model.py:cost", "bounds": [-1e300, 1e300], "variables": 2}, "sb"),
        (named(a={"real": [1e-300, 1e300], "log": True, "bits": 32}, b={"real": [0, 1], "step": 1 / 3}), "brg"),
        (named(a={"integer": [-(10**15), -(10**15) + 2**32 - 5]}, b={"real": [0.2, 2], "log": True}), "sb"),
        (named(a={"real": [0, 1], "bits": 16}, b={"integer": [1, 300]}, c={"integer": [0, 4]}), "random"),
    ],
)
def test_built_in_and_wide_problems(export, problem, code):
    Path("table.csv").write_text("genotype,phenotype\n00,2\n01,0\n10,3\n11,1\n")
    codec = export(problem, code)
    assert_as_gamo(codec, some_genomes(codec))


def test_wide_tables_stay_small(gamo):
    config = written(problem={"name": "onemax", "bits": 16}, representations=["ngg", "random"])
    assert len(gamo("export", config, "--rep", "ngg").stdout) < 10_000
    assert len(gamo("export", config, "--rep", "random").stdout) < 250_000


def test_text_stays_text(export):
    names = [text for text in TEXTS if text.isprintable()]
    problem = named(**{name: {"choice": TEXTS, "count": 1} for name in names})
    codec = export(problem | {"label": '"""é\\', "args": {"a": TEXTS}}, {"name": "sb", "label": "'''\\N"})
    assert (codec.PROBLEM, codec.REPRESENTATION["label"], codec.ARGS) == ('"""é\\', "'''\\N", {"a": TEXTS})
    assert dict.fromkeys(names, TEXTS) == codec.VARIABLES


@pytest.mark.parametrize("code", ["brg", "unary", "native"])
def test_encode_finds_the_nearest_point(export, code):
    choice = {"choice": [1, True, [2]]}
    codec = export(
        named(n={"integer": [0, 20], "step": 5}, x={"real": [1, 1000], "log": True, "bits": 2}, c=choice), code
    )

    def nearest(n, x, c):
        return repr(list(codec.decode(codec.encode({"n": n, "x": x, "c": c})).values()))

    assert nearest(7, 54, True) == "[5, 10.0, True]"
    assert nearest(np.int8(8), np.float32(56), np.True_) == "[10, 100.0, True]"
    assert nearest(-3, math.inf, 1.0) == "[0, 1000.0, 1]"
    codec.decode(codec.encode({"n": 0, "x": 1, "c": [2]}))["c"].append(3)
    assert nearest(99, 0, [2]) == "[20, 1.0, [2]]"
    for point in ({"n": 0, "x": 1}, {"n": 0, "x": math.nan, "c": 1}, {"n": 0, "x": 1, "c": "other"}):
        with pytest.raises(ValueError):
            codec.encode(point)


@pytest.mark.parametrize("code", ["brg", "native"])
def test_genes_of_any_type_serve_and_others_are_refused(export, code):
    codec = export(TANKS, code)
    genome = [1] * codec.LENGTH
    for kind in (float, bool, np.int8, np.uint8, object):
        genes = np.array(genome, dtype=kind)
        assert codec.decode(genes) == codec.decode(genome)
        mutant = codec.mutate(genes, 0.5, np.random.default_rng(0))
        assert mutant == codec.mutate(genome, 0.5, np.random.default_rng(0)) != genome
        assert set(map(type, mutant + codec.random_genome(np.random.default_rng(0)))) == {int}
    for wrong in ([], [1, 1], [-1], [2], [0.5], [math.nan], [math.inf], ["1"], [None]):
        with pytest.raises(ValueError, match=f"expected {codec.LENGTH} "):
            codec.decode(genome[:-1] + wrong)


@pytest.mark.parametrize("step", ["harmonic", "unit", "uniform"])
def test_native_steps_have_gamos_chances(export, step):
    codec = export(named(n={"integer": [0, 5]}, c={"choice": ["a", "b", "c"]}), {"name": "native", "step": step})
    steps, rng, draws = NativeSteps(load_untried("c.yaml", {}).problems[0], step), random.Random(1), 10_000
    mutants = np.array([codec.mutate([1, 1], 0.4, rng) for _ in range(draws)])
    for n, moves in enumerate([1, 0.8]):
        others = np.delete(np.arange(codec.LEVELS[n]), 1)
        chances, shares = moves * steps.chances(n, np.array(1), others), (mutants[:, n, None] == others).mean(axis=0)
        assert (abs(shares - chances) <= ERRORS * np.sqrt(chances * (1 - chances) / draws)).all()


@pytest.mark.parametrize(
    ("crossover", "chances"),
    [
        ("one-point", {(1, 1): 1 / 3, (0, 1): 1 / 3, (0, 0): 1 / 3}),
        ("two-point", {(0, 0): 1 / 3, (1, 0): 2 / 9, (0, 1): 2 / 9, (1, 1): 2 / 9}),
        ("uniform", dict.fromkeys(itertools.product([0, 1], repeat=2), 1 / 4)),
    ],
)
def test_crossover_cuts_between_free_variables_and_at_both_ends(export, crossover, chances):
    problem = named(a={"integer": [0, 2]}, fixed={"integer": [3, 3]}, b={"integer": [0, 2]})
    codec, rng = export(problem, "native", algorithm={"name": "ga", "crossover": crossover}), random.Random(1)
    counts = Counter(tuple(codec.cross([0, 0, 0], [1, 0, 1], rng)[0][::2]) for _ in range(3000))
    assert set(counts) == set(chances)
    assert all(abs(counts[key] - 3000 * p) <= ERRORS * math.sqrt(3000 * p * (1 - p)) for key, p in chances.items())


def test_the_wheel_weighs_by_the_gap_to_the_worst_feasible(export):
    codec, rng = export("onemax", "sb", algorithm="ga"), random.Random(1)
    counts = Counter(codec.select([-1, math.inf, 1, 2], 4000, rng))
    assert set(counts) == {0, 2} and abs(counts[0] - 3000) <= ERRORS * math.sqrt(4000 * 3 / 16)
    assert set(codec.select([5, math.inf, 5], 50, rng)) == {0, 2}
    assert set(codec.select([math.inf] * 2, 50, rng)) == {0, 1}


# The settings, and what is picked


def test_settings_are_numbers(export):
    assert export(TANKS, "native", algorithm=TUNED).ALGORITHM["mutation_rate"] == 0.175
    codec = export("onemax", "unary", algorithm="es", generations=9)
    assert (codec.ALGORITHM, codec.EVALUATIONS, codec.GOAL) == ({"name": "es", "mutation_rate": 1 / 31}, 10, "max")
    assert export(TANKS, "sb").ALGORITHM is export(TANKS, "sb", algorithm="de").ALGORITHM is None
    own = {"class": f"{CONFIGS / 'my_algorithm.py'}:OnePlusLambda", "offspring": 3}
    assert export(named(a={"integer": [0, 9]}), "sb", algorithm=own).ALGORITHM["offspring"] == 3


def test_auto_is_what_a_run_uses(gamo, export):
    codec = export(TANKS, "sb", algorithm={"name": "sa", "temperature": "auto", "cooling": "auto"})
    said = "temperature {temperature:.8g} and cooling {cooling:.8g}.".format(**codec.ALGORITHM)
    assert said in gamo("run", "c.yaml", "--dry-run").stderr


def test_rep_picks_or_gives_another(gamo):
    codes = [{"name": "brg", "spare": ["wrap", "clamp"]}, {"name": "random", "seed": 2, "label": "Mine"}]
    config = written(problem=TANKS, representations=codes, algorithm=["de", "es", "ga"])
    flags = re.findall('--rep "(.*)"', gamo("export", config, exits=2).stderr)
    results = [gamo("export", config, "--rep", rep) for rep in [*flags, "mine", "gray"]]
    assert [module_of(own.stdout).REPRESENTATION for own in results] == [
        {"name": "brg", "spare": "wrap"},
        {"name": "brg", "spare": "clamp"},
        codes[1],
        codes[1],
        {"name": "brg"},
    ]
    assert ["not among" in own.stderr for own in results] == [False] * 4 + [True]
    assert "states the first, es" in results[0].stderr
    assert "2 representations called 'brg'" in gamo("export", config, "--rep", "brg", exits=2).stderr
    assert '--rep "Mine"' in gamo("export", config, "--rep", "mien", exits=2).stderr
    assert "a table for 1 bits" in gamo("export", config, "--rep", "[1, 0]", exits=2).stderr


def test_a_schedule_is_refused_with_its_stages(gamo):
    schedule = {"schedule": [{"use": {"name": "random", "seed": 4}, "until": 5}, {"use": "brg"}], "spare": "wrap"}
    config = written(problem=TANKS, representations=[schedule])
    assert 'stage:\n  --rep "random"\n  --rep "brg"' in gamo("export", config, exits=2).stderr
    stage = module_of(gamo("export", config, "--rep", "random").stdout).REPRESENTATION
    assert stage == {"name": "random", "seed": 4, "spare": "wrap"}


def test_problems_are_one_if_only_their_alignment_differs(gamo):
    problem, code = {"name": "f1", "alignment": ["random", "fixed"]}, {"name": "shifted-gray", "shift": "random"}
    result = gamo("export", written(problem=problem, representations=[code]))
    assert "alignment: random" in result.stderr and "shift: random" in result.stderr
    assert module_of(result.stdout).decode([0] * 30) == [-5.12] * 3
    config = written(problem=[problem | {"bits": [3, 4]}, "count-ones"], representations="native")
    assert "--problem 2  f1, bits 4\n  --problem 3  count-ones" in gamo("export", config, exits=2).stderr
    assert module_of(gamo("export", config, "--problem", 2).stdout).LEVELS == [16] * 3
    assert "native has none" in gamo("export", config, "--problem", 3, exits=2).stderr
    assert "no problem 4" in gamo("export", config, "--problem", 4, exits=2).stderr


def test_nothing_but_the_file_goes_to_stdout():
    noise = "import atexit, os\nprint('one')\nos.write(1, b'two')\natexit.register(print, 'three')\n"
    Path("own_code.py").write_text(noise + OWN_CODE)
    config = written(problem="onemax", representations="own_code.py:decode")
    result = subprocess.run([*GAMO, "export", config], capture_output=True, check=True)
    assert all(word in result.stderr for word in (b"one", b"two", b"three"))
    Path("codec.py").write_bytes(result.stdout.replace(b"\n", b"\r\n"))
    alone = [sys.executable, "-S", "-c", "import codec; print(codec.decode([0, 0, 0, 1, 0]))"]
    assert subprocess.run(alone, capture_output=True, check=True, text=True).stdout == "[7]\n"


# The recipes, as the docs give them


@pytest.fixture
def recipe(monkeypatch):
    def loaded(heading, codec, cost=None):
        page = (ROOT / "docs" / "export.md").read_text(encoding="utf-8")
        model = module_of(Path("my_model.py").read_text())
        model.cost = cost or model.cost
        monkeypatch.setitem(sys.modules, "exported", codec)
        monkeypatch.setitem(sys.modules, "my_model", model)
        for name in ("Cost", "Genome"):  # DEAP warns if they are made twice
            vars(sys.modules.get("deap.creator", model)).pop(name, None)
        blocks = [
            re.search(rf"# {own}\n.*?```python\n(.*?)```", page, re.DOTALL)[1] for own in ("Your function", heading)
        ]
        return module_of("\n".join(blocks))

    state = random.getstate()
    yield loaded
    random.setstate(state)


def values_found(codec, function, runs):
    return np.array([codec.search(function, rng=random.Random(seed))[1] for seed in range(runs)])


def costs_found(recipe, runs):
    return np.array([recipe.objective(recipe.search(seed)) for seed in range(runs)])


SMALL_MODEL = "def cost(n, c):\n    return 20.0 - (n - 7) ** 2 % 11 - 3 * (c == 'b')\n"
SMALL = named(n={"integer": [0, 11]}, c={"choice": ["a", "b", "c"]}) | {"goal": "max"}


@pytest.mark.parametrize(
    "code", ["sb", {"name": "ngg", "spare": "wrap"}, *({"name": "native", "step": own} for own in ("harmonic", "unit"))]
)
def test_a_plain_es_agrees_with_the_exact_chain(export, code):
    Path("model.py").write_text(SMALL_MODEL)
    config = {"algorithm": {"name": "es", "mutation_rate": "1.5/L"}, "evaluations": 10}
    values = values_found(export(SMALL, code, **config), module_of(SMALL_MODEL).cost, 1500)
    exact = cell(problem=SMALL, representations=[code], method="exact", **config).fitness
    assert abs(values.mean() - exact) <= ERRORS * values.std(ddof=1) / math.sqrt(len(values))


@pytest.mark.parametrize("code", ["brg", "native"])
def test_annealing_is_as_good_as_gamos(export, code):
    Path("model.py").write_text(SMALL_MODEL)
    config = {"algorithm": {"name": "sa", "temperature": 3, "cooling": 0.8}, "evaluations": 12}
    values = values_found(export(SMALL, code, **config), module_of(SMALL_MODEL).cost, 1000)
    assert_same_mean(values, run(problem=SMALL, representations=code, runs=4000, **config).runs.best_fitness)


def test_the_tutorials_answer_is_as_good_in_deap(export, recipe):
    config = {"algorithm": TUNED, "evaluations": 1500}
    costs = costs_found(recipe("DEAP", export(TANKS, "native", **config)), 40)
    assert_same_mean(costs, run(problem=TANKS, representations="native", runs=300, **config).runs.best_fitness)


@pytest.mark.parametrize("library", ["DEAP", "PyGAD", "pymoo"])
@pytest.mark.parametrize(
    ("code", "algorithm"),
    [
        ("native", TUNED | {"population": 10, "elitism": 2}),
        ({"name": "brg", "spare": "reject"}, {"name": "ga", "population": 9, "crossover": "two-point"}),
        ("sb", {"name": "ga", "population": 10, "crossover": "uniform", "elitism": 0}),
    ],
)
def test_each_library_runs_the_ga_within_its_budget(export, recipe, library, code, algorithm):
    problem, seen = TANKS | {"args": {"volume": 10}}, []
    loaded = recipe(library, export(problem, code, algorithm=algorithm, evaluations=200))
    objective = loaded.objective
    loaded.objective = lambda genome: seen.append(objective(genome)) or seen[-1]
    best = objective(loaded.search(1))
    assert len(seen) == 200 and best < np.median(seen[:10])
    assert best == min(seen)


@pytest.mark.parametrize("library", ["DEAP", "PyGAD", "pymoo"])
@pytest.mark.parametrize(
    ("population", "elitism", "evaluations"), [(30, 8, 60), (30, 30, 89), (7, 0, 50), (30, 1, 31), (2, 1, 9), (1, 1, 9)]
)
def test_each_library_calls_the_function_as_often_as_the_budget_says(
    export, recipe, library, population, elitism, evaluations
):
    Path("model.py").write_text(SMALL_MODEL)
    algorithm = {"name": "ga", "population": population, "elitism": elitism}
    calls = []
    codec = export(SMALL, "brg", algorithm=algorithm, evaluations=evaluations)
    recipe(library, codec, lambda n, c: calls.append(n) or n).search(1)
    assert len(calls) == evaluations


@pytest.mark.parametrize("library", ["DEAP", "PyGAD", "pymoo"])
def test_each_library_follows_violations_to_the_one_feasible_point(export, recipe, library):
    model = "def cost(x):\n    return -sum(x), sum(x)\n"
    Path("model.py").write_text(model)
    problem = named(x={"integer": [0, 1], "count": 16}) | {"constrained": True, "as_lists": True}
    algorithm = {"name": "ga", "population": 10, "mutation_rate": "0.5/L"}
    codec = export(problem, "sb", algorithm=algorithm, evaluations=600)
    assert recipe(library, codec, module_of(model).cost).search(1) == [0] * 16


def test_differential_evolution_is_as_good_as_gamos(export):
    config = {"algorithm": {"name": "de", "population": 10}, "evaluations": 200}
    costs = values_found(export(TANKS, "native", **config), module_of(Path("my_model.py").read_text()).cost, 150)
    assert_same_mean(costs, run(problem=TANKS, representations="native", runs=600, **config).runs.best_fitness)
