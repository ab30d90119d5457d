"""How much work a tuning is, before any of it is done."""

from dataclasses import dataclass
from statistics import fmean

from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.retests import most_retests
from gamo_cli.jobs.computing import SECONDS_WORTH_A_NOTE
from gamo_cli.jobs.planning import workloads
from gamo_cli.jobs.workload import Workload
from gamo_cli.tuning.heats import new_race, plan_heats
from gamo_cli.tuning.plan import TuningPlan, fresh_searches
from gamo_cli.tuning.racing import ROUNDS


@dataclass(frozen=True)
class TuningCost:
    """The runs of a tuning, and a rough guess at their time."""

    race_runs: int
    fresh_runs: int
    retest_calls: int  # at most, if a problem is noisy
    whole: Workload  # the blocks that go to workers whole
    slow: Workload  # the blocks of a slow function, which go to workers point by point

    def is_worth_a_note(self, workers: int) -> bool:
        """Return whether the user should hear of it before it starts."""
        seconds = self.whole.seconds_on(workers) + self.slow.seconds_on(workers)
        return bool(self.slow.pieces) or seconds > SECONDS_WORTH_A_NOTE


def cost_of(plan: TuningPlan) -> TuningCost:
    """Estimate a tuning's cost, from the first round of each race and from fresh runs at the defaults."""
    races = {contender: new_race(plan, contender) for contender in plan.contenders}
    first_round = []
    for contender, race in races.items():
        for heat in plan_heats(plan, contender, race, round_number=0):
            first_round += heat.cells
    fresh = plan.fresh_runs_at({contender: contender.spaces[0].default for contender in plan.contenders})

    # A cell's first block stands for all its blocks, and the first round for all the rounds.
    race_over_first_round = round(1 / ROUNDS[0].share)
    copies = {id(cell): cell.blocks * race_over_first_round for cell in first_round}
    copies |= {id(cell): cell.blocks for cell in fresh.cells}
    blocks = [Block(0, cell) for cell in first_round + fresh.cells]
    whole, slow = workloads(blocks, lambda block: copies[id(block.cell)])

    race_runs = plan.race_runs * sum(race.has_choice for race in races.values())
    fresh_runs = count_fresh_runs(plan)
    noisy_share = fmean(problem.noisy for problem in plan.given.problems)
    noisy_runs = round(noisy_share * (race_runs + fresh_runs))
    retest_calls = plan.given.settings.retests * most_retests(noisy_runs) if noisy_runs else 0
    return TuningCost(race_runs, fresh_runs, retest_calls, whole, slow)


def count_fresh_runs(plan: TuningPlan) -> int:
    """Return how many runs the experiment that ends the tuning has."""
    given = plan.given
    tables = sum(len(search.member_ids) for search in fresh_searches(plan.contenders))
    return tables * given.settings.runs * len(given.problems)
