"""Few long runs, on 20 variables of 10 bits in BRG; and how the time for an evaluation follows the count of runs."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import compiled
import numpy as np
import plain
from functions import rastrigin
from matplotlib.ticker import FuncFormatter
from measure import median_seconds
from peers import EVALUATIONS, PEERS
from rows import Row, at_least, at_most, check_agreement, engine

from gamo_cli.engine.budget import Budget
from gamo_cli.figures.canvas import panels
from gamo_cli.figures.scales import use_log_scale
from gamo_cli.figures.style import BLUE, GREY, VERMILION

_POINTS = 500
_USERS = {"function": rastrigin, "bounds": [-5.12, 5.11], "variables": plain.VARIABLES, "bits": plain.BITS}
_F1 = {"name": "f1", "variables": plain.VARIABLES}
_RUNS = [1, 3, 10, 30, 100, 300, 1000, 10_000, 100_000]
_FIGURE = Path("results/benchmarks/time_by_runs")


def _config(algorithm: str, problem: Any, runs: int, generations: int) -> dict[str, Any]:
    sizes = {"runs": runs, "generations": generations, "curve_points": _POINTS}
    return {"algorithm": algorithm, "problem": problem, "representations": "brg", **sizes}


def _evaluations_in(config: dict[str, Any]) -> int:
    """Return the evaluations of all the runs. Where the config gives generations, each is one evaluation."""
    if "evaluations" in config:
        return config["runs"] * config["evaluations"]
    return config["runs"] * (config["generations"] + 1)


def _compiled_strategy(runs: int, generations: int, by_gaps: bool) -> Callable[[], Any]:
    return partial(
        compiled.strategy, runs, generations, Budget(generations + 1, 1, _POINTS).kept_generations(), by_gaps
    )


def long_runs() -> Iterator[Row]:
    bests = [plain.annealing(rastrigin, 2000, seed) for seed in range(100)]
    check_agreement("SA", float(np.mean(bests)), _config("sa", _USERS, 100, 2000), "best_fitness")
    loop, one, sa, es = median_seconds(
        partial(plain.annealing, rastrigin, 100_000, 0),
        *(engine(_config(name, _USERS, runs, 100_000)) for name, runs in (("sa", 1), ("sa", 30), ("es", 30))),
    )
    for name, ours in (("SA", sa), ("ES", es)):
        work = f"{name} on a user's function, 30 runs: speed over a plain loop"
        yield at_least(work, 30 * loop / ours, 5, f"{ours:.2f} s, 30 × {loop:.2f} s")
    yield at_most("SA on it, 1 run: time over that loop", one / loop, 3, f"{one:.2f} s, {loop:.2f} s")

    config, loops = _config("es", _F1, 30, 100_000), [_compiled_strategy(30, 100_000, gaps) for gaps in (False, True)]
    for rival in loops:
        check_agreement("ES", rival()[0], config, "online")
    es, sa, *theirs = median_seconds(engine(config), engine(config, algorithm="sa"), *loops)
    for kind, seconds in zip(("each bit", "each flip"), theirs, strict=True):
        work = f"ES on f1, 30 runs: time over a compiled loop that draws {kind}"
        yield at_most(work, es / seconds, 2, f"{es:.2f} s, {seconds:.2f} s")
    yield at_most("SA on f1, 30 runs: time over ES", sa / es, 2, f"{sa:.2f} s, {es:.2f} s")


def by_runs() -> Iterator[Row]:
    """A run is as long as a few seconds allow. A rival makes one run after another, so one size tells its time."""

    def generations(runs: int, evaluations: int) -> int:
        return min(max(evaluations // runs, 100), 100_000)

    paper = {"algorithm": "ga", "problem": "f1", "representations": "sb", "evaluations": EVALUATIONS}
    cases: dict[str, tuple[list[dict[str, Any]], dict[str, tuple[Callable[[], Any], int]]]] = {
        "SA on a user's Rastrigin": (
            [_config("sa", _USERS, runs, generations(runs, 30_000 * min(runs, 60))) for runs in _RUNS],
            {"plain Python loop": (partial(plain.annealing, rastrigin, 50_000, 0), 50_000)},
        ),
        "ES on f1": (
            [_config("es", _F1, runs, generations(runs, 10**7)) for runs in _RUNS],
            {
                "compiled, a draw for each bit": (_compiled_strategy(10, 100_000, False), 10**6),
                "compiled, a draw for each flip": (_compiled_strategy(10, 100_000, True), 10**6),
            },
        ),
        "the paper's GA on f1": (
            [paper | {"runs": runs, "evaluations": min(EVALUATIONS, 5 * 10**7 // runs)} for runs in _RUNS],
            {
                "DEAP, the fastest peer": (partial(PEERS["DEAP"], 0), EVALUATIONS),
                "compiled loop": (partial(compiled.genetic, 300, EVALUATIONS), 300 * EVALUATIONS),
            },
        ),
    }
    _FIGURE.parent.mkdir(parents=True, exist_ok=True)
    with panels(_FIGURE, len(cases), suffixes=[".png"]) as (_, grid):
        for axes, (title, (configs, rivals)) in zip(grid, cases.items(), strict=True):
            counts = list(map(_evaluations_in, configs))
            calls = [*map(engine, configs), *(call for call, _ in rivals.values())]
            seconds = median_seconds(*calls, rounds=3)
            times = 1e9 * np.divide(seconds, counts + [count for _, count in rivals.values()])
            ours, theirs = times[: len(_RUNS)], times[len(_RUNS) :]
            axes.plot(_RUNS, ours, color=BLUE, marker="o", label="gamo")
            for name, time, color, line in zip(rivals, theirs, (VERMILION, GREY), ("--", ":"), strict=False):
                axes.axhline(time, color=color, linestyle=line, label=name)
            use_log_scale(axes)
            axes.set(title=title, xscale="log", xlabel="runs", ylabel="nanoseconds for an evaluation")
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
            at_30 = ours[_RUNS.index(30)]
            detail = f"{at_30:,.0f} ns, {theirs[0]:,.0f} ns; see {_FIGURE}.png"
            yield [f"{title}, 30 runs: speed over {next(iter(rivals))}", f"{theirs[0] / at_30:.2f} ×", "", "", detail]
