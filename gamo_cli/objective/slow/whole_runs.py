"""Evaluating a slow function for a piece that is kept whole, so that a kill loses no finished call.

The piece runs on a worker, and calls the function there. It is a pure function of its seed and those values, so after
a kill it replays from its journal.
"""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gamo_cli.engine.pausing import generator_state, restore_generator
from gamo_cli.jobs.pieces import Piece
from gamo_cli.objective.calling.caller import Caller, Noise
from gamo_cli.objective.memory.files import journal_path
from gamo_cli.objective.slow.chunks import ValueRequest, evaluate_points, keys_of
from gamo_cli.objective.slow.journal import Journal, open_journal
from gamo_cli.objective.slow.planning import function_of, is_cached
from gamo_cli.problems.base import Evaluate
from gamo_cli.problems.failures import Failures
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest

_OF_THE_GENERATOR = b"rng"  # after a batch's first key, it makes the key of the generator's state after that batch


@contextlib.contextmanager
def journaled_evaluator(folder: Path, piece: Piece, failures: Failures) -> Iterator[Evaluate]:
    """Give what the problem's own evaluator would, but write each new value down, and use those that are known."""
    function = function_of(piece)
    # A piece starts a new file at each pause, so that it reads no more than it will replay.
    private = journal_path(folder, function.saved_name, digest([piece.fingerprint, piece.number, failures.evaluations]))
    shared = journal_path(folder, function.saved_name, "shared") if is_cached(function) else None
    with function.objective.loaded() as caller, open_journal(private, shared) as journal:

        def evaluate(columns: Array, rng: np.random.Generator, numbers: list[Array] | None = None) -> Array:
            points = np.ascontiguousarray(columns.T)
            noise = function.noise_for(len(points), rng)
            seeds = noise if isinstance(noise, np.ndarray) else None
            request = ValueRequest(function, points, seeds, keys_of(piece, failures.evaluations, points))
            request.known = journal.look_up(request.keys, function.survives_failures)
            if function.trial.divisible or not caller.way.in_batches:
                _answer_in_parts(request, caller, journal)
            else:
                _answer_as_one_batch(request, rng, caller, journal)
            return request.values(failures, numbers)

        yield evaluate


def _answer_in_parts(request: ValueRequest, caller: Caller, journal: Journal) -> None:
    """Evaluate each point that is not known, once."""
    row_of = {key: row for row, key in enumerate(request.keys) if key not in request.known.values}
    rows = list(row_of.values())
    calls = [rows] if rows and caller.way.in_batches else [[row] for row in rows]
    for rows_of_call in calls:
        seeds = None if request.seeds is None else request.seeds[rows_of_call]
        _evaluate_rows(request, rows_of_call, seeds, caller, journal)


def _answer_as_one_batch(request: ValueRequest, rng: np.random.Generator, caller: Caller, journal: Journal) -> None:
    """Evaluate all the points together, or none. A replay must leave their generator as the call did."""
    generator_key = request.keys[0] + _OF_THE_GENERATOR
    state = journal.entry_at(generator_key)
    if state is not None and len(request.known.values) == len(request.keys):
        restore_generator(rng, np.array(state, dtype=np.uint64))
        return
    noise = request.function.noise_for(len(request.keys), rng)
    _evaluate_rows(request, list(range(len(request.keys))), noise, caller, journal)
    journal.add_entries({generator_key: generator_state(rng).tolist()})


def _evaluate_rows(request: ValueRequest, rows: list[int], noise: Noise, caller: Caller, journal: Journal) -> None:
    result = evaluate_points(caller, request.points[rows], noise, deadline=math.inf)
    new = result.by_keys([request.keys[row] for row in rows])
    journal.add(new)
    if result.error:
        raise result.error
    for key in new.values:
        request.known.copy_from(new, key)
