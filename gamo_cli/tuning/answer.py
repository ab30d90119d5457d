"""What a tuning's fresh runs show: one ranking of the representations, and what tuning gained."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from gamo_cli.algorithms import RandomSearch
from gamo_cli.statistics.comparison import Ranking, keys_without, rank_and_test, rankings_in
from gamo_cli.statistics.groups import split
from gamo_cli.statistics.pairs import Pair, tested
from gamo_cli.statistics.treatments import Treatment, mean_of_runs, treatments_of
from gamo_cli.storage.columns import RUNS, SUMMARY
from gamo_cli.storage.results import StoredResults
from gamo_cli.tuning.fresh import DEFAULTS, TUNED

LABELS = (TUNED, DEFAULTS, RandomSearch.name)


@dataclass(frozen=True)
class TuningResult:
    rankings: list[Ranking]  # on each problem
    ranking: Ranking  # on them all together
    is_by_rank: bool  # then the problems have no common unit, and a run's value is its rank on its own, from 0 to 100
    treatments: dict[str, list[Treatment]]  # by label, in the order of the config's representations
    winner: int  # its place among the config's representations
    over_defaults: Pair  # of the winner
    over_chance: Pair

    def place_of(self, treatment: Treatment) -> int:
        return [own.name for own in self.treatments[TUNED]].index(treatment.name)


def answer_in(results: StoredResults, metric: str | None) -> TuningResult:
    rankings = [own for own in rankings_in(results, metric, is_best_so_far=True) if own.group.algorithm == TUNED]
    assert results.runs is not None
    groups = list(zip(split(results.summary, SUMMARY), split(results.runs, RUNS), strict=True))
    by_problem = [
        [
            treatment
            for cells, runs in groups
            if cells.problem == own.group.problem
            for treatment in treatments_of(cells, runs, own.metric, own.sign, results.typed_manifest)
        ]
        for own in rankings
    ]
    is_by_rank = len({keys_without(own.group, {"alignment"}) for own in rankings}) > 1
    pooled = list(map(_together, zip(*(map(_as_ranks, by_problem) if is_by_rank else by_problem), strict=True)))
    count = len(pooled) // len(LABELS)
    tuned, defaults, chance = (pooled[start : start + count] for start in range(0, len(pooled), count))

    ordered, pairs = rank_and_test(tuned)
    first, against_chance = rankings[0], tested(list(zip(tuned, chance, strict=True)))
    # The winner is the leader, unless only a rival that it does not beat is shown to beat random search.
    level = [ordered[0], *(pair.second for pair in pairs[: count - 1] if pair.verdict != "better")]
    places = [[own.name for own in tuned].index(each.name) for each in level]
    place = next((place for place in places if against_chance[place].verdict == "better"), places[0])
    [over_defaults] = tested([(tuned[place], defaults[place])])
    assert first.baseline is not None
    ranking = replace(first, treatments=ordered, pairs=pairs, baseline=replace(first.baseline, pairs=against_chance))
    ranking = replace(ranking, sign=1, start=np.nan) if is_by_rank else ranking
    treatments = dict(zip(LABELS, (tuned, defaults, chance), strict=True))
    return TuningResult(rankings, ranking, is_by_rank, treatments, place, over_defaults, against_chance[place])


def _as_ranks(treatments: list[Treatment]) -> list[Treatment]:
    samples = [np.asarray(own.sample) for own in treatments]
    ranks = stats.rankdata(np.concatenate(samples, axis=None))
    parts = np.split(100 * (ranks - 0.5) / len(ranks), np.cumsum([own.size for own in samples])[:-1])
    shaped = (part.reshape(sample.shape) for part, sample in zip(parts, samples, strict=True))
    return [replace(own, sample=sample) for own, sample in zip(treatments, shaped, strict=True)]


def _together(treatments: tuple[Treatment, ...]) -> Treatment:
    """A drawn table stays one unit, however many problems it served."""
    sample = np.concatenate([np.asarray(own.sample) for own in treatments], axis=int((treatments[0].draws or 1) > 1))
    return replace(treatments[0], sample=sample, mean=mean_of_runs(sample))
