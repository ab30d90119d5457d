"""One run of an outside optimiser: calling it until the budget is spent, and stopping it there."""

import copy
import os
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from gamo_cli.algorithms.ask_tell.base import Space
from gamo_cli.algorithms.outside.cost import Cost, FiniteCosts
from gamo_cli.algorithms.outside.genomes import BadGenomeError, GenomeReader
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.interrupts import raise_if_interrupted
from gamo_cli.user_code.locations import file_of, line_of, running_user_line, user_line
from gamo_cli.user_code.sources import Function, MayNeedItsProcessError
from gamo_cli.user_code.time_limit import NeverEndedError
from gamo_cli.user_code.tracing import raise_from_handler, traced_by

_MOST_CALLS_AFTER_THE_STOP = 10  # an optimiser may make a few as it tidies up
_USE_JOBS = "Let it make one call at a time, and use --jobs, which gives each core whole runs."


class RunStopped(BaseException):
    """The budget is spent, or the run has failed. It is no Exception, so that `except Exception` lets it pass."""


class RunStoppedError(Exception):
    """The same in another thread or process, where a pool would wait for ever on a worker that RunStopped had ended."""


@dataclass(frozen=True)
class Optimiser:
    """The user's function, with its settings."""

    function: Function
    name: str
    settings: dict[str, Any]  # by parameter
    changed_settings: dict[str, Any]  # those that are not at their defaults, by key
    is_from_python: bool  # it was given as a callable, and not as a file

    @property
    def folder(self) -> Path:
        return Path(file_of(self.function)).parent

    def fault(self, what: str, line: str | None = None) -> InputError:
        """Return the error that says what it did wrong. Its line is by default the function's first."""
        message = f"{line or line_of(self.function)}: {self.name} {what}"
        if self.changed_settings:
            settings = ", ".join(f"{key} {brief(value)}" for key, value in self.changed_settings.items())
            message += f"\nThat was with {settings}."
        return InputError(message)


