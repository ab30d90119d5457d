"""A tuning: a race for each representation, and then the experiment that confirms their winners on fresh runs."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from gamo_cli.algorithms import ALGORITHMS, Algorithm, RandomSearch
from gamo_cli.engine.algorithm import check_size
from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.config import Config, load_experiment
from gamo_cli.experiments.experiment import Experiment, column_values
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.computing import compute_pieces
from gamo_cli.jobs.planning import Workload, workloads
from gamo_cli.reading.fields import Whole, read_argument
from gamo_cli.representations import Representation
from gamo_cli.statistics.comparison import check_metric_name
from gamo_cli.statistics.groups import series_name
from gamo_cli.statistics.pairs import LEVEL
from gamo_cli.statistics.rank_tests import rank_test
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.storage.columns import TUNING_COLUMNS
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.support.hashing import digest
from gamo_cli.support.notices import Notice, Topic, held_back, note
from gamo_cli.tuning.fresh import DEFAULTS, TUNED, FreshRuns
from gamo_cli.tuning.racing import LEAST_RUNS, ROUNDS, Entry, Race
from gamo_cli.tuning.space import Setting, SettingSpace
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.progress import in_parts

DEFAULT_RUNS = 2000
_COSTS = {"fitness": "run_cost", "online": "run_online"}  # for any other metric, the best cost
_LEAST_RUNS_OF_A_TABLE = 8


@dataclass(eq=False)
class Contender:
    """A representation, or a family of drawn tables."""

    name: str
    members: list[Representation]
    spaces: list[SettingSpace]
    race: Race = field(init=False)
    best: Setting = field(init=False)

    @property
    def defaults(self) -> Setting:
        return self.best.space.default

    @property
    def entries(self) -> list[Entry]:
        """A setting that was taken from a rival had no runs in this race."""
        raced = self.race.entries
        return raced if any(own.setting.name == self.best.name for own in raced) else [Entry(self.best), *raced]


class Tuner:
    def __init__(
        self, config: Config, overrides: Mapping[str, Any] | None, out: Path | None, metric: str | None, runs: object
    ) -> None:
        check_metric_name(metric)
        with held_back(self._is_moot):
            given = load_experiment(config, overrides, out, self._complete)
        if metric == HITTING_TIME and any(cell.aims()["optimum"] is None for cell in given.cells):
            raise InputError(f"{HITTING_TIME} needs problems with a known optimum. Choose another --metric.")
        algorithms = [own for own in given.algorithms if not own.is_baseline]
        if not algorithms:
            raise InputError("random-search is the baseline, and has nothing to tune. Name another algorithm, or none.")
        self.metric, self.evaluations = metric, max(cell.evaluations for cell in given.cells)
        if given.settings.generations is not None:
            note(
                Topic.TUNING,
                f"the cost of a generation depends on the settings, so each gets {self.evaluations:,} evaluations.",
            )
        settings = given.settings.model_copy(update={"generations": None, "evaluations": self.evaluations})
        usable = [own for own in given.representations if any(algorithm.can_use(own) for algorithm in algorithms)]
        self._given = Experiment(algorithms, given.problems, usable, settings)
        self.contenders = [self._contender(name, members) for name, members in _families(self._given).items()]

        least = LEAST_RUNS * len(given.problems) * max(len(own.spaces) for own in self.contenders)
        self.runs = read_argument("tuning runs", Whole(1, limits.RUNS), runs) or max(DEFAULT_RUNS, 2 * least)
        if self.runs < least:
            raise InputError(
                f"{self.runs:,} tuning runs are too few to choose among these settings. The least that will do is "
                f"--tuning-runs {least}. With fewer algorithms or problems, it is less."
            )
        self.runs -= self.runs % len(given.problems)
        self.least_runs = least
        tuning = {"tuning_runs": self.runs, "metric": metric, "given": [own.given_keys() for own in algorithms]}
        self.experiment = FreshRuns(algorithms, given.problems, usable, settings, tuning)

    def _is_moot(self, notice: Notice) -> bool:
        """It speaks of an algorithm or a selection that the user left for gamo to choose."""
        return notice.topic is Topic.IDLE_SETTING or (self._has_no_algorithm and notice.topic is Topic.CELLS_LEFT_OUT)

    def _complete(self, config: dict[str, Any]) -> None:
        self._has_no_algorithm = config.get("algorithm") is None
        if self._has_no_algorithm:
            config["algorithm"] = [kind.name for kind in ALGORITHMS if not (kind.keyed or kind.is_baseline)]
        if str(config.pop("method", "")).lower() == "exact":
            note(Topic.TUNING, "gamo tune compares runs, so it simulates, whatever the config's method.")
        config["save_runs"] = True

    def _contender(self, name: str, members: list[Representation]) -> Contender:
        entries: dict[object, list[Algorithm]] = {}
        for algorithm in self._given.algorithms:
            entries.setdefault((algorithm.title, *algorithm.given_keys()), []).append(algorithm)
        problems = [(own, members[0].genome_bits(own.widths)) for own in self._given.problems]
        usable = [(number, bases) for number, bases in enumerate(entries.values()) if bases[0].can_use(members[0])]
        return Contender(
            name, members, [SettingSpace(number, own, problems, self.evaluations) for number, own in usable]
        )

    def _begin(self) -> None:
        def check(representation: Representation, algorithm: Algorithm) -> None:
            for problem in self._given.problems:
                cell = self._given.cell_of(algorithm, problem, representation)
                check_size(cell.algorithm.batch(), cell.genome_bits)

        for own in self.contenders:
            runs = self.runs // len(self._given.problems)
            own.race = Race(own.spaces, runs, partial(check, own.members[0]), self._seed("draws"))
            own.best = own.spaces[0].default

    def _seed(self, purpose: object) -> int:
        """None of them is the config's own, which is kept for the fresh runs."""
        return int(digest([self._given.settings.seed, purpose]), 16) % limits.SEED

    def workloads(self) -> tuple[Workload, Workload]:
        """Roughly, from the first round and the defaults."""
        self._begin()
        tuning = [cell for own in self.contenders for cells in self._round(own, 0).values() for cell in cells]
        copies = {id(cell): cell.blocks * round(1 / ROUNDS[0].share) for cell in tuning}
        blocks = [Block(0, cell) for cell in (*tuning, *self._confirming().cells)]
        return workloads(blocks, lambda block: copies.get(id(block.cell), block.cell.blocks))

    @property
    def has_families(self) -> bool:
        return any(len(own.members) > 1 for own in self.contenders)

    @property
    def fresh_runs(self) -> int:
        return 3 * self._given.settings.runs * len(self._given.problems) * len(self._given.representations)

    def tune(self, checkpoints: Checkpoints, workers: Workers, title: str) -> FreshRuns:
        """Returns the experiment, whose blocks are then all computed."""
        total, fresh = self.runs * len(self.contenders), self.fresh_runs / 5  # many runs together are cheaper
        with in_parts(total + fresh, title, workers.progress) as part:
            self._outcomes = partial(self._compute, checkpoints, workers)
            ways = None
            while ways != (ways := self._ways()):  # if a check changes how a function is called, all is done again
                self._begin()
                for number, own in enumerate(ROUNDS):
                    with part(own.share * total):
                        self._race(number)
                for contender in self.contenders:
                    contender.best = contender.race.winner().setting
                self._known: dict[tuple[str, str], Array] = {}
                with part(fresh):
                    self._outcomes(self._confirming().cells)
                with part(0):
                    self._share_settings()
        return self._confirming()

    def _ways(self) -> list[object]:
        return [getattr(getattr(problem, "trial", None), "way", None) for problem in self._given.problems]

    def _round(self, contender: Contender, number: int) -> dict[Any, list[Cell]]:
        """Each setting's cells, by table and then by problem. A family's tables take turns, alike for all settings."""
        cells: dict[Any, list[Cell]] = {}
        for entry, runs in (contender.race.plan(number) if contender.race.has_choice else {}).items():
            tables = min(len(contender.members), max(runs // _LEAST_RUNS_OF_A_TABLE, 1))
            for turn, problem in itertools.product(range(tables), self._given.problems):
                member = contender.members[(number * tables + turn) % len(contender.members)]
                cell = self._given.cell_of(entry.setting.algorithm, problem, member)
                own = replace(cell, runs=(runs + turn) // tables, seed=self._seed(number), curve_points=2)
                cells.setdefault(entry, []).append(own)
        return cells

    def _race(self, number: int) -> None:
        rounds = {own: self._round(own, number) for own in self.contenders}
        found = iter(self._outcomes([cell for own in rounds.values() for cells in own.values() for cell in cells]))
        for contender, own in rounds.items():
            if own:
                contender.race.add(
                    {entry: np.concatenate(self._by_table(found, cells), 2) for entry, cells in own.items()}
                )

    def _by_table(self, found: Iterator[Array], cells: list[Cell]) -> list[Array]:
        problems = len(self._given.problems)
        return [np.stack(list(itertools.islice(found, problems)), axis=1) for _ in range(len(cells) // problems)]

    def _compute(self, checkpoints: Checkpoints, workers: Workers, cells: list[Cell]) -> list[Array]:
        """For each cell, (2, runs): when each run reached the optimum if that counts, and its cost."""
        blocks = [[Block(number, cell, save_runs=True) for number in range(cell.blocks)] for cell in cells]
        distinct = {(block.fingerprint, block.number): block for own in blocks for block in own}
        compute_pieces(list(distinct.values()), checkpoints, workers, "")
        counts_time, cost = self.metric in (None, HITTING_TIME), _COSTS.get(self.metric or "", "run_best_cost")
        results = ([checkpoints.load(block).arrays for block in own] for own in blocks)
        return [np.hstack([[own["run_first_hit"] * counts_time, own[cost]] for own in each]) for each in results]

    def _confirming(self) -> FreshRuns:
        pairs = [
            (algorithm.model_copy(update={"label": label}), member)
            for own in self.contenders
            for label, algorithm in (
                (TUNED, own.best.algorithm),
                (DEFAULTS, own.defaults.algorithm),
                (None, RandomSearch()),
            )
            for member in own.members
        ]
        return replace(self.experiment, pairs=pairs)

    def _share_settings(self) -> None:
        """One race may find a better setting than another by luck, which would show as merit in its representation.

        So one that is beaten also tries its rival's setting, and takes that if it is then no longer beaten.
        """
        hits = np.concatenate([self._fresh(own, own.best)[:, 0] > 0 for own in self.contenders]).mean(axis=(0, 2))
        by_time = (hits >= 0.5) | (self.metric == HITTING_TIME)  # as gamo compare will choose

        def beats(first: Array, second: Array) -> bool:
            times, costs = np.concatenate([first, second]).transpose(1, 2, 0, 3)  # each is (problems, tables, runs)
            values = np.where(by_time[:, None, None], np.where(times > 0, times, math.inf), costs)
            ranks = stats.rankdata(values.reshape(len(values), -1), axis=1).reshape(values.shape).swapaxes(0, 1)
            samples = (own.reshape(len(own) if len(own) > 1 else own.size, -1) for own in np.split(ranks, [len(first)]))
            difference = rank_test(*samples)
            return difference.is_first_better and difference.p_value < LEVEL

        for rival, own in itertools.permutations(self.contenders, 2):
            if rival.best.name != own.best.name and rival.best.algorithm.can_use(own.members[0]):
                ahead, behind = self._fresh(rival, rival.best), self._fresh(own, own.best)
                if beats(ahead, behind) and not beats(ahead, self._fresh(own, rival.best)):
                    own.best = rival.best

    def _fresh(self, contender: Contender, setting: Setting) -> Array:
        """(tables, 2, problems, runs)."""
        if (key := (contender.name, setting.name)) not in self._known:
            places = itertools.product(contender.members, self._given.problems)
            cells = [self._given.cell_of(setting.algorithm, problem, member) for member, problem in places]
            self._known[key] = np.array(self._by_table(iter(self._outcomes(cells)), cells))
        return self._known[key]

    def tried(self) -> list[dict[str, Any]]:
        """The rows of tuning.csv."""
        entries = [(own, entry) for own in self.contenders for entry in own.entries]
        keys = dict.fromkeys(key for _, entry in entries for key in column_values(entry.setting.algorithm))
        rows = []
        for own, entry in entries:
            setting, runs = entry.setting, entry.runs * len(self._given.problems)
            names = {"representation": own.name, "algorithm": setting.algorithm.title}
            values = keys | column_values(setting.algorithm) | dict.fromkeys(setting.algorithm.idle_keys())
            outcome = runs, entry.score, entry.error, setting is setting.space.default, setting.name == own.best.name
            rows.append(names | values | dict(zip(TUNING_COLUMNS, outcome, strict=True)))
        return rows


def _families(experiment: Experiment) -> dict[str, list[Representation]]:
    """By the names that gamo compare gives them."""
    families: dict[str, list[Representation]] = {}
    for own in experiment.representations:
        values = {key: column_values(own).get(key) for key in experiment.swept["representations"]}
        families.setdefault(series_name(own.title, values | {"seed": None}), []).append(own)
    return families
