"""What every algorithm offers."""

from typing import ClassVar

from gamo_cli.engine.search import Search
from gamo_cli.problems import Problem
from gamo_cli.reading.definitions import Definition


class Algorithm(Definition):
    default_evaluations: ClassVar[int]
    is_baseline: ClassVar[bool] = False  # then its default budget is that of the others

    def batch(self) -> int:
        """The evaluations that a generation counts."""
        return 1

    def fitted_to(self, problem: Problem, generations: int) -> "Algorithm":
        """With a number in place of each parameter that is `auto`."""
        return self

    def run(self, search: Search) -> None:
        """Advance every run of a block to the end of its budget."""
        raise NotImplementedError
