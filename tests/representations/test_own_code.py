"""A code given as a function, held to the built-in codes and to tables."""

import pickle
import threading
from pathlib import Path

import numpy as np
import pytest
from helpers import read, run, table_bytes, write_config

import gamo_cli
from gamo_cli.experiments.config import load_experiment
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError

GRAY = """def decode(genotypes, bits):
    for doubling in range(bits.bit_length()):
        genotypes ^= genotypes >> 2**doubling
    return genotypes
"""
DECODE = "my_code.py:decode"
MIXED = {"function": "model.py:cost", "variables": {"a": {"integer": [0, 7]}, "b": {"integer": [0, 20]}}}


def write(text, name="my_code.py"):
    Path(name).write_text(text, encoding="utf-8")


@pytest.fixture(autouse=True)
def files(in_empty_folder):
    write(GRAY)
    write("def cost(a, b):\n    return abs(a - 3) + abs(b - 16)\n", "model.py")


def with_a_loop(genotype):
    phenotype = 0
    while genotype:
        phenotype ^= genotype
        genotype >>= 1
    return phenotype


def with_an_alias(genotype, width):
    """On an array the two names share their numbers."""
    mask = genotype
    for _ in range(width):
        mask >>= 1
        genotype ^= mask
    return genotype


def for_arrays_only(genotypes, *, bits):
    return np.argsort(genotypes ^ (genotypes >> 1)).reshape(2**bits)


@pytest.mark.parametrize(
    "entry", [DECODE, {"function": DECODE}, {"function": with_a_loop}, with_an_alias, for_arrays_only]
)
@pytest.mark.parametrize("bits", [1, 2, 5, 11])
def test_each_way_to_write_gray_gives_brg(entry, bits):
    assert np.array_equal(gamo_cli.representation(entry, bits).table, gamo_cli.representation("brg", bits).table)


def test_it_works_to_20_bits():
    assert np.array_equal(gamo_cli.representation(DECODE, 20).table, gamo_cli.representation("brg", 20).table)
    with pytest.raises(InputError, match="works to 20 bits"):
        gamo_cli.representation(DECODE, 21)


def test_a_second_parameter_with_a_default_is_not_the_width():
    assert gamo_cli.representation(lambda n, mask=1: n ^ mask, 2).table.tolist() == [1, 0, 3, 2]


def test_table_locality_and_list(gamo):
    write(f"print('loading')\n{GRAY}")
    assert gamo("table", "--bits", 4, "--rep", DECODE).stdout == gamo("table", "--bits", 4, "--rep", "brg").stdout
    _, from_function, brg = gamo("locality", "--bits", 4, "--rep", DECODE, "brg", "--format", "csv").stdout.splitlines()
    assert from_function.replace("decode", "brg") == brg
    assert "my_code.py:decode" in gamo("list").stdout


def test_mixed_widths_under_the_exact_method_and_in_a_schedule():
    codes = [DECODE, "brg", *({"schedule": [{"use": "sb", "until": 5}, code]} for code in (DECODE, "brg"))]
    summary = run(algorithm="es", problem=MIXED, representations=codes, method="exact", generations=20).summary
    from_function, brg, from_function_later, brg_later = summary["online"]
    assert from_function == brg != from_function_later == brg_later


def test_a_schedule_may_redraw_its_other_stages():
    codes = [{"schedule": [{"use": code, "until": 2}, {"use": "random", "every": 2}]} for code in (DECODE, "brg")]
    summary = run(algorithm="es", problem=MIXED, representations=codes, method="exact", generations=8).summary
    from_function, brg = summary["online"]
    assert from_function == brg
    with pytest.raises(InputError, match="'decode' is a single code"):
        run(algorithm="es", problem=MIXED, representations=[{"schedule": [{"use": DECODE, "every": 2}]}])


def test_an_edit_at_one_of_several_widths_is_seen_and_a_comment_is_not():
    def fingerprints(text):
        write(text)
        experiment = load_experiment({"algorithm": "es", "problem": MIXED, "representations": [DECODE]})
        return experiment.fingerprint(), experiment.cells[0].representation.fingerprint(strict=True)

    before = fingerprints(GRAY)
    assert fingerprints(f"# Gray\n{GRAY}") == before
    for bits in (3, 5):
        edited = fingerprints(GRAY.replace("return genotypes", f"return genotypes ^ (bits == {bits})"))
        assert edited[0] != before[0] and edited[1] != before[1]


