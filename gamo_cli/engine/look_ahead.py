"""Making many generations of a walk at once, on the guess that no run will move.

A run that does move keeps its mutants up to that one. The rest are dropped, uncounted, and made again from its new
solution with the same random numbers. So each run goes exactly where it would have gone one step at a time.
"""

import numpy as np

from gamo_cli.support.arrays import Array

_NOT_YET_MADE = np.empty(0)


class Window:
    """The next `length` generations of a walk, which are its rows.

    They are settled in rounds. A round makes all the rows that are left of each unsettled run, and moves the run to its
    first accepted mutant. A run is settled once it accepts none, or moves in the last row.
    """

    def __init__(self, genomes: Array, costs: Array, length: int) -> None:
        self.length = length
        self.genomes = genomes.copy()  # what each run holds so far, (words, 1, runs)
        self.costs = costs.copy()  # (1, runs)
        self.mutants = _NOT_YET_MADE  # (words, length, runs) after the first round
        self.mutant_costs = _NOT_YET_MADE  # (length, runs)
        self.moves = 0  # of all runs together. It is 0 in the first round alone
        self.unsettled_runs = np.arange(costs.shape[1])

        self._first_genomes = genomes
        self._first_costs = costs
        self._has_moved = np.zeros((length, costs.shape[1]), dtype=bool)
        self._next_rows = np.zeros(costs.shape[1], dtype=np.int64)  # for each unsettled run
        self._first_row = 0  # of this round, which is the least of those

    @property
    def _is_later_round(self) -> bool:
        """Whether this round redoes what followed some moves. A window's first round has all of its runs."""
        return self.moves > 0

    def unsettled(self) -> tuple[Array, Array]:
        """Return the genomes and costs from which this round starts."""
        return self.genomes.take(self.unsettled_runs, axis=2), self.costs.take(self.unsettled_runs, axis=1)

    def part_of(self, drawn: Array) -> Array:
        """Return this round's part of random numbers, (..., generations, runs), that start at the window's row 0."""
        rows = drawn[..., self._first_row : self.length, :]
        if self._is_later_round:
            return rows.take(self.unsettled_runs, axis=-1)
        return rows

    def settle(self, accepted: Array, mutants: Array, mutant_costs: Array) -> None:
        """End a round: move each run to its first accepted mutant. The last two axes are the round's rows and runs."""
        first_row = self._first_row
        runs = self.unsettled_runs
        if self._is_later_round:
            # A run that is ahead of the others has settled some of this round's rows already.
            is_open = np.arange(first_row, self.length)[:, None] >= self._next_rows
            accepted = accepted & is_open
            self.mutant_costs[first_row:, runs] = np.where(is_open, mutant_costs, self.mutant_costs[first_row:, runs])
        else:
            self.mutants = mutants
            self.mutant_costs = mutant_costs
        if not np.count_nonzero(accepted):
            self.unsettled_runs = runs[:0]
            return

        # Where each move lies in this round's arrays, and where in the window's.
        columns = np.flatnonzero(accepted.any(axis=0))
        rows = accepted.take(columns, axis=1).argmax(axis=0)
        moving_runs = runs.take(columns)
        window_rows = first_row + rows

        new_genomes = mutants[:, rows, columns]
        self.genomes[:, 0, moving_runs] = new_genomes
        self.costs[0, moving_runs] = mutant_costs[rows, columns]
        # Only an accepted mutant can be a run's best, so the other mutants are not brought up to date.
        self.mutants[:, window_rows, moving_runs] = new_genomes
        self._has_moved[window_rows, moving_runs] = True
        self.moves += len(moving_runs)

        goes_on = window_rows < self.length - 1
        self.unsettled_runs = moving_runs[goes_on]
        self._next_rows = window_rows[goes_on] + 1
        self._first_row = int(self._next_rows.min(initial=self.length))

    def solutions_at(self, rows: Array, with_genomes: bool) -> tuple[Array | None, Array]:
        """Return what each run held at the end of these rows: its genomes if they are asked for, and its costs."""
        moved_runs = np.flatnonzero(self._has_moved.any(axis=0)) if self.moves else self.unsettled_runs
        # For each of those, 1 more than the row of its latest move, or 0 before its first.
        numbered_moves = self._has_moved[:, moved_runs] * np.arange(1, self.length + 1)[:, None]
        latest_moves = np.maximum.accumulate(numbered_moves)[rows]

        def held(at_first: Array, of_mutants: Array) -> Array:
            solutions = at_first.repeat(len(rows), axis=-2)
            moved_to = of_mutants[..., latest_moves - 1, moved_runs]
            solutions[..., moved_runs] = np.where(latest_moves > 0, moved_to, at_first[..., moved_runs])
            return solutions

        genomes = held(self._first_genomes, self.mutants) if with_genomes else None
        return genomes, held(self._first_costs, self.mutant_costs)
