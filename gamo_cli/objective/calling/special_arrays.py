"""Arrays that stand in for numpy's own, where those can change what a function means."""

from typing import Any

import numpy as np

# The operations whose result can be larger than their inputs.
_GROWING = (np.add, np.subtract, np.multiply, np.power, np.square, np.left_shift, np.matmul)
_INT64_LIMIT = 2.0**63


class IntegerOverflowError(OverflowError):
    """Arithmetic on a watched array passed 64 bits."""


class AddedFlagsError(ArithmeticError):
    """True was added to True in a watched array."""


class JoinedSequencesError(ArithmeticError):
    """A watched sequence was added to one of another length."""


class WatchedSequence(np.ndarray[Any, Any]):
    """One point's array, which sees whether it is joined with + as a list would be. So are its slices."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        operands = [np.asarray(operand) if isinstance(operand, WatchedSequence) else operand for operand in inputs]
        if ufunc is np.add and method == "__call__" and _differ_in_length(*operands):
            raise JoinedSequencesError
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        return getattr(ufunc, method)(*operands, **options)


class WatchedIntegers(np.ndarray[Any, Any]):
    """Integers or booleans whose arithmetic is done in floats as well, to see whether it passes 64 bits.

    One number taken from it is an array too, which not all code can take. So a watched call's value is never used.
    """

    watches_flags = False

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        operands = [np.asarray(operand) if isinstance(operand, WatchedIntegers) else operand for operand in inputs]
        if ufunc in _GROWING and method != "at":
            self._check_size(ufunc, method, operands, options)
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        return self._keep_watching(getattr(ufunc, method)(*operands, **options))

    def __getitem__(self, index: Any) -> Any:
        return self._keep_watching(super().__getitem__(index))

    def _check_size(self, ufunc: np.ufunc, method: str, operands: list[Any], options: dict[str, Any]) -> None:
        """Check that the true result of an operation fits the type that numpy will give it."""
        kind = np.result_type(*map(np.asarray, operands)).kind
        if kind == "i" and (_true_sizes(ufunc, method, operands, options) > _INT64_LIMIT).any():
            raise IntegerOverflowError
        stays_boolean = kind == "b" and method == "__call__"  # a sum along an axis counts, as it should
        if stays_boolean and self.watches_flags and (_true_sizes(ufunc, method, operands, options) > 1).any():
            raise AddedFlagsError

    def _keep_watching(self, result: Any) -> Any:
        if isinstance(result, np.ndarray | np.generic) and result.dtype.kind in "ib":
            return np.asarray(result).view(type(self))
        return result


class WatchedFlags(WatchedIntegers):
    """A watched array that also sees whether True is added to True."""

    watches_flags = True


class PythonFlags(np.ndarray[Any, Any]):
    """An ordinary array of booleans, but one taken out of it is Python's, whose True + True is 2."""

    def __getitem__(self, index: Any) -> Any:
        selected = super().__getitem__(index)
        return bool(selected) if isinstance(selected, np.bool_) else selected

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]


def _differ_in_length(first: Any, second: Any) -> bool:
    return np.ndim(first) == np.ndim(second) == 1 and len(first) != len(second)


def _true_sizes(ufunc: np.ufunc, method: str, operands: list[Any], options: dict[str, Any]) -> Any:
    """Return the magnitudes of an operation's result, worked out in floats."""
    floats = [np.asarray(operands[0], dtype=float), *operands[1:]]
    if ufunc is np.left_shift:
        return np.abs(np.ldexp(*floats))
    float_options = {key: value for key, value in options.items() if key not in ("out", "dtype")}
    return np.abs(getattr(ufunc, method)(*floats, **float_options))
