"""The fresh runs of any contender at any setting, by which a race's winner may still be overruled."""

import itertools
from collections.abc import Mapping

import numpy as np

from gamo_cli.statistics.metrics import do_best_values_tie
from gamo_cli.statistics.noise import RETESTED
from gamo_cli.statistics.ranks import Outcomes
from gamo_cli.statistics.treatments import HITTING_TIME
from gamo_cli.support.arrays import Array
from gamo_cli.support.sequences import gathered
from gamo_cli.tuning.fresh import FIRST_TEAM
from gamo_cli.tuning.plan import Contender, TuningPlan
from gamo_cli.tuning.simulator import Simulator
from gamo_cli.tuning.space import Setting


class FreshOutcomes:
    """Makes fresh runs when they are first asked for."""

    def __init__(self, plan: TuningPlan, simulator: Simulator) -> None:
        self._plan = plan
        self._simulator = simulator
        self._known: dict[tuple[Contender, str], Outcomes] = {}

        # The places of the problems, in sets that share their units: those that differ only in their alignment.
        problems = plan.given.problems
        identities = [(problem.title, repr(problem.identity() | {"alignment": None})) for problem in problems]
        self._sets_of_alignments = gathered(range(len(problems)), lambda place: identities[place])

    @property
    def have_one_unit(self) -> bool:
        """Whether the costs on all the problems can be pooled as they are."""
        return len(self._sets_of_alignments) == 1

    @property
    def are_retested(self) -> bool:
        """Whether the costs on all the problems are means of retests."""
        given = self._plan.given
        has_retests = given.settings.retests > 0 and all(problem.noisy for problem in given.problems)
        return has_retests and self._plan.metric in (None, RETESTED)

    def of(self, contender: Contender, setting: Setting) -> Outcomes:
        key = (contender, setting.identity)
        if key not in self._known:
            self._known[key] = self._compute(contender, setting)
        return self._known[key]

    def problems_judged_by_time(self, settings: Mapping[Contender, Setting]) -> Array:
        """Return whether each problem's verdict will go by the time to the optimum, if these are the best settings."""
        if self._plan.metric == HITTING_TIME:
            return np.full(len(self._plan.given.problems), True)
        deciding = [contender for contender in settings if contender.team == FIRST_TEAM]  # as in gamo compare
        hit_rates = Outcomes.of_tables([self.of(contender, settings[contender]) for contender in deciding]).hit_rates()
        by_time = np.empty(len(hit_rates), dtype=bool)
        for places in self._sets_of_alignments:
            by_time[places] = do_best_values_tie(hit_rates[places].mean())
        return by_time

    def _compute(self, contender: Contender, setting: Setting) -> Outcomes:
        given = self._plan.given
        cells_by_member = []
        for table in contender.members:
            cells_by_member.append([given.cell_of(setting.algorithm, problem, table) for problem in given.problems])
        lacking = [cell for cell in itertools.chain(*cells_by_member) if not self._simulator.has_computed(cell)]
        if lacking:
            self._simulator.compute(lacking)
        return Outcomes.of_tables([self._simulator.outcomes(cells) for cells in cells_by_member])
