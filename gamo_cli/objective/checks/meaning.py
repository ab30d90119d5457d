"""Holding a way of calling a function to what it means: its value for one point, with plain Python values."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gamo_cli.objective.calling.caller import Caller
from gamo_cli.objective.calling.returns import FaultError
from gamo_cli.objective.calling.ways import AddedFlagsError, IntegerOverflowError, Way
from gamo_cli.objective.checks.effort import agree, quietly, while_quick
from gamo_cli.problems.variables import Variable
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.user_code.advice import exceptions_met

# Code written for arrays may raise these for plain values, as 1 / 0 does, at a point where its batch is right.
_NO_EVIDENCE = (ArithmeticError, AttributeError, IndexError, TypeError, type(None))
_READINGS_OF_LOOSE_NOISE = (5, 12)  # of a slow function, and of a quick one
_HUGE = 2**31  # to a library, a plain 1.0 may mean something other than 1, but only overflow makes such a gap
ADVICE_ON_OVERFLOW = "Turn its large integers into floats before it multiplies them, as 1.0 * n does."
_COPIES, _BATCHES = 16, 32
_MOST_VARIANCE_RATIO = 4  # it is near 1 if each row has noise of its own, and reaches 4 if a sixth of that is shared


class Correction(NamedTuple):
    way: Way
    reason: str  # for the user


@dataclass
class Examiner:
    call: Caller
    spread: float
    repeats: bool
    doubt: str | None = None  # for the user, of something that may or may not be meant

    @property
    def may_mislead(self) -> bool:
        """Whether gamo's way of calling it could change its meaning. If not, only a huge value is suspect."""
        has_arrays = self._gets_array(lambda own: own.is_whole or own.is_flag)
        return has_arrays or self._is_batch_of_plain() or self.call.gave_numpy_integers

    def correction_at(self, point: Array, value: float | None = None) -> Correction | None:
        """`value` is what the function gave there in a batch, if that is known and can be had again."""
        if not (self.may_mislead or any(own.is_whole for own in self.call.objective.arguments.variables.values())):
            return None
        with quietly():
            given = self._readings(self.call.way, point) if value is None else [value]
            checks = self._against_plain, self._overflow, self._added_flags
            return next(filter(None, (check(point, given) for check in checks)), None) if given else None

    def _is_batch_of_plain(self) -> bool:
        return self.call.way.in_batches and self.call.way.alone != "row"

    def _gets_array(self, is_of_kind: Callable[[Variable], bool], from_batches: bool = True) -> bool:
        call, variables = self.call, self.call.objective.arguments.variables
        by_name = (own for name, own in variables.items() if name not in call.in_array)
        is_x = bool(call.in_array) and all(is_of_kind(variables[name]) for name in call.in_array)
        return is_x or any(is_of_kind(own) and (own.count or (from_batches and call.way.takes_rows)) for own in by_name)

    def _readings(self, way: Way, point: Array, is_telling: Callable[[object], bool] = lambda _: False) -> list[float]:
        """Several, if its noise does not come from `rng`. Empty if it fails, unless its exception `is_telling`."""
        call, (fewest, most) = self.call.made(way), (1, 1) if self.repeats else _READINGS_OF_LOOSE_NOISE
        try:
            return [call.alone(point) for _ in while_quick(range(most), 0.05, fewest)]
        except FaultError as fault:
            if is_telling(fault.__cause__):
                raise
            return [np.nan] if fault.is_bad_value else []

    def _held_as(self, integers: str, point: Array) -> list[float]:
        """Empty if it cannot take those, even if it catches the error and returns a penalty."""
        with exceptions_met(self.call.folder) as met:
            readings = self._readings(self.call.way._replace(integers=integers), point)
        return [] if met else readings

    def _met(self, point: Array, **watching: Any) -> list[type]:
        """The kinds of exception in a call whose arrays are watched."""
        with exceptions_met(self.call.folder) as met:
            try:
                self.call.made(self.call.way._replace(**watching)).alone(point)
            except FaultError as fault:  # an installed function's frames are not traced
                met.append(type(fault.__cause__))
        return met

    def _differ(self, first: list[float], second: list[float], is_exact: bool = False) -> bool:
        """Chance sets two samples of 12 wholly apart less than once in a million. Smaller ones must be far apart."""
        if first == second:
            return False
        gap = max(min(first) - max(second), min(second) - max(first))
        are_many = min(len(first), len(second)) == _READINGS_OF_LOOSE_NOISE[1]
        is_within_noise = gap <= (0 if are_many else 2.5 * (np.ptp(first) + np.ptp(second)))
        return not (is_within_noise or agree(np.median(first), np.median(second), self.spread, is_exact))

    def _against_plain(self, point: Array, given: list[float]) -> Correction | None:
        def is_telling(error: object) -> bool:
            if isinstance(error, ZeroDivisionError):  # numpy's integers make 0 of it, and only an unused one is no harm
                return bool(rough := self._held_as("float", point)) and self._differ(given, rough)
            return not isinstance(error, _NO_EVIDENCE)

        if not self._is_batch_of_plain():
            return None
        way = self.call.way
        try:
            plain = self._readings(way.one_by_one(), point, is_telling)
        except FaultError as fault:
            return None if np.isnan(given[0]) else self._point_by_point(point, given, f"{fault}".splitlines()[0])
        # Plain values are doubles, so nothing but their rounding is allowed for. BLAS gets the same array either way.
        is_exact = len(self.call.in_array) < len(self.call.objective.arguments.variables)
        if not plain or not self._differ(given, plain, is_exact):
            return None
        row = self._readings(way, point)
        if row and not self._differ(row, plain, is_exact) and not self._differ(row, given):
            return None
        return self._point_by_point(point, given, f"gives {plain[0]:.10g}")

    def _point_by_point(self, point: Array, given: list[float], alone: str) -> Correction:
        return Correction(
            self.call.way.one_by_one(),
            f"gives {given[0]:.10g} in a batch at {self._shown(point)}, but for that point alone it {alone}. "
            "So it is run one point at a time. If the batch is what you mean, set vectorized: true.",
        )

    def _overflow(self, point: Array, given: list[float]) -> Correction | None:
        has_arrays, is_whole = self._gets_array(lambda own: own.is_whole), given[0].is_integer()
        is_suspect = has_arrays or self.call.gave_numpy_integers or _HUGE <= abs(given[0]) < np.inf
        if self.call.way.integers != "int64" or not is_suspect:
            return None
        exact = self._held_as("object", point) if has_arrays else []
        if exact and not self._differ(given, exact, is_whole):
            return None
        # Floats cannot overflow, so if they give the same, Python's integers differed for some other reason.
        rough = self._held_as("float", point)
        if rough and not self._differ(given, rough, is_whole and bool(exact)):
            return None
        if exact:
            reason = f"for {exact[0]:.10g}. So its arrays hold Python integers, which is exact but slower."
            return Correction(self.call.way._replace(integers="object"), f"{self._overflows(point, given)} {reason}")
        if not has_arrays:
            overflows = bool(rough) and abs(given[0] - rough[0]) >= _HUGE and self._is_own_overflow(point, given)
        else:
            overflows = bool(np.isfinite(rough).any()) or IntegerOverflowError in self._met(point, integers="watched")
        if overflows:
            raise self._refusal(point, given)
        return None

    def _is_own_overflow(self, point: Array, given: list[float]) -> bool:
        """Plain integers may be right where floats are too rough, and then fractions agree with them."""
        exact = self._held_as("fraction", point)
        return self._differ(given, exact) if exact else self.call.gave_numpy_integers

    def _added_flags(self, point: Array, given: list[float]) -> Correction | None:
        way = self.call.way
        if not self._gets_array(lambda own: own.is_flag):
            return None
        if not self._gets_array(lambda own: own.is_flag, from_batches=False):  # one point's flags are plain already
            is_unchecked = not (self._is_batch_of_plain() or self._gets_array(lambda own: own.is_whole))
            met = self._met(point, integers="watched") if is_unchecked else []
        else:
            met = self._met(point, flags="watched")
        if IntegerOverflowError in met:
            raise self._refusal(point, given)
        if AddedFlagsError not in met or way.flags == "plain":
            return None
        plain_way = way.one_by_one()._replace(flags="plain")
        if way.alone != "row" and (plain := self._readings(plain_way, point)) and self._differ(given, plain, True):
            return Correction(
                plain_way,
                f"gives {given[0]:.10g} at {self._shown(point)} with numpy's booleans, whose True + True is True, and "
                f"{plain[0]:.10g} with Python's. So it gets Python's, one point at a time.",
            )
        self.doubt = self.doubt or (
            f"adds arrays of booleans at {self._shown(point)}, and numpy's True + True is True. If you mean to count "
            "them, first turn them into numbers, as x.astype(int) does."
        )
        return None

    def _overflows(self, point: Array, given: list[float]) -> str:
        return f"overflows 64-bit integers at {self._shown(point)}, where it gives {given[0]:.10g}"

    def _refusal(self, point: Array, given: list[float]) -> InputError:
        return InputError(f"{self.call.name_at()} {self._overflows(point, given)}.\n{ADVICE_ON_OVERFLOW}")

    def shared_noise(self, points: Array, seconds: float) -> Correction | None:
        """Whether rows of a batch share a draw: copies of a point then vary more between batches than within one."""
        batch, rng, found = np.repeat(points, _COPIES, axis=0), np.random.default_rng(0), []
        with quietly():
            for _ in while_quick(range(_BATCHES), seconds, at_least=3):
                with contextlib.suppress(FaultError):
                    found.append(self.call.attempt(batch, rng).reshape(len(points), _COPIES))
            if len(found) < 2:
                return None
            within, between = np.var(found, axis=2, ddof=1).mean(axis=0), np.mean(found, axis=2).var(axis=0, ddof=1)
            most = _MOST_VARIANCE_RATIO * (_BATCHES / len(found)) ** 1.5  # fewer batches give a rougher ratio
            is_shared = (_COPIES * between > most * within) & (np.sqrt(between) > 1e-9 * np.abs(found).max(axis=(0, 2)))
        if not is_shared.any():
            return None
        return Correction(
            self.call.way.one_by_one(),
            "draws its noise once for a whole batch, which would give every run the same. So it is run one point at a "
            "time. To keep the batches, draw a number for each row, as rng.normal(size=n) does.",
        )

    def _shown(self, point: Array) -> str:
        return self.call.objective.arguments.shown(point)
