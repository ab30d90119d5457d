"""Finding the representations that are the same on a problem, as all codes are on variables of one bit.

Their runs differ by luck alone, so a test between them could only find a false winner. Each gets a signature, and
equal signatures mean the same search. Some that are the same may get different ones, and are then simply tested.
"""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from gamo_cli.algorithms import Algorithm
from gamo_cli.experiments.cells import Cell
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.representations.schedules import Schedule
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support import limits
from gamo_cli.support.hashing import digest

_MOST_BITS_DRAWN = 8  # wider tables are slow to draw, and seldom equal by chance
_ONE_FLIP = digest(np.arange(2, dtype=np.int64).tobytes())  # the table of two levels that any mutation swaps


def signature(representation: Representation, problem: Problem, algorithms: Sequence[Algorithm]) -> Hashable:
    """Return a value that is equal for representations that make these algorithms search this problem alike."""
    # A built-in algorithm treats 0 and 1 alike, so inverting a bit of a code changes nothing. A user's may not.
    ignores_inversion = not any(algorithm.keyed for algorithm in algorithms)
    representation = representation.for_widths(problem.widths)
    variables = {(levels, place in problem.choices) for place, levels in enumerate(problem.level_counts) if levels > 1}
    if representation.native_step:
        return tuple(_steps(representation.native_step, *variable) for variable in sorted(variables))
    if problem.counts_ones:
        return representation.gene_bits(problem.bits)
    return tuple(_mapping(representation, levels, ignores_inversion) for levels, _ in sorted(variables))


def _steps(step: str, levels: int, is_choice: bool) -> Hashable:
    """Return how a variable moves with no encoding."""
    if is_choice or step == "uniform":
        return _ONE_FLIP if levels == 2 else "uniform"
    return "unit" if levels == 2 else step


def _mapping(representation: Representation, levels: int, ignores_inversion: bool) -> Hashable:
    """Return how a code maps the genotypes of a variable to its levels."""
    bits = (levels - 1).bit_length()
    if bits == 1 and ignores_inversion:
        return _ONE_FLIP
    spare_rule = representation.spare_rule if levels < 2**bits else None
    if not _is_easily_listed(representation, bits):
        entry = representation.fingerprint(strict=True)
        entry.pop("spare", None)
        return digest([entry, spare_rule])

    table = representation.code(bits).table
    if spare_rule:
        table = np.minimum(SPARE_RULES[spare_rule](table, np.array(levels), np.array(bits)), levels)
    # Inverting bits moves another genotype to 0. The tables that start at the first level stand for all the rest.
    origins = np.flatnonzero(table == 0) if ignores_inversion else [0]
    genotypes = np.arange(len(table))
    return min(digest(table[genotypes ^ origin].astype(np.int64).tobytes()) for origin in origins)


def _is_easily_listed(representation: Representation, bits: int) -> bool:
    """Return whether it has one table at this width, which takes little time to make."""
    if isinstance(representation, Schedule) or representation.has_shifts_per_run:
        return False
    if representation.is_drawn(bits, has_seed=True):
        return bits <= _MOST_BITS_DRAWN
    return representation.gene_bits(bits) <= limits.TABLE_BITS


def same_code_numbers(cells: Sequence[Cell]) -> list[int | None]:
    """Return a number for each cell, shared by those that differ only in name. It is None for a cell with no twin."""
    signatures: dict[Hashable, Hashable] = {}  # by what each depends on, since a sweep would repeat them
    searches = []
    for cell in cells:
        problem = cell.problem
        variables = (problem.level_counts, tuple(problem.choices), problem.counts_ones)
        inputs = (digest(cell.representation.fingerprint(strict=True)), variables, cell.algorithm.keyed)
        if inputs not in signatures:
            signatures[inputs] = signature(cell.representation, problem, [cell.algorithm])
        searches.append((cell.algorithm.title, digest(cell.algorithm.identity()), id(problem), signatures[inputs]))
    with_twins = [search for search, count in Counter(searches).items() if count > 1]
    numbers = {search: number for number, search in enumerate(with_twins, start=1)}
    return [numbers.get(search) for search in searches]
