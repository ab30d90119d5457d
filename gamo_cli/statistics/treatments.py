"""What is ranked in a comparison: a representation, or a family of tables drawn from swept seeds."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gamo_cli.algorithms import De, RandomSearch
from gamo_cli.representations import REPRESENTATIONS
from gamo_cli.statistics.groups import Group, Series, series_name
from gamo_cli.statistics.mean_tests import Mean, mean_test
from gamo_cli.statistics.rank_tests import Difference, Sample, rank_test
from gamo_cli.storage.manifest import (
    Manifest,
    StoredDefinition,
    labelled,
)
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError

HITTING_TIME = "evals_to_optimum"
UNKNOWN_STEP = "unknown"
_STEPLESS = (De.name, RandomSearch.name)  # they make their own moves under native, as a user's class does


@dataclass(frozen=True)
class Treatment:
    name: str
    representation: str
    draws: int | None  # how many drawn tables it stands for; None if its code is not drawn
    mean: Mean
    sample: Sample | None  # if the runs were saved. A run that failed, or found nothing feasible, costs inf
    step: str | None = None  # native's, if the algorithm mutates by it

    @property
    def costs(self) -> Array:
        assert self.sample is not None
        return np.sort(self.sample, axis=None)

    def against(self, other: "Treatment") -> Difference:
        if self.sample is None or other.sample is None:
            return mean_test(self.mean, other.mean)
        return rank_test(self.sample, other.sample)


def treatments_of(cells: Group, runs: Group | None, metric: str, sign: int, manifest: Manifest) -> list[Treatment]:
    treatments = []
    by_name = {series.name: series for series in runs.series} if runs else {}
    for name, members in _families(cells.series).items():
        if runs is None:
            sample, mean = None, _mean_of_cells(pd.concat([series.rows for series in members]), metric, sign)
        else:
            sample = _sample([by_name.get(series.name) for series in members], name, metric, sign)
            mean = mean_of_runs(sample)
        title = members[0].representation
        is_drawn = len(members) > 1 or _is_drawn(members[0], manifest)
        step = _step(cells, members[0], manifest)
        treatments.append(Treatment(name, title, len(members) if is_drawn else None, mean, sample, step))
    return treatments


def standings(treatments: list[Treatment]) -> list[float]:
    """Lower is better. With runs it is as the mean rank, but each treatment counts alike however many runs it has."""
    if any(treatment.sample is None for treatment in treatments):
        return [float(f"{treatment.mean.cost:.12g}") for treatment in treatments]
    costs = [treatment.costs for treatment in treatments]
    pooled, weights = np.concatenate(costs), np.concatenate([np.full(len(own), 1 / len(own)) for own in costs])
    order = np.argsort(pooled)
    pooled, ahead = pooled[order], np.concatenate([[0], weights[order].cumsum()])
    shares = (ahead[pooled.searchsorted(own, "left")] + ahead[pooled.searchsorted(own, "right")] for own in costs)
    return [round(float(own.mean()), 9) for own in shares]  # so that rounding error breaks no tie


def _step(cells: Group, series: Series, manifest: Manifest) -> str | None:
    label = cells.keys["algorithm"]
    tuned = manifest.tuning_answer.best.get(series.name) if manifest.tuning_answer else None
    algorithms = labelled(manifest.experiment.algorithms, label) or [
        tuned or StoredDefinition.model_validate({"name": label})
    ]
    if any(algorithm.name in _STEPLESS or algorithm.user_class for algorithm in algorithms):
        return None
    stored = labelled(manifest.experiment.representations, series.representation)
    entry = stored[0].keys if stored else {"name": series.representation, "step": UNKNOWN_STEP}
    return (series.keys.get("step") or entry.get("step")) if entry.get("name") == "native" else None


def _families(series: list[Series]) -> dict[str, list[Series]]:
    """Series that differ only in their seed belong together."""
    families: dict[str, list[Series]] = {}
    for one in series:
        unseeded = series_name(one.representation, one.keys | {"seed": None})
        families.setdefault(one.name if one.keys.get("seed") is None else f"{unseeded} (drawn)", []).append(one)
    return {
        own[0].name if len(own) == 1 else name.replace("(drawn)", f"({len(own)} draws)"): own
        for name, own in families.items()
    }


def _is_drawn(series: Series, manifest: Manifest) -> bool:
    def is_drawn(entry: Any) -> bool:
        if "schedule" in entry:
            stages = entry["schedule"]
            return any(
                is_drawn(stage["use"]) or ("every" in stage and stage["use"].get("shift") != "random")
                for stage in stages
            )
        kind = REPRESENTATIONS.named().get(entry.get("name"))
        is_the_papers = entry.get("name") == "ubl" and "seed" not in entry and cell["bits"] == 5
        return kind is not None and "seed" in kind.model_fields and not is_the_papers

    cell = series.rows.iloc[0]
    own = [stored.keys for stored in labelled(manifest.experiment.representations, series.representation)]
    own = [entry for entry in own if "seed" not in series.keys or entry.get("seed") == series.keys["seed"]] or own
    return is_drawn(own[0] if own else {"name": series.representation})


def _sample(members: list[Series | None], name: str, metric: str, sign: int) -> Sample:
    costs = [(sign * own.rows[metric].astype(float)).fillna(np.inf).to_numpy() for own in members if own is not None]
    if len(costs) < len(members) or len(set(map(len, costs))) > 1:
        raise InputError(f"runs.csv lacks some of the runs of {name}")
    return np.array(costs) if len(costs) > 1 else costs[0][:, None]


def mean_of_runs(sample: Sample) -> Mean:
    """Of the runs that succeeded."""
    succeeded = sample < np.inf
    kept = succeeded.any(axis=1)
    with np.errstate(over="ignore", invalid="ignore"):
        means = np.where(succeeded, sample, 0).sum(axis=1)[kept] / succeeded.sum(axis=1)[kept]
        error = means.std(ddof=1) / math.sqrt(len(means)) if len(means) > 1 else math.nan
        return Mean(means.mean() if len(means) else math.inf, error, len(means), sample.size, succeeded.sum(), math.nan)


def _mean_of_cells(cells: pd.DataFrame, metric: str, sign: int) -> Mean:
    """A time to the optimum is the expected running time, which counts the runs that failed too."""
    column = "ert" if metric == HITTING_TIME else metric
    costs, errors = (sign * cells[column]).fillna(np.inf), cells[f"{column}_se"]
    share = cells["hit_rate"] if metric == HITTING_TIME else cells["feasible"].fillna(1)
    runs, spread = cells["runs"].sum(skipna=False), math.sqrt((errors**2 * cells["runs"]).mean(skipna=False))
    successes = (share * cells["runs"]).sum(skipna=False)
    if len(cells) == 1:
        return Mean(
            costs.iloc[0], errors.iloc[0], successes if metric != HITTING_TIME else runs, runs, successes, spread
        )
    return Mean(
        costs.mean(),
        costs.std() / math.sqrt(len(costs)) if costs.max() < np.inf else math.nan,
        len(cells),
        runs,
        successes,
        spread,
    )
