"""The step of loading a config that runs the user's function: its trial, or a check of a stopped job's trial."""

from pathlib import Path

import numpy as np

from gamo_cli.objective.calling.signatures import UnmatchedNameError
from gamo_cli.objective.checks.probes import probes_of
from gamo_cli.objective.checks.steps import try_out
from gamo_cli.objective.memory.changes import change_since
from gamo_cli.objective.memory.evidence import FunctionEvidence, Sample
from gamo_cli.objective.memory.files import read_history
from gamo_cli.objective.memory.history import History
from gamo_cli.objective.problem import UserFunction
from gamo_cli.reading.places import Place
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Topic, note


class FunctionLoader:
    """Makes the functions of one config ready to be evaluated. Entries that share a function share its history."""

    def __init__(self, work: Path | None = None) -> None:
        """`work` is the folder in which a stopped job may have left its functions' histories."""
        self._work = work.absolute() if work else None
        self._histories: dict[str, History] = {}

    def load(self, problem: UserFunction, entry: object, place: Place) -> None:
        """Give a problem its trial. Any error names the place at fault, within the `entry` written at `place`."""
        try:
            self._load(problem)
        except UnmatchedNameError as error:
            raise problem.place_of(place, error.section, error.name).error(str(error)) from None
        except InputError as error:
            raise place.inside(entry, "function").error(str(error)) from None
        except ValueError as error:  # numpy's, over something that the function returned
            raise place.error(str(error)) from None

    def _load(self, problem: UserFunction) -> None:
        if problem.history_name not in self._histories:
            self._histories[problem.history_name] = self._earlier_history(problem) or History()
        history = self._histories[problem.history_name]
        if problem.trial_key in history.evidence:
            problem.adopt_history(history)
            return
        probes = probes_of(problem)
        trial = try_out(problem.untried_objective, probes, problem.way_as_written)
        history.evidence[problem.trial_key] = FunctionEvidence(trial, probes.first.tolist())
        problem.adopt_history(history)
        _remember_best_first_value(problem)
        problem.record_modules()

    def _earlier_history(self, problem: UserFunction) -> History | None:
        """Return what a stopped job saved of the function, unless the function has changed since."""
        history = read_history(self._work, problem.history_name) if self._work else None
        if history is None:
            return None
        name = problem.function.name
        change = change_since(history, problem.untried_objective, problem.config_folder)
        if change:
            text = f"'{name}' {change.describe(problem.arguments)}. So what a stopped job saved of it is not used."
            note(Topic.SAVED_WORK, text, name)
            return None
        if not all(evidence.trial.repeats for evidence in history.evidence.values()):
            text = (
                f"'{name}' has noise that does not come from rng, which would hide a small change in its "
                f"data. If that has changed since the job stopped, delete {self._work}."
            )
            note(Topic.SAVED_WORK, text, name)
        return history


def _remember_best_first_value(problem: UserFunction) -> None:
    trial = problem.trial
    costs = problem.sign * np.array(trial.values)
    best = 0 if np.isnan(costs).all() else int(np.nanargmin(costs))
    sample = Sample(problem.evidence.first_points[best], trial.values[best])
    problem.remember(sample, is_repeatable=trial.way == trial.first_way and not problem.noisy)
