"""Reading a config into the plan of a tuning. Every fault is found here, before any work."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from gamo_cli.algorithms import ALGORITHMS, Algorithm, RandomSearch
from gamo_cli.experiments.config import EVERY_ALGORITHM, Config, has_every_algorithm, load_experiment
from gamo_cli.experiments.experiment import Experiment, column_values
from gamo_cli.experiments.sameness import signature
from gamo_cli.reading.fields import Whole, read_argument
from gamo_cli.representations import Representation
from gamo_cli.statistics.families import Family, families_of
from gamo_cli.statistics.groups import Keys
from gamo_cli.statistics.metrics import check_metric_name
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.statistics.tuned import DEFAULTS, TUNED, defaults_label_of
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError
from gamo_cli.support.hashing import digest
from gamo_cli.support.notices import Notice, Topic, held_back, note
from gamo_cli.support.sequences import gathered, without_repeats
from gamo_cli.tuning.fresh import FIRST_TEAM, FreshRuns, Lineup, Team
from gamo_cli.tuning.racing import LEAST_RUNS
from gamo_cli.tuning.space import Setting, SettingSpace
from gamo_cli.tuning.telling import tell_of_idle_keys

DEFAULT_RUNS = 2000

# gamo 1.2 lacked these. Its tunings must repeat without them being counted, so they share the runs of the others.
_LATER_ALGORITHMS = {"cma"}


@dataclass(frozen=True, eq=False)
class Contender:
    """What is tuned as one: a representation, or a family of drawn tables, under one team of algorithms."""

    name: str  # of the representation
    team: Team
    members: list[Representation]  # the tables of a family, or else just the one
    spaces: list[SettingSpace]  # one for each of the team's algorithms that can use it
    twins: list[str]  # the names of those that are the same on these problems, and so are not tuned

    @property
    def is_outside(self) -> bool:
        """Whether its team is an outside optimiser."""
        return self.spaces[0].bases[0].is_outside

    @property
    def searches(self) -> list["FreshSearch"]:
        """Its fresh runs: at its best, at its defaults, and under random search."""
        labels = (self.team.tuned_label, self.team.defaults_label, RandomSearch.name)
        return [FreshSearch(label, tuple(map(id, self.members))) for label in labels]


class FreshSearch(NamedTuple):
    """The fresh runs of one representation or family under one label. Contenders may share them."""

    label: str  # in the algorithm column
    member_ids: tuple[int, ...]


def fresh_searches(contenders: list[Contender]) -> list[FreshSearch]:
    """Return each of the contenders' searches once, in the order of the tables: by label, with random search last."""
    searches = without_repeats(search for contender in contenders for search in contender.searches)
    searches.sort(key=lambda search: search.label == RandomSearch.name)
    return [search for labelled in gathered(searches, lambda search: search.label) for search in labelled]


@dataclass(frozen=True)
class TuningPlan:
    """All that is settled before a tuning starts."""

    given: Experiment  # the config, without random search, and with one budget of evaluations for all
    contenders: list[Contender]
    metric: str | None  # None: how soon a run reaches the optimum, or else its best or its retested fitness
    evaluations: int  # of each run
    race_runs: int  # of each contender, on all the problems together
    least_runs: int  # the fewest of those that would have done
    names_no_algorithm: bool  # then every built-in one competes

    @property
    def further_teams(self) -> list[Team]:
        """Those beside the first, each of which is an outside optimiser."""
        return without_repeats(contender.team for contender in self.contenders if contender.team != FIRST_TEAM)

    @cached_property
    def experiment(self) -> FreshRuns:
        """The experiment of the fresh runs, as yet with no cells. It identifies the tuning and its saved work."""
        given = self.given
        request: dict[str, Any] = {
            "tuning_runs": self.race_runs,
            "metric": self.metric,
            "given": [algorithm.given_keys() for algorithm in given.algorithms],
        }
        if self.further_teams:
            request["outside"] = [team.tuned_label for team in self.further_teams]
        return FreshRuns(given.algorithms, given.problems, given.representations, given.settings, request)

    def as_an_earlier_release_made_it(self) -> "TuningPlan":
        """Return the plan that gamo 1.2 made of the same config, as far as its `experiment` goes."""
        if not self.names_no_algorithm:
            return self
        algorithms = [algorithm for algorithm in self.given.algorithms if algorithm.name not in _LATER_ALGORITHMS]
        return replace(self, given=replace(self.given, algorithms=algorithms))

    def fresh_runs_at(self, best: Mapping[Contender, Setting]) -> FreshRuns:
        """Return the experiment that confirms these settings."""
        lineups = []
        for contender, setting in best.items():
            defaults = setting.space.default
            for member in contender.members:
                lineups.append(Lineup(member, contender.team, setting.algorithm, defaults.algorithm))
        return replace(self.experiment, lineups=lineups)

    def seed_for(self, purpose: object) -> int:
        """Return a seed for one part of the races. It differs from the config's seed, which the fresh runs get."""
        return int(digest([self.given.settings.seed, purpose]), 16) % limits.SEED


