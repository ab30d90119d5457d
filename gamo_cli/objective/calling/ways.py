"""The ways in which a function can be handed its points."""

import enum
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from gamo_cli.objective.calling.special_arrays import PythonFlags, WatchedFlags, WatchedIntegers, WatchedSequence
from gamo_cli.support.arrays import Array

# The values of these enums are saved with a stopped job, and go into the names of its files.


class PointForm(enum.Enum):
    """How the function gets a single point."""

    ROW = "row"  # as a batch of one row
    PLAIN = "point"  # as plain Python values, or one array of shape (variables,)
    NUMBER = "number"  # as one bare number, for a function of one variable
    LISTS = "lists"  # as PLAIN, but with a list of plain Python values for each array
    WATCHED = "watched"  # for a check: as PLAIN, in arrays that raise an error as they are joined with +


class IntegerForm(enum.Enum):
    """What the function gets for whole numbers. The work uses only the first two, and the rest are for checks."""

    INT64 = "int64"  # numpy's in an array, which can overflow
    PYTHON = "object"  # Python's even in an array, which have no limit
    FLOAT = "float"  # which cannot wrap around, but are rough
    FRACTION = "fraction"  # which are exact, and which numpy does not turn into an int64
    WATCHED = "watched"  # numpy's, in an array that raises an error as they overflow


class FlagForm(enum.Enum):
    """What comes out of an array of booleans."""

    NUMPY = "numpy"  # whose True + True is True
    PYTHON = "plain"  # whose True + True is 2
    WATCHED = "watched"  # for a check: numpy's, in an array that raises an error as True is added to True


@dataclass(frozen=True)
class Way:
    """The form in which a function gets its points."""

    in_batches: bool
    single_point_as: PointForm = PointForm.ROW
    integers_as: IntegerForm = IntegerForm.INT64
    flags_as: FlagForm = FlagForm.NUMPY

    @property
    def takes_rows(self) -> bool:
        """Whether the function gets arrays with a row for each point, even if there is only one."""
        return self.in_batches or self.single_point_as is PointForm.ROW

    @property
    def takes_one_number(self) -> bool:
        return not self.in_batches and self.single_point_as is PointForm.NUMBER

    @property
    def takes_lists(self) -> bool:
        return self.single_point_as is PointForm.LISTS

    def one_by_one(self) -> "Way":
        """Return the same way, but with one point in each call."""
        return replace(self, in_batches=False)

    def array_converter(self) -> Callable[[Array], Array]:
        """Return the function that puts an array of a variable's values into this way's form."""
        if self.single_point_as is PointForm.WATCHED:
            return lambda values: values.view(WatchedSequence)
        if self.integers_as is IntegerForm.INT64 and self.flags_as is FlagForm.NUMPY:
            return _unchanged
        flags_class = _FLAG_ARRAYS.get(self.flags_as)
        watches_integers = self.integers_as is IntegerForm.WATCHED
        casts_integers = self.integers_as is not IntegerForm.INT64
        integer_dtype = self.integers_as.value

        def convert(values: Array) -> Array:
            kind = values.dtype.kind
            if kind == "b" and flags_class:
                return values.view(flags_class)
            if kind in "ib" and watches_integers:
                return values.view(WatchedIntegers)
            if kind == "i" and casts_integers:
                return values.astype(integer_dtype)
            return values

        return convert

    def value_converter(self) -> Callable[[Any], Any]:
        """Return the function that puts one plain value of a variable into this way's form."""
        integer_class = _STAND_INS_FOR_AN_INTEGER.get(self.integers_as)
        if integer_class is None:
            return _unchanged
        return lambda value: integer_class(value) if type(value) is int else value

    def as_plain_data(self) -> tuple[bool, str, str, str]:
        """Return its fields as JSON can hold them."""
        return self.in_batches, self.single_point_as.value, self.integers_as.value, self.flags_as.value

    @classmethod
    def from_plain_data(cls, fields: Sequence[Any]) -> "Way":
        in_batches, single_point_as, integers_as, flags_as = fields
        return cls(in_batches, PointForm(single_point_as), IntegerForm(integers_as), FlagForm(flags_as))


@dataclass(frozen=True)
class WayAsWritten:
    """What a config says of the way. A key that it leaves to the trial is None."""

    vectorized: bool | None = None
    as_lists: bool | None = None


BATCHES = Way(in_batches=True)
PLAIN_POINTS = Way(in_batches=False, single_point_as=PointForm.PLAIN)
BARE_NUMBERS = Way(in_batches=False, single_point_as=PointForm.NUMBER)
LISTS = Way(in_batches=False, single_point_as=PointForm.LISTS)
WATCHED_SEQUENCES = Way(in_batches=False, single_point_as=PointForm.WATCHED)

_FLAG_ARRAYS: dict[FlagForm, type[Array]] = {FlagForm.PYTHON: PythonFlags, FlagForm.WATCHED: WatchedFlags}
_STAND_INS_FOR_AN_INTEGER: dict[IntegerForm, Callable[[int], Any]] = {
    IntegerForm.FLOAT: float,
    IntegerForm.FRACTION: Fraction,
}


def _unchanged(value: Any) -> Any:
    return value
