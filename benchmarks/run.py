"""Print gamo's speed and memory as ratios, each measured side by side. Name sections to run only those."""

import logging
import os
import platform
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import compiled
import numpy as np
import plain
from functions import slow_bowl
from long_runs import by_runs, long_runs
from measure import command_megabytes, median_seconds
from peers import EVALUATIONS, PEERS
from rivals import rivals
from rows import Row, at_least, at_most, check_agreement, engine
from tuners import tuning

from gamo_cli.experiments.examples import EXAMPLES
from gamo_cli.reports.plain_text import aligned

GA = {"algorithm": "ga", "problem": "f1", "representations": "sb", "evaluations": EVALUATIONS, "runs": 3000}
SA = {"algorithm": "sa", "problem": {"name": "onemax", "target": 15}, "representations": "sb", "runs": 100_000}
_PEER_RUNS = 8  # about as long as gamo takes


def peers() -> Iterator[Row]:
    rivals = [partial(lambda run: [run(seed) for seed in range(_PEER_RUNS)], run) for run in PEERS.values()]
    ours, *theirs = median_seconds(engine(GA), *rivals, rounds=15)
    rates = {"gamo": 3000 / ours} | {name: _PEER_RUNS / seconds for name, seconds in zip(PEERS, theirs, strict=True)}
    detail = ", ".join(f"{name} {rate:,.1f}" for name, rate in rates.items()) + " runs/s"
    yield at_least("GA speed over the fastest peer", rates["gamo"] * min(theirs) / _PEER_RUNS, 300, detail)


def loops() -> Iterator[Row]:
    for name, config, loop, column, target in (
        ("GA", GA, partial(compiled.genetic, 3000, EVALUATIONS), "online", 3),
        ("SA", SA, partial(compiled.annealing, 100_000, 2000, 15), "at_optimum", 2),
    ):
        check_agreement(name, loop()[0], config, column)
        ours, theirs = median_seconds(engine(config), loop)
        yield at_most(f"{name} time over a compiled loop", ours / theirs, target, f"{ours:.2f} s, {theirs:.2f} s")


def chc() -> Iterator[Row]:
    config = {"algorithm": "chc", "problem": "schwefel", "representations": "brg", "evaluations": 10_000, "runs": 100}
    check_agreement("compiled CHC", compiled.chc(100, 10_000)[0], config, "best_fitness")
    check_agreement("plain CHC", float(np.mean([plain.chc(10_000, n) for n in range(100)])), config, "best_fitness")
    for budget in (10_000, 50_000):
        one_by_one = partial(lambda evaluations: [plain.chc(evaluations, seed) for seed in range(10)], budget)
        rivals = engine(config, evaluations=budget), one_by_one, partial(compiled.chc, 100, budget)
        ours, loop, theirs = (1e7 * seconds / budget for seconds in median_seconds(*rivals))
        work, detail = f"CHC, {budget:,} evaluations:", f"{ours:.0f} ns, {10 * loop:.0f} ns"
        yield at_least(f"{work} speed over a one-run numpy loop", 10 * loop / ours, 6, detail)
        yield at_most(f"{work} time over a compiled loop", ours / theirs, 2, f"{theirs:.0f} ns")


def strategy() -> Iterator[Row]:
    es, sa = median_seconds(engine(EXAMPLES / "es_table.yaml"), engine(EXAMPLES / "sa_a15.yaml"))
    es, sa = 1e9 * es / (8 * 100_000 * 998), 1e9 * sa / (4 * 100_000 * 2000)
    yield at_most("an ES step over an SA step", es / sa, 1, f"{es:.2f} ns, {sa:.2f} ns")


def cores() -> Iterator[Row]:
    one, two = median_seconds(*(engine(EXAMPLES / "ga_table.yaml", jobs) for jobs in (1, 2)), rounds=3)
    yield at_least("GA table on 2 cores over 1", one / two, 1.7, f"{two:.1f} s, {one:.1f} s")


def reproduce() -> Iterator[Row]:
    [seconds] = median_seconds(partial(command_megabytes, "reproduce", "--jobs", "2"), rounds=1)
    yield at_most("gamo reproduce on 2 cores", seconds, 60, "", unit="s")


def scaling() -> Iterator[Row]:
    for name, config in (("GA", GA | {"runs": 500}), ("SA", SA | {"runs": 15_000})):
        generations = 166 if name == "GA" else 1000
        variables = 6 if name == "GA" else 4
        for what, small, large in (
            ("runs", {"runs": config["runs"]}, {"runs": 10 * config["runs"]}),  # type: ignore[operator]
            ("generations", {"generations": generations}, {"generations": 10 * generations}),
            ("variables", {"problem.variables": variables}, {"problem.variables": 10 * variables}),
        ):
            before, after = median_seconds(engine(config, **small), engine(config, **large))
            yield at_most(f"{name} time with 10 × the {what}", after / before, 11, f"{after:.2f} s, {before:.2f} s")


def memory() -> Iterator[Row]:
    for name, example, runs, flags in (
        ("GA", "ga_table.yaml", 3000, ["--set", "problem=f1"]),
        ("SA", "sa_a15.yaml", 100_000, []),
    ):
        command = ["run", str(EXAMPLES / example), "--set", "representations=sb", *flags, "--runs"]
        before, after = (command_megabytes(*command, str(count)) for count in (runs, 10 * runs))
        yield at_most(f"{name} memory with 10 × the runs", after / before, 1.1, f"{after:.0f} MB, {before:.0f} MB")
        yield at_most(f"{name} memory of the largest process", after, 500, "", unit="MB")


def slow() -> Iterator[Row]:
    calls = 0

    def counted(x: Any) -> float:
        nonlocal calls
        calls += 1
        return slow_bowl(x)

    problem = {"function": f"{Path(__file__).with_name('functions.py')}:slow_bowl", "bounds": [-5, 5], "variables": 3}
    config = {"algorithm": "es", "problem": problem, "representations": "brg", "evaluations": 100, "runs": 30}
    one, two = median_seconds(*(engine(config, jobs, **{"problem.vectorized": False}) for jobs in (1, 2)), rounds=3)
    yield at_least("one cell of a slow function, 2 cores over 1", one / two, 1.7, f"{two:.1f} s, {one:.1f} s")
    grid = {"function": counted, "bounds": [0, 15], "variables": 2, "bits": 4, "vectorized": False}
    engine({"algorithm": "ga", "problem": grid, "representations": ["sb", "brg"], "evaluations": 1500, "runs": 20})()
    yield at_most("its calls over the 256 points of a grid", calls / 256, 1.1, f"{calls} for 60,000 evaluations")


def main(names: list[str]) -> None:
    sections = {
        section.__name__: section
        for section in (
            peers,
            loops,
            chc,
            long_runs,
            by_runs,
            strategy,
            cores,
            slow,
            tuning,
            rivals,
            reproduce,
            scaling,
            memory,
        )
    }
    if not set(names) <= set(sections):
        sys.exit(f"Expected any of: {', '.join(sections)}")
    logging.disable(logging.WARNING)  # a short run of annealing ends hot, which is no matter here
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, numpy {np.__version__}")
    rows = [["work", "measured", "target", "", "from"]]
    for name in names or sections:
        print(f"measuring {name}...", file=sys.stderr)
        rows += sections[name]()
    print(aligned(rows, text_columns=5))


if __name__ == "__main__":
    main(sys.argv[1:])