def plan_tuning(
    config: Config, overrides: Mapping[str, Any] | None, out: Path | None, metric: str | None, runs: object
) -> TuningPlan:
    """Read and check a config for tuning. `runs` is --tuning-runs as the user gave it, or None."""
    check_metric_name(metric)
    loaded, names_no_algorithm = _load(config, overrides, out)
    if metric == HITTING_TIME and any(cell.aims()["optimum"] is None for cell in loaded.cells):
        raise InputError(f"{HITTING_TIME} needs problems with a known optimum. Choose another --metric.")

    evaluations = max(cell.evaluations for cell in loaded.cells)
    given = _part_to_tune(loaded, evaluations)
    contenders = _contenders(given, evaluations)
    most_algorithms = max(map(_algorithms_that_need_runs, contenders))
    least_runs = LEAST_RUNS * len(given.problems) * most_algorithms
    race_runs = _read_runs(runs, least_runs, problem_count=len(given.problems))
    return TuningPlan(given, contenders, metric, evaluations, race_runs, least_runs, names_no_algorithm)


def _algorithms_that_need_runs(contender: Contender) -> int:
    """Return how many of a contender's algorithms add to the least size of its race."""
    return max(sum(space.bases[0].name not in _LATER_ALGORITHMS for space in contender.spaces), 1)


def _load(config: Config, overrides: Mapping[str, Any] | None, out: Path | None) -> tuple[Experiment, bool]:
    """Load a config as gamo run does, but with every built-in algorithm if it names none. Return whether it did."""
    names_no_algorithm = False
    has_all = False

    def complete(keys: dict[str, Any]) -> None:
        nonlocal names_no_algorithm, has_all
        names_no_algorithm = keys.get("algorithm") is None
        if names_no_algorithm:
            keys["algorithm"] = EVERY_ALGORITHM
        has_all = has_every_algorithm(keys["algorithm"])
        if str(keys.pop("method", "")).lower() == "exact":
            note(Topic.TUNING, "gamo tune compares runs, so it simulates, whatever the config's method.")
        keys["save_runs"] = True

    def may_be_moot(notice: Notice) -> bool:
        """Return whether it may be about something that the user left for gamo to choose."""
        if notice.topic is Topic.CELLS_LEFT_OUT:
            return has_all and notice.subject in ALGORITHMS.named()
        return notice.topic is Topic.IDLE_SETTING

    with held_back(may_be_moot):
        experiment = load_experiment(config, overrides, out, complete)
    tell_of_idle_keys(experiment)
    return experiment, names_no_algorithm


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
    """Return each team's contenders: one for each row that gamo compare would give, but one for all that are alike."""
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

    def spaces_under(representation: Representation, numbers: list[int]) -> list[SettingSpace]:
        spaces = []
        for number in numbers:
            bases = [base for base in sweeps[number] if base.can_use(representation)]
            if bases:
                spaces.append(SettingSpace(number, bases, given.problems, representation, evaluations))
        return spaces

    contenders: list[Contender] = []
    for numbers in _sweeps_of_each_team(sweeps):
        entrants = []
        for family, twins in zip(distinct, sets_of_twins, strict=True):
            members = [member.definition for member in family.members]
            spaces = spaces_under(members[0], numbers)
            if spaces:
                twin_names = [twin.short_name for twin in twins[1:]]
                entrants.append(Contender(family.short_name, FIRST_TEAM, members, spaces, twin_names))
        if contenders and entrants:
            team = _outside_team(entrants)
            entrants = [replace(entrant, team=team) for entrant in entrants]
        contenders += entrants
    return contenders


def _sweeps_of_each_team(sweeps: list[list[Algorithm]]) -> list[list[int]]:
    """Return the places of the sweeps: first those of gamo's own algorithms, and then each outside optimiser's."""
    outside = [number for number, bases in enumerate(sweeps) if bases[0].is_outside]
    inside = [number for number in range(len(sweeps)) if number not in outside]
    return [inside, *gathered(outside, lambda number: sweeps[number][0].title)]


def _outside_team(entrants: list[Contender]) -> Team:
    """Return the team of an outside optimiser, from its contenders. Its fresh runs go by its own title."""
    title = entrants[0].spaces[0].bases[0].title
    if title in (TUNED, DEFAULTS, RandomSearch.name) or title.endswith(defaults_label_of("")):
        raise InputError(f"the tables of gamo tune use the name '{title}'. Give that optimiser another label.")
    has_choice = any(len(entrant.spaces) > 1 or entrant.spaces[0].choices for entrant in entrants)
    return Team(title, defaults_label_of(title) if has_choice else title)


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
