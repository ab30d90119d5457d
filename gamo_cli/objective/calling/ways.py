"""The ways in which a function can be handed its points."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from gamo_cli.support.arrays import Array

_GROWING = (np.add, np.subtract, np.multiply, np.power, np.square, np.left_shift, np.matmul)
_STAND_INS = {"float": float, "fraction": Fraction}  # for a plain integer. numpy turns neither into an int64


class Way(NamedTuple):
    in_batches: bool
    # How a point is given alone: as a "point" of plain values, as a batch of one "row", or as one bare "number".
    alone: str = "row"
    # What an array of whole numbers holds: "int64", or Python's unbounded "object". Checks use others too.
    integers: str = "int64"
    # What comes out of an array of booleans: "numpy" or "plain" ones. Checks use "watched".
    flags: str = "numpy"

    @property
    def takes_rows(self) -> bool:
        return self.in_batches or self.alone == "row"

    def one_by_one(self) -> "Way":
        return self._replace(in_batches=False)

    def holding(self, values: Array) -> Array:
        if values.dtype.kind == "b" and self.flags != "numpy":
            return values.view(_PlainFlags if self.flags == "plain" else _WatchedFlags)
        if self.integers == "watched" and values.dtype.kind in "ib":
            return values.view(_Watched)
        return values if self.integers == "int64" or values.dtype.kind != "i" else values.astype(self.integers)

    def holding_one(self, value: Any) -> Any:
        return _STAND_INS.get(self.integers, int)(value) if type(value) is int else value


class IntegerOverflowError(OverflowError):
    pass


class AddedFlagsError(ArithmeticError):
    pass


class _Watched(np.ndarray[Any, Any]):
    """Integers or booleans whose arithmetic is done in floats as well, to see whether it passes 64 bits."""

    watches_flags = False

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        operation = getattr(ufunc, method)
        plain = [np.asarray(own) if isinstance(own, _Watched) else own for own in inputs]
        kind = np.result_type(*map(np.asarray, plain)).kind if ufunc in _GROWING and method != "at" else None
        if kind == "i" or (kind == "b" and self.watches_flags and method == "__call__"):
            own = {key: value for key, value in options.items() if key not in ("out", "dtype")}
            floats = [np.asarray(plain[0], dtype=float), *plain[1:]]
            sizes = np.abs(np.ldexp(*floats) if ufunc is np.left_shift else operation(*floats, **own))
            if (sizes > (2.0**63 if kind == "i" else 1)).any():
                raise IntegerOverflowError if kind == "i" else AddedFlagsError
        if "out" in options:
            options["out"] = tuple(map(np.asarray, options["out"]))
        return self._like_this(operation(*plain, **options))

    def __getitem__(self, where: Any) -> Any:
        return self._like_this(super().__getitem__(where))

    def _like_this(self, result: Any) -> Any:
        """One number becomes an array, which not all code can take. So a watched call's value is never used."""
        is_watched = isinstance(result, np.ndarray | np.generic) and result.dtype.kind in "ib"
        return np.asarray(result).view(type(self)) if is_watched else result


class _WatchedFlags(_Watched):
    """These also see whether True is added to True."""

    watches_flags = True


class _PlainFlags(np.ndarray[Any, Any]):
    """An ordinary array of booleans, but one taken out of it is Python's, whose True + True is 2."""

    def __getitem__(self, where: Any) -> Any:
        found = super().__getitem__(where)
        return bool(found) if isinstance(found, np.bool_) else found

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]