def test_a_missing_name_is_asked_for_and_one_fault_is_told_once(gamo):
    assert "a file and a name" in gamo("table", "--bits", 4, "--rep", "my_code.py", exits=2).stderr
    write("def decode(g):\n    return oops\n")
    assert gamo("table", "--bits", 4, "--rep", DECODE, exits=2).stderr.count("NameError") == 1


def test_one_fault_is_told_once_whatever_its_folder_is_called():
    Path("this, and that").mkdir()
    write("def decode(g):\n    return oops\n", "this, and that/my_code.py")
    with pytest.raises(InputError) as raised:
        gamo_cli.representation(f"this, and that/{DECODE}", 4)
    assert str(raised.value).count("NameError") == 1


def test_landscapes(gamo):
    gamo("landscape", write_config(problem=MIXED, representations=[DECODE, "brg", "sb"]), "--out", "out", "--no-plots")
    from_function, brg, sb = read("out/landscape.csv")["local_optima"]
    assert from_function == brg < sb


def test_runs_depend_on_the_tables_in_use_alone():
    def online(code, bits=5):
        problem = {"name": "onemax", "bits": bits}
        return run(algorithm="sa", problem=problem, representations=[code], runs=20).summary["online"].iloc[0]

    write(GRAY, "other.py")
    table = {"table": gamo_cli.representation("brg", 5).table}
    assert online(DECODE) == online("other.py:decode") == online(with_a_loop) == online(table) == online(DECODE, [5, 6])


def test_a_worker_needs_neither_the_file_nor_the_function():
    lock = threading.Lock()  # cannot be pickled

    def locked(genotype):
        with lock:
            return with_a_loop(genotype)

    codes = [DECODE, locked, {"schedule": [{"use": locked, "until": 3}, DECODE]}]
    sent = pickle.dumps(load_experiment({"algorithm": "es", "problem": "onemax", "representations": codes}).cells)
    Path("my_code.py").unlink()
    tables = [stage.code(5).table for cell in pickle.loads(sent) for stage, _ in cell.representation.phases()]
    assert np.array_equal(tables, [gamo_cli.representation("brg", 5).table] * 4)


@pytest.mark.parametrize("entry", [DECODE, {"schedule": [{"use": "sb", "until": 5}, DECODE]}])
def test_the_saved_config_runs_again_and_an_edit_needs_force(gamo, entry):
    config = write_config(representations=[entry])
    gamo("run", config, "--out", "first", "--no-plots")
    gamo("run", "first/config.yaml", "--out", "second", "--no-plots")
    assert table_bytes("first") == table_bytes("second")
    before = load_experiment(config).cells[0].fingerprint
    write("def decode(genotypes):\n    return genotypes\n")
    assert load_experiment(config).cells[0].fingerprint != before
    assert "--force" in gamo("run", config, "--out", "first", "--no-plots", exits=2).stderr


def test_compare_with_a_function_on_both_sides_and_a_sweep(gamo):
    codes = [{"function": DECODE, "spare": ["clamp", "wrap"]}, "sb"]
    gamo("run", write_config(problem=MIXED, representations=codes), "--out", "out", "--no-plots")
    printed = gamo("compare", "out").stdout
    assert "decode (spare clamp)" in printed and "decode (spare wrap)" in printed
    assert "'problem.function'" in gamo("run", write_config(function=DECODE), exits=2).stderr


def test_an_encoder_is_warned_of_once_and_can_be_turned_round(gamo):
    write("def decode(n):\n    return n ^ (n >> 1)\n")
    config = write_config(problem=MIXED, representations=[{"function": DECODE, "spare": ["clamp", "wrap"]}])
    assert gamo("run", config, "--no-plots").stderr.count("the other direction is") == 1
    turned, kept = (
        gamo("table", "--bits", 3, "--rep", f"{{function: {DECODE}, lists: {lists}}}")
        for lists in ("genotypes", "phenotypes")
    )
    assert turned.stdout == gamo("table", "--bits", 3, "--rep", "brg").stdout != kept.stdout
    assert turned.stderr == kept.stderr == ""


def test_the_advice_names_a_function_that_has_no_file_by_its_name(caplog):
    def encode(n):
        return n ^ (n >> 1)

    gamo_cli.representation(encode, 3)
    assert "write {function: encode, lists: genotypes}" in caplog.text


