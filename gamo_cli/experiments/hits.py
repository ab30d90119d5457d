"""Whether a run's reaching the optimum counts. On a noisy problem, one lucky value is no hit."""

from collections.abc import Iterable

from gamo_cli.experiments.blocks import Block
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.retests import Answers
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.jobs.results import Finished


def may_have_lucky_hits(cell: Cell, block_result: Finished) -> bool:
    """Return whether noise may have made or hidden a hit in a finished block: retests do not show it to be small."""
    if not _has_noisy_hits(cell):
        return False
    answers = Answers.of(block_result)
    return answers is None or answers.reach_of_noise > cell.problem.hit_tolerance()


def _has_noisy_hits(cell: Cell) -> bool:
    return cell.problem.noisy and cell.optimum is not None


class LuckyHits:
    """The problems whose hits do not count. A problem is judged as a whole, so that its cells stay comparable."""

    def __init__(self, blocks: Iterable[Block], checkpoints: Checkpoints) -> None:
        self._problem_ids: set[int] = set()
        for block in blocks:
            is_open = _has_noisy_hits(block.cell) and block.problem not in self  # no other block need be loaded
            if is_open and may_have_lucky_hits(block.cell, checkpoints.load(block)):
                self._problem_ids.add(id(block.problem))

    def __contains__(self, problem: object) -> bool:
        return id(problem) in self._problem_ids
