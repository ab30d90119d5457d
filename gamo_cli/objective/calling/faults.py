"""The errors that stand for a call that went wrong."""

import enum
from dataclasses import dataclass

import numpy as np

from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError
from gamo_cli.user_code.advice import advice_on

RETURNED_NAN = "returned NaN or a masked value"

# Only the text of a ValueError tells that numpy raised it over the shape of an array.
_NUMPYS_WORDS_ON_SHAPES = ("broadcast", "The truth value of an", "cannot delete array elements")
# A solver may give None at some points, and Python's root of a negative number is complex.
_TYPES_OF_A_MISSING_RESULT = ("NoneType", "complex")


class FaultKind(enum.Enum):
    """What went wrong in a call."""

    RAISED = enum.auto()
    EXITED = enum.auto()  # it called os._exit
    NAN = enum.auto()
    COMPLEX = enum.auto()  # Python's root of a negative number is complex, where numpy's is NaN
    UNBEATABLE = enum.auto()  # an infinite or huge value, on the good side
    NOT_VALUES = enum.auto()  # anything else that is not one number for each point
    ROWS_DEPEND = enum.auto()  # a row's value changes with the rest of its batch


@dataclass(eq=False)
class FaultError(Exception):
    """A call that went wrong. `Caller.explain` turns it into a message, and its `__cause__` is what was raised."""

    kind: FaultKind
    what: str  # the words that follow the function's name, such as "returned None, not numbers"
    x: Array  # the point, (variables,), or the batch, (n, variables), that it was given
    advice: str = ""
    headline: str | None = None  # in place of `what` within a sentence, if that has several lines

    def __str__(self) -> str:
        return self.what

    @classmethod
    def from_exception(cls, error: BaseException, x: Array) -> "FaultError":
        """Return the fault for an exception that the function raised."""
        opening = f"raised {type(error).__name__}: "
        users_text = f"{error}"
        first_line = users_text.splitlines()[0] if users_text else ""
        return cls(FaultKind.RAISED, opening + users_text, x, advice_on(error), opening + first_line)

    @property
    def is_bad_value(self) -> bool:
        """Whether the function was called in a way that it can take, and only its value is at fault."""
        return self.kind in (FaultKind.NAN, FaultKind.UNBEATABLE)

    @property
    def may_count_as_infeasible(self) -> bool:
        """Whether `on_error: infeasible` lets it pass. os._exit would end the job on a worker, so it never does."""
        return self.kind in (FaultKind.RAISED, FaultKind.NAN, FaultKind.COMPLEX)

    @property
    def shows_a_mistake(self) -> bool:
        """Whether the code is wrong, even if only some points lead there. Other faults may be those of the point."""
        error = self.__cause__
        if isinstance(error, TypeError | AttributeError):
            return not any(type_name in str(error) for type_name in _TYPES_OF_A_MISSING_RESULT)
        return isinstance(error, NameError | ImportError | SyntaxError) or _is_about_shapes(error)

    @property
    def lacks_a_list_method(self) -> bool:
        """Whether the function asked an array for a method that lists have, such as `count`."""
        error = self.__cause__
        return isinstance(error, AttributeError) and isinstance(error.obj, np.ndarray) and error.name in dir(list)

    @property
    def suggests_lists(self) -> bool:
        """Whether code that is written for lists fails like this on an array."""
        return self.lacks_a_list_method or (self.shows_a_mistake and isinstance(self.__cause__, TypeError | ValueError))

    @property
    def first_point(self) -> Array:
        """The point, or the first row of the batch."""
        return np.atleast_2d(self.x)[0]


def _is_about_shapes(error: BaseException | None) -> bool:
    return isinstance(error, ValueError) and any(words in str(error) for words in _NUMPYS_WORDS_ON_SHAPES)


class FunctionError(InputError):
    """The user's function failed at a point, and the job cannot go on."""

    def __init__(self, message: str, function_name: str = "", point: Array | None = None) -> None:
        super().__init__(message)  # pickle passes only the message, and then restores the rest
        self.function_name = function_name
        self.point = point
