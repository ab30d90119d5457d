"""Making many generations of a walk at once, on the guess that no run will move.

A run that does move keeps its mutants up to that one. The rest are dropped, uncounted, and made again from its new
solution with the same random numbers. So each run goes exactly where it would have gone one step at a time.
"""

import numpy as np

from gamo_cli.support.arrays import Array


class Window:
    """Mutants have shape (words, length, runs), and their costs (length, runs). A row is a generation."""

    mutants: Array
    mutant_costs: Array

    def __init__(self, genomes: Array, costs: Array, length: int) -> None:
        self.length = length
        self.genomes, self.costs = genomes.copy(), costs.copy()
        self.runs = np.arange(costs.shape[1])  # those with rows still to settle
        self.moves = 0
        self._start = genomes, costs
        self._moved = np.zeros((length, len(self.runs)), dtype=bool)
        self._next_rows = np.zeros(len(self.runs), dtype=np.int64)  # for each of those runs
        self._first_row = 0  # the least of them

    def unsettled(self) -> tuple[Array, Array]:
        return self.genomes.take(self.runs, axis=2), self.costs.take(self.runs, axis=1)

    def part_of(self, drawn: Array) -> Array:
        """What this round needs of the random numbers, which start at the window's first row."""
        rows = drawn[..., self._first_row : self.length, :]
        return rows.take(self.runs, axis=-1) if self.moves else rows

    def settle(self, accepted: Array, mutants: Array, mutant_costs: Array) -> None:
        """Move each run to its first accepted mutant."""
        first, runs = self._first_row, self.runs
        if self.moves:
            is_open = np.arange(first, self.length)[:, None] >= self._next_rows
            accepted = accepted & is_open
            self.mutant_costs[first:, runs] = np.where(is_open, mutant_costs, self.mutant_costs[first:, runs])
        else:
            self.mutants, self.mutant_costs = mutants, mutant_costs
        if not np.count_nonzero(accepted):
            self.runs = runs[:0]
            return
        columns = np.flatnonzero(accepted.any(axis=0))
        rows, runs = accepted.take(columns, axis=1).argmax(axis=0), runs.take(columns)
        self.costs[0, runs] = mutant_costs[rows, columns]
        # Only an accepted mutant can be a run's best, so the other mutants are not brought up to date.
        self.genomes[:, 0, runs] = self.mutants[:, first + rows, runs] = mutants[:, rows, columns]
        rows += first
        self._moved[rows, runs] = True
        self.moves += len(runs)
        goes_on = rows < self.length - 1
        self.runs, self._next_rows = runs[goes_on], rows[goes_on] + 1
        self._first_row = int(self._next_rows.min(initial=self.length))

    def solutions_at(self, rows: Array, with_genomes: bool) -> tuple[Array | None, Array]:
        """What each run held at the end of these generations."""
        runs = np.flatnonzero(self._moved.any(axis=0)) if self.moves else self.runs
        last_moves = np.maximum.accumulate(self._moved[:, runs] * np.arange(1, self.length + 1)[:, None])[rows]

        def held(start: Array, mutants: Array) -> Array:
            solutions = start.repeat(len(rows), axis=-2)
            solutions[..., runs] = np.where(last_moves > 0, mutants[..., last_moves - 1, runs], start[..., runs])
            return solutions

        genomes, costs = self._start
        return held(genomes, self.mutants) if with_genomes else None, held(costs, self.mutant_costs)