@pytest.mark.parametrize(
    ("body", "line", "said"),
    [
        ("return g[:-1]", 2, "returned int64 of shape (15,). Expected integers of shape (16,)"),
        ("return g / 1", 2, "returned float64"),
        ("return g // 2", 2, "both genotypes 0 and 1 the phenotype 0"),
        ("return g + 1", 2, "genotype 15 the phenotype 16. Expected each phenotype from 0 to 15 once"),
        ("return int(g) - 2**70", 2, f"genotype 0 the phenotype {-(2**70)}"),
        ("return int(g) + 0 // (int(g) - 9)", 3, "genotype 9, and raised ZeroDivisionError"),
        ("raise SystemExit", 3, "raised SystemExit"),
        ("g += 1", 2, "returned None"),
        ("return [g, [g]]", 2, "Expected integers of shape (16,)"),
        ("while g.size: g >>= 1", 3, "was given an array, and had not ended"),
        ("while g == 9: g += 0\n    return g", 3, "was given genotype 9, and had not ended"),
        ("return rng.permutation(g)", 2, "Expected the same each time"),
        ("return int(g) ^ int(rng.integers(16))", 2, "Expected the same each time"),
    ],
)
def test_a_mistake_is_named(gamo, monkeypatch, body, line, said):
    monkeypatch.setattr(limits, "DECODE_SECONDS", 0.2 if "while" in body else 60)
    write(f"import numpy; rng = numpy.random.default_rng(0)\ndef decode(g, bits):\n    {body}\n")
    message = gamo("table", "--bits", 4, "--rep", DECODE, exits=2).stderr
    assert any(f"my_code.py, line {line}: at 4 bits" in fault and said in fault for fault in message.splitlines())


AFFINE = """import functools
import numpy as np

def plain(g, bits):
    return (g * 3 + 1) % (1 << bits)

def with_a_branch(g, width):
    return plain(g, width) if g else 1

def with_a_step(g, bits, step):
    return (g * step + 1) % (1 << bits)

def logged(function):
    def wrapper(*arguments, **keywords):
        return function(*arguments, **keywords)
    return wrapper

class Affine:
    def __call__(self, g, bits):
        return plain(g, bits)

    def method(self, g, bits):
        return plain(g, bits)

decode = {}
"""


@pytest.mark.parametrize(
    "wrapped",
    [
        "np.vectorize(plain)",
        "np.vectorize(with_a_branch)",
        "np.vectorize(plain, otypes=[int], excluded=['bits'])",
        "np.vectorize(plain, otypes=[object], excluded=[1])",
        "np.vectorize(lambda g: plain(g, 3))",
        "np.vectorize(functools.partial(with_a_step, step=3))",
        "np.vectorize(Affine())",
        "np.frompyfunc(plain, 2, 1)",
        "np.frompyfunc(lambda g: plain(g, 3), 1, 1)",
        "functools.partial(with_a_step, step=3)",
        "functools.partial(plain, bits=3)",
        "functools.partial(np.vectorize(with_a_step), step=3)",
        "functools.lru_cache(plain)",
        "functools.cache(with_a_branch)",
        "logged(plain)",
        "logged(lambda g: plain(g, 3))",
        "Affine()",
        "Affine().method",
        "[1, 4, 7, 2, 5, 0, 3, 6].__getitem__",
        "np.array([1, 4, 7, 2, 5, 0, 3, 6]).take",
        "__import__('numba').njit(plain)",
        "__import__('numba').vectorize(plain)",
        "__import__('numba').vectorize(['int64(int64, int64)'])(plain)",
    ],
)
def test_a_wrapped_function_or_a_callable_object_is_a_code(wrapped):
    if "numba" in wrapped:
        pytest.importorskip("numba")
    write(AFFINE.format(wrapped))
    assert gamo_cli.representation(DECODE, 3).table.tolist() == [1, 4, 7, 2, 5, 0, 3, 6]


@pytest.mark.parametrize(
    ("wrapped", "line"), [("np.vectorize(with_a_step)", 10), ("Affine()", 19), ("functools.cache(Affine().method)", 22)]
)
def test_a_fault_in_a_wrapped_function_names_its_line(wrapped, line):
    write(AFFINE.replace("* 3", "* 2").format(wrapped))
    with pytest.raises(InputError, match=f"my_code.py, line {line}: at 3 bits, 'decode'"):
        gamo_cli.representation(DECODE, 3)
