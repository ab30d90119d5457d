"""Which notices a tuning passes on. It says what gamo run would say of the same config, and says it once."""

import contextlib
from collections import Counter
from collections.abc import Iterator

from gamo_cli.algorithms import Algorithm
from gamo_cli.algorithms.ranges import Range
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.experiment import Experiment
from gamo_cli.statistics.tuned import DEFAULTS, TUNED
from gamo_cli.support.notices import Notice, Topic, held_back, tell
from gamo_cli.support.sequences import without_repeats

# The tuning speaks of these for the whole of its work, so no single job does.
_TOPICS_OF_THE_WHOLE = (Topic.RESUMING, Topic.DURATION, Topic.FAILED_CALLS, Topic.MOSTLY_FAILED)
# These doubt an algorithm's settings. Their subject is its title, which in the fresh runs is one of gamo's labels.
_TOPICS_ON_SETTINGS = (Topic.ENDED_HOT, Topic.ENDED_EARLY)


class RepeatFilter:
    """Holds back what a tuning has said already. Each round is a job of its own, and would say it all again."""

    def __init__(self) -> None:
        self._seen: set[Notice] = set()
        self._overflows_told: Counter[str] = Counter()  # by subject

    @contextlib.contextmanager
    def around_a_job(self) -> Iterator[None]:
        """Filter the notices of the one job that is run inside."""
        overflows_in_job: Counter[str] = Counter()

        def is_repeat(notice: Notice) -> bool:
            if notice.topic in _TOPICS_OF_THE_WHOLE:
                return True
            if notice.topic is Topic.OVERFLOW:
                # It quotes a value, which differs from job to job. But a job warns once of each function, so a
                # second warning with the same subject in one job is of another function by that name.
                overflows_in_job[notice.subject] += 1
                if overflows_in_job[notice.subject] <= self._overflows_told[notice.subject]:
                    return True
                self._overflows_told[notice.subject] += 1
            was_seen = notice in self._seen
            self._seen.add(notice)
            return was_seen

        with held_back(is_repeat):
            yield


def tell_of_results(on_fresh_runs: list[Notice], on_races: list[Notice], chosen_titles: set[str]) -> None:
    """Tell the doubts about the fresh runs, and then those that only the races raised.

    `chosen_titles` are those of the algorithms that the fresh runs know as "tuned".
    """
    covered: set[tuple[Topic, str]] = set()
    for notice in on_fresh_runs:
        if notice.topic not in _TOPICS_ON_SETTINGS:
            covered.add((notice.topic, notice.subject))
        elif notice.subject == TUNED:
            covered |= {(notice.topic, title) for title in chosen_titles}
        elif notice.subject == DEFAULTS:
            continue  # either tuning has found better settings, or the same is said of the tuned runs
        tell(notice)

    for notice in on_races:
        if (notice.topic, notice.subject) not in covered:
            tell(notice)


def notices_on_drawn_settings(raced: list[Cell], given: Experiment) -> list[Notice]:
    """Return what the trials of a user's class found only at settings that a race drew."""

    def on_calling(cells: list[Cell]) -> list[Notice]:
        notices = []
        for cell in cells:
            notices += [*cell.algorithm.notes(), *cell.algorithm.caveats(cell.generations)]
        return without_repeats(notice for notice in notices if notice.topic is Topic.CALLING)

    told_already = on_calling(given.cells)
    return [notice for notice in on_calling(raced) if notice not in told_already]


def tell_of_idle_keys(experiment: Experiment) -> None:
    """Warn of each setting that has no effect, whatever the tuning chooses for the keys that were left open."""
    told: set[Notice] = set()
    for cell in experiment.cells:
        for notice in _on_idle_settings(cell.algorithm, cell):
            if notice not in told and all(_on_idle_settings(variant, cell) for variant in _variants(cell)):
                told.add(notice)
                tell(notice)


def _on_idle_settings(algorithm: Algorithm, cell: Cell) -> list[Notice]:
    return [notice for notice in algorithm.caveats(cell.generations) if notice.topic is Topic.IDLE_SETTING]


def _variants(cell: Cell) -> Iterator[Algorithm]:
    """Yield the cell's algorithm with each option of each open key, such as each kind of selection."""
    algorithm = cell.algorithm
    for key, searched in algorithm.tuning_space(cell.problem, cell.evaluations, cell.genome_bits).items():
        if key not in algorithm.given_keys() and not isinstance(searched, Range):
            for option in searched:
                yield algorithm.with_values({key: option})
