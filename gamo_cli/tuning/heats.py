"""Turning a contender's race into cells, one round at a time."""

from dataclasses import dataclass, replace

from gamo_cli.algorithms import Algorithm
from gamo_cli.engine.algorithm import check_size
from gamo_cli.experiments.cells import Cell
from gamo_cli.tuning.plan import Contender, TuningPlan
from gamo_cli.tuning.racing import Entry, Race

_LEAST_RUNS_OF_A_TABLE = 8
_FEWEST_CURVE_POINTS = 2  # a race has no use for curves


@dataclass(frozen=True)
class Heat:
    """The runs that one entry gets in one round."""

    entry: Entry
    cells_by_member: list[list[Cell]]  # for each table that takes part, a cell on each problem

    @property
    def cells(self) -> list[Cell]:
        return [cell for cells in self.cells_by_member for cell in cells]


def new_race(plan: TuningPlan, contender: Contender) -> Race:
    """Return the contender's race, before its first round."""
    problems = plan.given.problems

    def check_can_run(algorithm: Algorithm) -> None:
        for problem in problems:
            cell = plan.given.cell_of(algorithm, problem, contender.members[0])  # this tries out a user's class
            check_size(cell.algorithm.batch(), cell.genome_bits)

    return Race(contender.spaces, plan.race_runs // len(problems), check_can_run, plan.seed_for("draws"))


def plan_heats(plan: TuningPlan, contender: Contender, race: Race, round_number: int) -> list[Heat]:
    """Have the race choose a round's settings, and return a heat for each.

    A setting's runs are spread over a family's tables, which take turns from round to round, alike for all settings.
    """
    members = contender.members
    seed = plan.seed_for(round_number)
    heats = []
    for entry, runs in race.plan(round_number).items():
        table_count = min(len(members), max(runs // _LEAST_RUNS_OF_A_TABLE, 1))
        cells_by_member = []
        for turn in range(table_count):
            table = members[(round_number * table_count + turn) % len(members)]
            table_runs = (runs + turn) // table_count  # over the turns, these add up to `runs`
            cells = [plan.given.cell_of(entry.setting.algorithm, problem, table) for problem in plan.given.problems]
            cells_by_member.append(
                [replace(cell, runs=table_runs, seed=seed, curve_points=_FEWEST_CURVE_POINTS) for cell in cells]
            )
        heats.append(Heat(entry, cells_by_member))
    return heats
