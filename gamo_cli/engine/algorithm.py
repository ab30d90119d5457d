"""What every algorithm offers."""

from typing import ClassVar

from gamo_cli.engine.search import Search
from gamo_cli.reading.definitions import Definition


class Algorithm(Definition):
    default_evaluations: ClassVar[int]

    def batch(self) -> int:
        """The evaluations that a generation counts."""
        return 1

    def run(self, search: Search) -> None:
        """Advance every run of a block to the end of its budget."""
        raise NotImplementedError
