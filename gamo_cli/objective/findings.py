"""The records in which checks say what they found. Each check defines its subclasses beside itself."""

from dataclasses import dataclass

from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.ways import Way


class FunctionFinding:
    """Something about a function that its owner should be told. It holds data, and is worded only to be shown."""

    def describe(self, arguments: Arguments) -> str:
        """Return the words that follow the function's name in a message. `arguments.shown` words a point."""
        raise NotImplementedError


@dataclass(frozen=True)
class Correction(FunctionFinding):
    """A finding that the function must be called in another way."""

    way: Way


class Suspicion(FunctionFinding):
    """A finding that the results may be wrong, in a way that only the function's owner can settle. It is a warning."""


class Doubt(FunctionFinding):
    """A finding that changes nothing, since what the function does may or may not be meant."""

    def still_applies(self, way: Way) -> bool:
        """Return whether it is worth telling if the function ends up being called in this way."""
        return True
