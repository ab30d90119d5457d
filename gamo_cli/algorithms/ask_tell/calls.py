"""Calling an algorithm's methods, and checking what they give. Each fault names the user's line."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, State
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError, brief
from gamo_cli.user_code.advice import file_of, line_of, user_line
from gamo_cli.user_code.time_limit import NeverEndedError

READ_ONLY = ("genomes", "costs")
_TIMES_THE_LONGEST = 100


class Calls:
    """An instance of the algorithm, and its state. `counts` are the entries that gamo sets before each call."""

    def __init__(self, algorithm: AskTell, usual_seconds: float) -> None:
        self._algorithm, self._space = algorithm, algorithm.space
        self._genes = len(self._space.widths) if algorithm.on_levels else int(self._space.widths.sum())
        fields = {name: brief(own) for name, own in vars(algorithm).items() if name != "space"}
        chosen = [name for name in fields if fields[name] != brief(getattr(type(algorithm), name, None))]
        self._settings = ", ".join(f"{name} {fields[name]}" for name in chosen)
        self._began: float | None = None
        self.longest_seconds = usual_seconds
        self.state: State = {}

    def start(self, genomes: Array, costs: Array, counts: State, rng: np.random.Generator) -> None:
        self.restore({"genomes": genomes, "costs": costs})
        self._call("start", counts, rng)
        for value in vars(self._algorithm).values():
            if isinstance(value, np.ndarray) and not any(value is own for own in self.state.values()):
                value.setflags(write=False)
        vars(self._algorithm)["_is_started"] = True

    def ask(self, counts: State, rng: np.random.Generator) -> tuple[Array, Array]:
        returned = self._call("ask", counts, rng)
        children, wanted = returned if isinstance(returned, tuple) and len(returned) == 2 else (returned, None)
        self._check_genomes("ask", "returned children that are", children, len(counts["generation"]))
        if wanted is None:
            wanted = np.ones(children.shape[:2], dtype=bool)
        elif not (isinstance(wanted, np.ndarray) and wanted.dtype == bool and wanted.shape == children.shape[:2]):
            expected = f"Expected booleans of shape (runs, n), here {children.shape[:2]}."
            raise self.fault("ask", f"returned a `wanted` that is {_described(wanted)}. {expected}")
        if self._algorithm.on_levels:
            outside = ((children < 0) | (children >= self._space.level_counts)) & wanted[..., None]
            if outside.any():
                variable = outside.nonzero()[2][0]
                expected = f"Expected 0 to {self._space.level_counts[variable] - 1}."
                raise self.fault("ask", f"gave variable {variable} the level {children[outside][0]}. {expected}")
        return children, wanted

    def tell(self, children: Array, costs: Array, counts: State, rng: np.random.Generator) -> None:
        self._call("tell", counts, children, costs, rng)

    def restore(self, state: State) -> None:
        self.state = state
        for name in READ_ONLY:
            state[name].setflags(write=False)

    def keep_runs(self, kept: Array) -> None:
        self.restore({name: array[kept] for name, array in self.state.items()})

    def progress(self) -> object:
        """It stays the same only while a call is overdue."""
        began, allowed = self._began, limits.ALGORITHM_SECONDS + _TIMES_THE_LONGEST * self.longest_seconds
        return began if began is not None and time.monotonic() - began > allowed else object()

    def fault(self, method: str, what: str, line: str | None = None) -> InputError:
        function, name = getattr(self._algorithm, method), type(self._algorithm).__name__
        settings = f"\nThat was with {self._settings}." * bool(self._settings)
        return InputError(f"{line or line_of(function, at_return=True)}: {name}.{method} {what}{settings}")

    def _call(self, method: str, counts: State, *arguments: Any) -> Any:
        state = self.state | counts
        self._began = began = time.monotonic()
        try:
            returned = getattr(self._algorithm, method)(state, *arguments)
        except (Exception, SystemExit, NeverEndedError) as error:
            raise self._raised(method, error, time.monotonic() - began) from error
        finally:
            self._began = None
        self.longest_seconds = max(self.longest_seconds, time.monotonic() - began)
        if method != "ask" and returned is not None:
            if not isinstance(returned, Mapping):
                raise self.fault(method, f"returned {_described(returned)}. Expected a dict to merge into the state.")
            state.update(returned)
        self._take(method, {name: state[name] for name in state if name not in counts}, len(counts["generation"]))
        return returned

    def _raised(self, method: str, error: BaseException, seconds: float) -> InputError:
        function = getattr(self._algorithm, method)
        if function.__module__.startswith("gamo_cli.") and type(error) is ValueError:
            return ParameterError("algorithm", str(error))  # a built-in one refuses a setting
        what = f"raised {type(error).__name__}: {error}"
        if isinstance(error, NeverEndedError):
            what = f"had not returned after {seconds:.0f} s. Is there a loop that never ends?"
        elif "read-only" in str(error):
            what = (
                "changed a read-only array in place. Expected a new one, as in `child = parent ^ mask` or after "
                "`.copy()`. The state's genomes and costs are read-only, and so are the arrays on self."
            )
        return self.fault(method, what, user_line(error, Path(file_of(function)).parent) or line_of(function))

    def _take(self, method: str, state: dict[str, Any], runs: int) -> None:
        """No two arrays may share memory, since they would not after a pause."""
        state = dict.fromkeys(READ_ONLY) | state
        for name in [name for name in state if name not in self.state or state[name] is not self.state[name]]:
            value = state[name]
            subject = f"left state[{name!r}] as"
            if name == "genomes":
                self._check_genomes(method, subject, value, runs)
            is_array = isinstance(name, str) and isinstance(value, np.ndarray) and not value.dtype.hasobject
            if not is_array or value.shape[:1] != (runs,):
                raise self.fault(
                    method,
                    f"{subject} {_described(value)}. Expected an array with runs on its first axis, here {runs}, "
                    "and no Python objects in it. What all runs share belongs on self.",
                )
            is_shared = value.base is not None or sum(value is other for other in state.values()) > 1
            if is_shared or not (value.flags.writeable and value.flags.c_contiguous):
                state[name] = np.array(value, order="C")
        costs, shape = state["costs"], state["genomes"].shape[:2]
        if costs.shape != shape or costs.dtype.kind != "f" or not costs.size:
            expected = f"Expected the true cost of each genome, never a rank, as floats of shape {shape}."
            raise self.fault(method, f"left state['costs'] as {_described(costs)}. {expected}")
        self.restore(state)

    def _check_genomes(self, method: str, subject: str, genomes: Any, runs: int) -> None:
        kinds, noun, genes = ("iu", "integers", "variables") if self._algorithm.on_levels else ("b", "booleans", "bits")
        is_typed = isinstance(genomes, np.ndarray) and genomes.dtype.kind in kinds
        if not is_typed or genomes.ndim != 3 or genomes.shape[::2] != (runs, self._genes):
            expected = f"Expected {noun} of shape (runs, n, {genes}), here ({runs}, n, {self._genes})."
            raise self.fault(method, f"{subject} {_described(genomes)}. {expected}")


def _described(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"{value.dtype} of shape {value.shape}"
    return "None" if value is None else f"the {type(value).__name__} {' '.join(brief(value).split())}"