class OutsideRun:
    """Stands between an optimiser and `evaluate`, which takes packed genomes, (words, n), and returns their costs.

    Whatever goes wrong within `cost` is kept here, and raised once the optimiser has been stopped. So it comes through
    as it is, even if a library wraps or swallows errors.
    """

    def __init__(
        self,
        optimiser: Optimiser,
        space: Space,
        reader: GenomeReader,
        finite_costs: FiniteCosts,
        evaluate: Callable[[Array], Array],
    ) -> None:
        self.evaluations = 0
        self.clipped = 0  # of those
        self.restarts = 0
        self._optimiser = optimiser
        self._space = space
        self._reader = reader
        self._finite_costs = finite_costs
        self._evaluate = evaluate

        self._failure: BaseException | None = None
        self._is_stopped = False
        self._calls_after_the_stop = 0
        self._in_a_call = threading.Lock()
        self._process_id = os.getpid()
        self._thread_id = threading.get_ident()
        self._other_thread: threading.Thread | None = None  # the last to call

    @property
    def is_in_a_call(self) -> bool:
        return self._in_a_call.locked()

    def make(self, rng: np.random.Generator) -> None:
        """Call the optimiser until it has spent the budget. Raise the first thing that went wrong."""
        budget = self._space.budget
        self._call_optimiser(budget, rng)
        has_made_a_call = self.evaluations > 0
        while has_made_a_call and self.evaluations < budget:
            self.restarts += 1
            made_before = self.evaluations
            self._call_optimiser(budget - made_before, rng)
            if self.evaluations == made_before:  # what is left may be too little for one of its generations
                self._call_optimiser(budget, rng)
            has_made_a_call = self.evaluations > made_before
        self._is_stopped = True
        if not has_made_a_call:
            raise self._optimiser.fault(
                f"returned without calling cost{self._on_restarting()}. Expected it to make one whole run, with "
                "every call of cost in this process."
            )

    def _call_optimiser(self, budget: int, rng: np.random.Generator) -> None:
        optimiser = self._optimiser
        cost = Cost(self._cost, self._refuse_pickling)
        settings = copy.deepcopy(optimiser.settings)  # since it may change a list
        try:
            with traced_by(sys.gettrace()):  # which undoes `raise_from_handler`
                optimiser.function(cost, replace(self._space, budget=budget), rng, **settings)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            if self._failure is None and not self._is_stopped:  # after its stop, a library may raise anything
                raise self._explained(error, budget) from error
        raise_if_interrupted()
        if self._failure is not None:
            raise self._failure

    def _explained(self, error: BaseException, budget: int) -> InputError:
        """Return what to tell the user of an error of the optimiser's own."""
        optimiser = self._optimiser
        line = user_line(error, optimiser.folder)
        if isinstance(error, NeverEndedError):
            return optimiser.fault(
                "has stopped calling cost, and has not returned. Is there a loop that never ends?", line
            )
        what = f"raised {type(error).__name__}: {error}"
        if self.restarts:
            what += f"\nIt had returned early, and was called again with a space.budget of {budget:,}."
        fault = optimiser.fault(what, line)
        if optimiser.is_from_python:
            return MayNeedItsProcessError(str(fault))
        return fault

    def _on_restarting(self) -> str:
        if not self.restarts:
            return ""
        return f", when it was called again after {self.evaluations:,} evaluations"

    # Within `cost`

    def _cost(self, given: Any) -> Any:
        if threading.get_ident() != self._thread_id:
            self._check_other_thread()
        if os.getpid() != self._process_id:
            raise RunStoppedError(f"cost was called in another process, where gamo cannot count it. {_USE_JOBS}")
        if self._is_stopped:
            self._stop_again()
        if not self._in_a_call.acquire(blocking=False):
            self._refuse_threads()
        try:
            costs = self._costs_of(given)
        except BadGenomeError as error:
            self._fail(self._fault_here(str(error)))
        except BaseException as error:
            self._fail(error)
        finally:
            self._in_a_call.release()
        if costs is None:
            self._stop()
        return costs

    def _costs_of(self, given: Any) -> float | Array | None:
        """Evaluate as much as the budget allows. Return what `cost` does, or None if that was not all."""
        raise_if_interrupted()
        evaluations_left = self._space.budget - self.evaluations
        if not evaluations_left:
            return None
        genomes, clipped, is_single = self._reader.read(given, evaluations_left)
        count = genomes.shape[1]
        if not count:
            return np.empty(0)
        costs = self._evaluate(genomes)
        self.evaluations += count
        self.clipped += clipped
        if is_single:
            return self._finite_costs.of_one(costs.item())
        if count < len(given):
            return None
        return self._finite_costs.of_many(costs)

    def _check_other_thread(self) -> None:
        """Refuse a second living thread besides the run's own. Whether two calls overlap would be a matter of luck."""
        thread = threading.current_thread()
        earlier = self._other_thread
        self._other_thread = thread
        if earlier is not None and earlier is not thread and earlier.is_alive():
            self._refuse_threads()

    def _refuse_threads(self) -> NoReturn:
        self._fail(
            self._fault_here(f"calls cost from two threads at once, so their order is left to chance. {_USE_JOBS}")
        )

    def _refuse_pickling(self) -> NoReturn:
        fault = self._fault_here(
            f"tried to pickle cost, which cannot leave the process that counts its calls. {_USE_JOBS}"
        )
        self._failure = self._failure or fault
        self._is_stopped = True
        raise RunStoppedError(str(fault))

    def _fault_here(self, what: str) -> InputError:
        return self._optimiser.fault(what, running_user_line(self._optimiser.folder))

    def _fail(self, failure: BaseException) -> NoReturn:
        self._failure = self._failure or failure
        self._stop()

    def _stop(self) -> NoReturn:
        self._is_stopped = True
        if threading.get_ident() != self._thread_id:
            raise RunStoppedError("gamo has ended the run")
        raise RunStopped

    def _stop_again(self) -> NoReturn:
        """Answer a call that comes after the stop. An optimiser that goes on making them is ended by force."""
        is_own_thread = threading.get_ident() == self._thread_id
        self._calls_after_the_stop += is_own_thread  # a pool's thread goes on through the calls that were queued
        if self._calls_after_the_stop <= _MOST_CALLS_AFTER_THE_STOP:
            self._stop()
        fault = self._fault_here(
            "keeps calling cost after its budget is spent. cost then raises a BaseException to end the run, so write "
            "`except Exception:` in place of a bare `except:`."
        )
        raise_from_handler(RunStopped, within=self._call_optimiser, beyond=Cost.__call__)
        self._fail(fault)
