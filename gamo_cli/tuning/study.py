"""Choosing the settings: a race for each contender, all run round by round, and then the winners' fresh runs."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass

from gamo_cli.experiments.cells import Cell
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.statistics.ranks import Outcomes
from gamo_cli.support.notices import Notice
from gamo_cli.tuning.best_point import BestPoint
from gamo_cli.tuning.cost import count_fresh_runs
from gamo_cli.tuning.fallback import fall_back_to_defaults
from gamo_cli.tuning.fresh_outcomes import FreshOutcomes
from gamo_cli.tuning.heats import Heat, new_race, plan_heats
from gamo_cli.tuning.plan import Contender, TuningPlan
from gamo_cli.tuning.racing import ROUNDS, Race
from gamo_cli.tuning.sharing import share_settings
from gamo_cli.tuning.simulator import Simulator
from gamo_cli.tuning.space import Setting
from gamo_cli.tuning.telling import RepeatFilter, notices_on_drawn_settings
from gamo_cli.workers.dispatch import Workers
from gamo_cli.workers.progress import in_parts

_FRESH_RUNS_FOR_A_RACE_RUN = 5  # on the progress bar, since many runs together are cheaper

# Within `with progress_part(size)`, the work that is done moves the tuning's one progress bar by that much.
_ProgressPart = Callable[[float], AbstractContextManager[None]]


@dataclass(frozen=True)
class ChosenSettings:
    """What a tuning chose, and what it came across on the way."""

    best: dict[Contender, Setting]  # in the order of the config
    overruled: set[Contender]  # those at their defaults because fresh runs showed their races' winners to be worse
    races: dict[Contender, Race]
    points: list[BestPoint]  # of all the runs, on each problem
    failures: list[Notice]  # of the user's functions, in the races and the fresh runs together
    doubts: list[Notice]  # about the races' runs at settings that the config gives in full, and about drawn classes


def choose_settings(
    plan: TuningPlan, checkpoints: Checkpoints, workers: Workers, repeats: RepeatFilter, title: str
) -> ChosenSettings:
    """Find each contender's best setting. Afterwards all the blocks of its fresh runs are among the checkpoints."""
    total = _size_of_races(plan) + _size_of_fresh_runs(plan)
    with in_parts(total, title, workers.progress) as progress_part:
        while True:
            ways_of_calling = _ways_of_calling(plan)
            simulator = Simulator(plan.metric, checkpoints, workers, repeats)
            races = {contender: new_race(plan, contender) for contender in plan.contenders}
            heats = _run_races(plan, races, simulator, progress_part)
            best, overruled = _confirm_winners(plan, races, simulator, progress_part)
            # The recheck after a job (objective/rechecks.py) may correct how a function is called. The earlier values
            # are then void, and all is done again. There are few corrections, and each is made only once.
            if _ways_of_calling(plan) == ways_of_calling:
                doubts = simulator.result_warnings(_cells_set_by_the_config(heats))
                doubts += notices_on_drawn_settings([cell for heat in heats for cell in heat.cells], plan.given)
                points = [simulator.best_point(problem) for problem in plan.given.problems]
                return ChosenSettings(best, overruled, races, points, simulator.failure_notices(), doubts)


def _run_races(
    plan: TuningPlan, races: dict[Contender, Race], simulator: Simulator, progress_part: _ProgressPart
) -> list[Heat]:
    """Run every round of the races, and return all the heats."""
    heats = []
    for round_number, this_round in enumerate(ROUNDS):
        with progress_part(this_round.share * _size_of_races(plan)):
            heats += _run_round(plan, races, simulator, round_number)
    return heats


def _run_round(plan: TuningPlan, races: dict[Contender, Race], simulator: Simulator, round_number: int) -> list[Heat]:
    """Run one round of all the races as one job, so that the workers have enough to share. Return its heats."""
    heats_by_race = {race: plan_heats(plan, contender, race, round_number) for contender, race in races.items()}
    all_heats = [heat for heats in heats_by_race.values() for heat in heats]
    simulator.compute([cell for heat in all_heats for cell in heat.cells])

    def outcomes_of(heat: Heat) -> Outcomes:
        """Return a heat's runs as if they were of one table: a race does not tell a family's tables apart."""
        return Outcomes.joined([simulator.outcomes(cells) for cells in heat.cells_by_member])

    for race, heats in heats_by_race.items():
        if heats:
            race.add({heat.entry: outcomes_of(heat) for heat in heats})
    return all_heats


def _confirm_winners(
    plan: TuningPlan, races: dict[Contender, Race], simulator: Simulator, progress_part: _ProgressPart
) -> tuple[dict[Contender, Setting], set[Contender]]:
    """Give the races' winners their fresh runs. Return each contender's final setting, and who was overruled."""
    winners = {contender: race.winner().setting for contender, race in races.items()}
    with progress_part(_size_of_fresh_runs(plan)):
        simulator.compute(plan.fresh_runs_at(winners).cells)

    with progress_part(0):
        fresh = FreshOutcomes(plan, simulator)
        confirmed = fall_back_to_defaults(winners, fresh)
        shared = share_settings(confirmed, fresh)
        best = fall_back_to_defaults(shared, fresh)  # a rival's setting may be worse than its defaults too

    overruled = set()
    for contender, winner in winners.items():
        fell_back = confirmed[contender] is not winner
        if fell_back and best[contender] is confirmed[contender]:
            overruled.add(contender)
    return best, overruled


def _cells_set_by_the_config(heats: list[Heat]) -> list[Cell]:
    """Return the cells whose algorithm has no key left open, so that gamo run would run it just so."""
    cells = []
    for heat in heats:
        if not heat.entry.setting.space.dimensions:
            cells += heat.cells
    return cells


def _ways_of_calling(plan: TuningPlan) -> list[object]:
    return [problem.way_of_calling for problem in plan.given.problems]


def _size_of_races(plan: TuningPlan) -> float:
    return plan.race_runs * len(plan.contenders)


def _size_of_fresh_runs(plan: TuningPlan) -> float:
    return count_fresh_runs(plan) / _FRESH_RUNS_FOR_A_RACE_RUN
