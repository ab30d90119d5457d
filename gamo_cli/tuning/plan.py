"""Reading a config into the plan of a tuning. Every fault is found here, before any work."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from gamo_cli.algorithms import ALGORITHMS
from gamo_cli.experiments.config import Config, load_experiment
from gamo_cli.experiments.experiment import Experiment, column_values
from gamo_cli.experiments.sameness import signature
from gamo_cli.reading.fields import Whole, read_argument
from gamo_cli.representations import Representation
from gamo_cli.statistics.families import Family, families_of
from gamo_cli.statistics.groups import Keys, gathered
from gamo_cli.statistics.metrics import check_metric_name
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError
from gamo_cli.support.hashing import digest
from gamo_cli.support.notices import Notice, Topic, held_back, note
from gamo_cli.tuning.fresh import FreshRuns, Lineup
from gamo_cli.tuning.racing import LEAST_RUNS
from gamo_cli.tuning.space import Setting, SettingSpace
from gamo_cli.tuning.telling import tell_of_idle_keys

DEFAULT_RUNS = 2000


@dataclass(frozen=True, eq=False)
class Contender:
    """What is tuned as one: a representation, or a family of drawn tables."""

    name: str
    members: list[Representation]  # the tables of a family, or else just the one
    spaces: list[SettingSpace]  # one for each algorithm that can use it
    twins: list[str]  # the names of those that are the same on these problems, and so are not tuned


@dataclass(frozen=True)
class TuningPlan:
    """All that is settled before a tuning starts."""

    given: Experiment  # the config, without random search, and with one budget of evaluations for all
    contenders: list[Contender]
    metric: str | None  # None: how soon a run reaches the optimum, or else its best or its retested fitness
    evaluations: int  # of each run
    race_runs: int  # of each contender, on all the problems together
    least_runs: int  # the fewest of those that would have done

    @cached_property
    def experiment(self) -> FreshRuns:
        """The experiment of the fresh runs, as yet with no cells. It identifies the tuning and its saved work."""
        given = self.given
        request = {
            "tuning_runs": self.race_runs,
            "metric": self.metric,
            "given": [algorithm.given_keys() for algorithm in given.algorithms],
        }
        return FreshRuns(given.algorithms, given.problems, given.representations, given.settings, request)

    def fresh_runs_at(self, best: Mapping[Contender, Setting]) -> FreshRuns:
        """Return the experiment that confirms these settings."""
        lineups = []
        for contender, setting in best.items():
            defaults = setting.space.default
            lineups += [Lineup(member, setting.algorithm, defaults.algorithm) for member in contender.members]
        return replace(self.experiment, lineups=lineups)

    def seed_for(self, purpose: object) -> int:
        """Return a seed for one part of the races. It differs from the config's seed, which the fresh runs get."""
        return int(digest([self.given.settings.seed, purpose]), 16) % limits.SEED


def plan_tuning(
    config: Config, overrides: Mapping[str, Any] | None, out: Path | None, metric: str | None, runs: object
) -> TuningPlan:
    """Read and check a config for tuning. `runs` is --tuning-runs as the user gave it, or None."""
    check_metric_name(metric)
    loaded = _load(config, overrides, out)
    if metric == HITTING_TIME and any(cell.aims()["optimum"] is None for cell in loaded.cells):
        raise InputError(f"{HITTING_TIME} needs problems with a known optimum. Choose another --metric.")

    evaluations = max(cell.evaluations for cell in loaded.cells)
    given = _part_to_tune(loaded, evaluations)
    contenders = _contenders(given, evaluations)
    most_algorithms = max(len(contender.spaces) for contender in contenders)
    least_runs = LEAST_RUNS * len(given.problems) * most_algorithms
    race_runs = _read_runs(runs, least_runs, problem_count=len(given.problems))
    return TuningPlan(given, contenders, metric, evaluations, race_runs, least_runs)


