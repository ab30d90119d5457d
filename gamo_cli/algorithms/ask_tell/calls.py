"""Calling an algorithm's methods, and keeping its state. Each fault names the user's line."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.algorithms.ask_tell.checks import BrokenRuleError, CallChecks
from gamo_cli.algorithms.ask_tell.instances import attributes_of, default_of
from gamo_cli.algorithms.ask_tell.read_only import READ_ONLY, is_refused_write
from gamo_cli.engine.pausing import Compartment, PausedState
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError, brief
from gamo_cli.user_code.locations import file_of, line_of, user_line
from gamo_cli.user_code.time_limit import NeverEndedError, time_limit

# It takes the genomes of some runs, (runs, n, bits), and those runs' numbers. It returns them in the next code.
Recode = Callable[[Array, Array], Array]

_ALGORITHM_STATE = Compartment("state")
_SECONDS_BETWEEN_LOOKS = 1.0  # at whether a call is overdue
_TIMES_THE_LONGEST = 100  # a call is overdue after so many times the longest before it, and ALGORITHM_SECONDS more

_ADVICE_ON_WRITING = (
    "It changed a read-only array in place. Expected a new one, as in `child = parent ^ mask` or after `.copy()`. "
    "The state's genomes and costs are read-only, and so are the arrays on self."
)


def is_built_in(class_or_method: Any) -> bool:
    """Return whether it is gamo's code, and not the user's."""
    return class_or_method.__module__.startswith("gamo_cli.")


def stopping_overdue_calls(progress: Callable[[], object]) -> contextlib.AbstractContextManager[None]:
    """Stop any call within the block that the `progress` of its `Calls` shows to be overdue."""
    return time_limit(_SECONDS_BETWEEN_LOOKS, progress)


class Calls:
    """An instance of an algorithm, and its state.

    A method's `counts` are the entries that gamo adds to the state for that call: `evaluations` and `generation`.
    """

    def __init__(self, algorithm: AskTell, usual_seconds: float) -> None:
        self.state: State = {}
        self.longest_seconds = usual_seconds  # of any call so far
        self.population = algorithm.population  # at the start
        self.on_levels = algorithm.on_levels
        self._algorithm = algorithm
        self._checks = CallChecks(algorithm.space)
        self._settings = attributes_of(algorithm)  # before `start` adds to them
        self._locked_on_self = _arrays_on(algorithm.space)
        self._call_began: float | None = None  # None between calls

    def start(self, genomes: Array, costs: Array, counts: State, rng: np.random.Generator) -> None:
        """Call `start` on the first population, and then refuse any change to what it left on self."""
        self.set_state({"genomes": genomes, "costs": costs})
        self._call("start", counts, rng)
        for array in _arrays_on(self._algorithm):
            if not any(array is in_state for in_state in self.state.values()):
                array.setflags(write=False)
                self._locked_on_self.append(array)
        vars(self._algorithm)["_is_started"] = True  # AskTell.__setattr__ reads it

    def ask(self, counts: State, rng: np.random.Generator) -> tuple[Array, Array]:
        """Call `ask`, and return the children and which of them are wanted."""
        returned = self._call("ask", counts, rng)
        try:
            return self._checks.children_and_wanted(returned, len(counts["generation"]))
        except BrokenRuleError as error:
            raise self.fault("ask", str(error)) from None

    def tell(self, children: Array, costs: Array, counts: State, rng: np.random.Generator) -> None:
        self._call("tell", counts, children, costs, rng)

    def set_state(self, state: State) -> None:
        """Take this as the state, and make its genomes and costs read-only."""
        self.state = state
        for name in READ_ONLY:
            state[name].setflags(write=False)

    def keep_runs(self, is_kept: Array) -> None:
        """Drop the other runs from every array of the state."""
        self.set_state({name: array[is_kept] for name, array in self.state.items()})

    def leader_costs(self) -> Array:
        """Return the cost of each run's best member, (runs)."""
        return self.state["costs"].min(axis=1)

    def leaders(self) -> Array:
        """Return each run's best member, (runs, bits)."""
        costs = self.state["costs"]
        return self.state["genomes"][np.arange(len(costs)), costs.argmin(axis=1)]

    def recode(self, recoded: Recode, runs: Array) -> None:
        """Replace the genomes of the state, whose runs have these numbers."""
        self.set_state(self.state | {"genomes": recoded(self.state["genomes"], runs)})

    def changeable_on_self(self) -> list[str]:
        """Return the names of what the algorithm has put on self, and could change without assigning to it."""
        attributes = attributes_of(self._algorithm)
        added = [name for name in attributes if attributes[name] is not self._settings.get(name)]
        return [name for name in added if not isinstance(attributes[name], np.ndarray | np.generic | int | float | str)]

    def paused(self) -> PausedState:
        """Return what must outlast a pause."""
        return {"longest": np.array(self.longest_seconds), **_ALGORITHM_STATE.pack(self.state)}

    def restore(self, state: PausedState, runs: Array) -> None:
        """Take back what `paused` returned when only these runs were left. `start` has been called again by then."""
        self.longest_seconds = float(state["longest"])
        self.set_state({name: np.array(array) for name, array in _ALGORITHM_STATE.unpack(state).items()})

    def progress(self) -> object:
        """Return a value for `time_limit` to watch, which stays the same only while a call is overdue."""
        began = self._call_began
        allowed_seconds = limits.ALGORITHM_SECONDS + _TIMES_THE_LONGEST * self.longest_seconds
        if began is not None and time.monotonic() - began > allowed_seconds:
            return began
        return object()

    def fault(self, method: str, what: str, line: str | None = None) -> InputError:
        """Return the error that says what a method did wrong. Its line is by default where the method returns."""
        if line is None:
            line = line_of(getattr(self._algorithm, method), at_return=True)
        message = f"{line}: {type(self._algorithm).__name__}.{method} {what}"
        changed_settings = _changed_settings(type(self._algorithm), self._settings)
        if changed_settings:
            message += f"\nThat was with {changed_settings}."
        return InputError(message)

    def _call(self, method: str, counts: State, *arguments: Any) -> Any:
        """Call a method with the state, keep the state that it leaves, and return what it returned."""
        state = self.state | counts
        began = time.monotonic()
        self._call_began = began
        try:
            returned = getattr(self._algorithm, method)(state, *arguments)
        except (Exception, SystemExit, NeverEndedError) as error:
            raise self._explained(error, method, time.monotonic() - began) from error
        finally:
            self._call_began = None
        self.longest_seconds = max(self.longest_seconds, time.monotonic() - began)

        try:
            if method != "ask" and returned is not None:
                self._checks.check_update(returned)
                state.update(returned)
            self._keep_state(state, counts)
        except BrokenRuleError as error:
            raise self.fault(method, str(error)) from None
        return returned

    def _keep_state(self, left_by_call: dict[str, Any], counts: State) -> None:
        """Check the entries that a call has added or replaced, and take all but the counts as the state."""
        runs = len(counts["generation"])
        state: dict[str, Any] = dict.fromkeys(READ_ONLY)  # so that one that was deleted is checked, as None
        state.update(left_by_call)
        for name in counts:
            state.pop(name, None)

        for name, value in state.items():
            if name in self.state and value is self.state[name]:
                continue
            self._checks.check_entry(name, value, runs)
            # An array must behave as it would after a pause: with memory to itself, writeable, and in C order.
            is_shared = value.base is not None or sum(value is other for other in state.values()) > 1
            if is_shared or not (value.flags.writeable and value.flags.c_contiguous):
                state[name] = np.array(value, order="C")
        self._checks.check_costs(state["genomes"], state["costs"])
        self.set_state(state)

    def _explained(self, error: BaseException, method: str, seconds: float) -> InputError:
        """Return what to tell the user of an error that a method raised."""
        function = getattr(self._algorithm, method)
        if is_built_in(function) and type(error) is ValueError:
            return ParameterError("algorithm", str(error))  # a built-in algorithm refuses a setting

        if isinstance(error, NeverEndedError):
            what = f"had not returned after {seconds:.0f} s. Is there a loop that never ends?"
        else:
            what = f"raised {type(error).__name__}: {error}"
            locked = [self.state[name] for name in READ_ONLY] + self._locked_on_self
            if is_refused_write(error, locked):
                what += f"\n{_ADVICE_ON_WRITING}"
        line = user_line(error, Path(file_of(function)).parent) or line_of(function)
        return self.fault(method, what, line)


def _arrays_on(instance: object) -> list[Array]:
    return [value for value in attributes_of(instance).values() if isinstance(value, np.ndarray)]


def _changed_settings(algorithm_class: type[AskTell], attributes: dict[str, Any]) -> str:
    """Return the fields that are not at their defaults, as in "offspring 16, rate 0.1"."""
    settings = []
    for name, value in attributes.items():
        if name != "space" and brief(value) != brief(default_of(algorithm_class, name)):
            settings.append(f"{name} {brief(value)}")
    return ", ".join(settings)
