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


def problems_with_lucky_hits(blocks: Iterable[Block], checkpoints: Checkpoints) -> set[int]:
    """Return the ids of the problems whose hits do not count. Each is judged whole, to keep its cells comparable."""
    problem_ids: set[int] = set()
    for block in blocks:
        if id(block.problem) in problem_ids or not _has_noisy_hits(block.cell):
            continue  # with no need to load it
        if may_have_lucky_hits(block.cell, checkpoints.load(block)):
            problem_ids.add(id(block.problem))
    return problem_ids
