"""Choosing the metric by which runs are compared. Verdicts, figures and tuning all choose it here."""

from collections.abc import Iterable

import pandas as pd

from gamo_cli.statistics.groups import Group
from gamo_cli.statistics.noise import RETESTED, is_retested
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.statistics.tuned import is_tuned
from gamo_cli.storage.columns import METRICS
from gamo_cli.storage.manifest import Manifest
from gamo_cli.support.errors import InputError, brief, suggest
from gamo_cli.support.sequences import gathered

_MOST_RUNS = 0.5
_MOSTLY_STAY = 0.95  # of the runs that reach the optimum, the share that must end there


def metrics_of(groups: list[Group], manifest: Manifest, metric: str | None = None) -> dict[str, str]:
    """Return the metric of each group of a folder's summary, by the group's title.

    It is `metric` if that is given, else the one that gamo tune was given, else the natural one.
    """
    tuning = manifest.tuning_request
    if metric is None and tuning is not None:
        metric = tuning.metric
    if metric is not None and metric in METRICS:  # a manifest may have been edited
        return {group.title: _as_it_applies(metric, group) for group in groups}
    if tuning is None:
        return _natural_metrics(groups, is_best_so_far=False)

    # A tuning's verdict is on its tuned runs. The other runs are there to be held against those.
    natural = _natural_metrics(groups, is_best_so_far=True)
    of_problem = {group.problem_key: natural[group.title] for group in groups if is_tuned(group, manifest)}
    return {group.title: of_problem.get(group.problem_key, natural[group.title]) for group in groups}


def natural_metric(groups: Iterable[Group], *, is_best_so_far: bool = False) -> str:
    """Return the metric that best tells these groups' representations apart.

    With `is_best_so_far`, a run is judged by the best that it ever found, even if it then left the optimum.
    The choice looks at all representations pooled, so it favours none and does not bias a rank test.
    """
    cells = pd.concat([group.rows for group in groups])
    if is_retested(cells):
        return RETESTED
    if cells["optimum"].nunique() > 1:  # then their values are not on one scale
        return HITTING_TIME

    hit_rate = cells["hit_rate"].mean()
    if not do_best_values_tie(hit_rate):
        return "fitness" if _exact_method_lacks(cells, "best_fitness") else "best_fitness"

    do_runs_stay = cells["at_optimum"].mean() >= _MOSTLY_STAY * hit_rate
    if do_runs_stay or is_best_so_far:
        return HITTING_TIME
    return "fitness"


def do_best_values_tie(hit_rate: float) -> bool:
    """Return whether most runs reach the optimum. Then what differs between them is speed, or who stays there.

    `hit_rate` is NaN if no optimum is known.
    """
    return bool(hit_rate >= _MOST_RUNS)


def sign_of(group: Group, metric: str) -> int:
    """Return the factor, 1 or -1, that turns the metric into a cost and back."""
    is_maximised = group.series[0].rows["goal"].iloc[0] == "max"
    return -1 if is_maximised and metric != HITTING_TIME else 1


def check_metric_name(metric: str | None) -> None:
    """Check that a metric that the user gave is one of gamo's."""
    if metric is not None and metric not in METRICS:
        raise InputError(f"unknown metric {brief(metric)}. {suggest(str(metric), METRICS)}")


def check_metric_applies(group: Group, metric: str) -> None:
    """Check that the group's representations can be compared on the metric."""
    cells = group.rows
    if metric != HITTING_TIME and cells["optimum"].nunique() > 1:
        raise InputError(
            f"{group.title}: the optimum differs between the representations, so their fitness is not on one scale. "
            f"Compare them with --metric {HITTING_TIME}."
        )
    if metric in ("best_fitness", "online") and _exact_method_lacks(cells, metric):
        raise InputError(f"{group.title}: the exact method gives no {metric} here. Use --metric fitness, or simulate.")


def _as_it_applies(metric: str, group: Group) -> str:
    """Return the metric, or for the retested fitness of a problem with no retests, its best fitness."""
    if metric == RETESTED and not is_retested(group.rows):
        return "best_fitness"  # which is what retests would give without noise. With noise, the verdict says so
    return metric


def _natural_metrics(groups: list[Group], is_best_so_far: bool) -> dict[str, str]:
    """Return each group's by its title. A problem's two alignments share one, so that their verdicts are comparable."""
    metrics: dict[str, str] = {}
    for alignments in gathered(groups, lambda group: group.key_without("alignment")):
        metric = natural_metric(alignments, is_best_so_far=is_best_so_far)
        metrics |= {group.title: metric for group in alignments}
    return metrics


def _exact_method_lacks(cells: pd.DataFrame, metric: str) -> bool:
    return bool((cells["method"] == "exact").all() and cells[metric].isna().any())