def _load(config: Config, overrides: Mapping[str, Any] | None, out: Path | None) -> Experiment:
    """Load a config as gamo run does, but with every built-in algorithm if it names none."""
    names_no_algorithm = False

    def complete(keys: dict[str, Any]) -> None:
        nonlocal names_no_algorithm
        names_no_algorithm = keys.get("algorithm") is None
        if names_no_algorithm:
            keys["algorithm"] = [kind.name for kind in ALGORITHMS if not (kind.keyed or kind.is_baseline)]
        if str(keys.pop("method", "")).lower() == "exact":
            note(Topic.TUNING, "gamo tune compares runs, so it simulates, whatever the config's method.")
        keys["save_runs"] = True

    def may_be_moot(notice: Notice) -> bool:
        """Return whether it may be about something that the user left for gamo to choose."""
        if notice.topic is Topic.CELLS_LEFT_OUT:
            return names_no_algorithm
        return notice.topic is Topic.IDLE_SETTING

    with held_back(may_be_moot):
        experiment = load_experiment(config, overrides, out, complete)
    tell_of_idle_keys(experiment)
    return experiment


def _part_to_tune(loaded: Experiment, evaluations: int) -> Experiment:
    """Return the experiment without random search, and with the same budget for every setting."""
    algorithms = [algorithm for algorithm in loaded.algorithms if not algorithm.is_baseline]
    if not algorithms:
        raise InputError("random-search is the baseline, and has nothing to tune. Name another algorithm, or none.")
    if loaded.settings.generations is not None:
        note(
            Topic.TUNING,
            f"the cost of a generation depends on the settings, so each gets {evaluations:,} evaluations.",
        )
    settings = loaded.settings.model_copy(update={"generations": None, "evaluations": evaluations})
    representations = [
        representation
        for representation in loaded.representations
        if any(algorithm.can_use(representation) for algorithm in algorithms)
    ]
    return Experiment(algorithms, loaded.problems, representations, settings)


@dataclass(frozen=True)
class _KeyedRepresentation:
    """A representation with the key columns that the tables will give it, by which `families_of` sorts it."""

    definition: Representation
    representation: str
    keys: Keys


def _contenders(given: Experiment, evaluations: int) -> list[Contender]:
    """Return a contender for each row that gamo compare would give, but only one for those that are the same."""
    keyed = []
    for representation in given.representations:
        values = column_values(representation)
        keys = {key: values.get(key) for key in given.swept["representations"]}
        keyed.append(_KeyedRepresentation(representation, representation.title, keys))

    # The combinations of one entry's sweep have the same title, and were given the same keys.
    sweeps = gathered(given.algorithms, lambda algorithm: (algorithm.title, *algorithm.given_keys()))

    sets_of_twins = gathered(families_of(keyed), lambda family: _search_of(family, given))
    # A family's name depends on the others in the tables, so they are sorted again without the twins.
    distinct = families_of(member for twins in sets_of_twins for member in twins[0].members)

    contenders = []
    for family, twins in zip(distinct, sets_of_twins, strict=True):
        members = [member.definition for member in family.members]
        spaces = [
            SettingSpace(number, bases, given.problems, members[0], evaluations)
            for number, bases in enumerate(sweeps)
            if bases[0].can_use(members[0])
        ]
        contenders.append(Contender(family.short_name, members, spaces, [twin.short_name for twin in twins[1:]]))
    return contenders


def _search_of(family: Family[_KeyedRepresentation], given: Experiment) -> Hashable:
    """Return a value that is equal for families that are one code on all the problems, under the same algorithms."""
    signatures = set()
    for member in family.members:
        signatures.add(tuple(signature(member.definition, problem, given.algorithms) for problem in given.problems))
        if len(signatures) > 1:
            return family.short_name
    usable = tuple(algorithm.can_use(family.members[0].definition) for algorithm in given.algorithms)
    return signatures.pop(), usable


def _read_runs(written: object, least: int, problem_count: int) -> int:
    """Return the runs of a race, rounded down so that every problem gets as many."""
    runs: int = read_argument("tuning runs", Whole(1, limits.RUNS), written) or max(DEFAULT_RUNS, 2 * least)
    if runs < least:
        raise InputError(
            f"{runs:,} tuning runs are too few to choose among these settings. The least that will do is "
            f"--tuning-runs {least}. With fewer algorithms or problems, it is less."
        )
    return runs - runs % problem_count
