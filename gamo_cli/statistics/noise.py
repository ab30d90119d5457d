"""What a folder shows of its problems' noise, and so whether a metric rests on lucky values."""

import enum
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from gamo_cli.statistics.groups import Group
from gamo_cli.statistics.kinds import problem_kind
from gamo_cli.storage.manifest import Manifest

RETESTED = "retested_fitness"

_ROUNDING = 1e-5  # as a share of the values. Another batch may round float32 so differently


class Noisiness(enum.Enum):
    """What is known of a problem's noise."""

    ABSENT = enum.auto()
    UNKNOWN = enum.auto()  # gamo 1.2.0 and earlier did not record it, and the runs do not show it
    PRESENT = enum.auto()


def is_recorded_as_noisy(cells: pd.DataFrame) -> bool:
    """Return whether these rows of the summary say that their problem is noisy."""
    return "retest_calls" in cells and bool(cells["retest_calls"].notna().any())


def is_retested(cells: pd.DataFrame) -> bool:
    """Return whether the runs of all these rows of the summary were retested."""
    return "retest_calls" in cells and bool((cells["retest_calls"] > 0).all())


def has_hits(cells: pd.DataFrame) -> bool:
    """Return whether these rows of the summary say which runs reached the optimum. Noise may leave that unknown."""
    return bool(cells["hit_rate"].notna().any())


def noisiness_by_problem(groups: list[Group], saved_runs: Iterable[Group], manifest: Manifest) -> dict[str, Noisiness]:
    """Return what is known of each problem's noise, by its `problem_key`. `groups` are those of the summary."""
    runs_by_problem = defaultdict(list)
    for runs in saved_runs:
        runs_by_problem[runs.problem_key].append(runs)
    cells_by_problem = {group.problem_key: group for group in groups}
    return {key: _noisiness(cells, runs_by_problem[key], manifest) for key, cells in cells_by_problem.items()}


def _noisiness(cells: Group, saved_runs: list[Group], manifest: Manifest) -> Noisiness:
    """Return what is known of the noise of a group's problem. `saved_runs` are all the groups of runs on it."""
    if is_recorded_as_noisy(cells.rows):
        return Noisiness.PRESENT
    if manifest.records_noise or (cells.rows["method"] == "exact").all():
        return Noisiness.ABSENT
    kind = problem_kind(cells, manifest)
    if kind is not None:
        return Noisiness.PRESENT if kind.model_construct(bits=1).noisy else Noisiness.ABSENT
    return _shown_by(saved_runs)


def _shown_by(saved_runs: list[Group]) -> Noisiness:
    """Return whether runs that share their best point also share its value, if any do share one."""
    noisiness = Noisiness.UNKNOWN
    for group in saved_runs:
        for series in group.series:  # one by one, since two cells with the same seed have the same runs
            runs = series.rows[series.rows["online"].notna()]  # the others found nothing feasible
            values = runs.groupby("best_x")["best_fitness"].agg(["min", "max", "size"])
            scale = max(runs["best_fitness"].abs().max(), runs["online"].abs().max())
            if (values["max"] - values["min"] > _ROUNDING * scale).any():
                return Noisiness.PRESENT
            if (values["size"] > 1).any():
                noisiness = Noisiness.ABSENT
    return noisiness
