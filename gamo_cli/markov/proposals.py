"""The chance that a mutation turns one genome into another. A state is a genome, read as a number."""

import functools
from dataclasses import dataclass

import numpy as np

from gamo_cli.engine.operators.native import NativeSteps
from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class Neighbours:
    """For mutation by one change. Each of a few moves permutes the states."""

    states: Array  # (moves, states): where it leads
    choices: int  # a mutation picks one of so many bits or variables,
    weights: Array | None = None  # and then makes the move with this chance, (moves, states, 1). None: for certain


def levels_of_states(steps: NativeSteps) -> Array:
    """(variables, states). With no encoding, a state with a level past the last is never reached."""
    widths = steps.widths.ravel()
    return np.arange(2 ** widths.sum()) >> _shifts(steps) & 2**steps.widths - 1


def _shifts(steps: NativeSteps) -> Array:
    return steps.widths.sum() - steps.widths.cumsum(axis=0)


def uniform_start(bits: int, steps: NativeSteps | None) -> Array:
    reached = np.ones(2**bits) if steps is None else (levels_of_states(steps) < steps.level_counts).all(axis=0)
    return reached / reached.sum()


def turns(steps: NativeSteps, variable: int) -> range | list[int]:
    """Each move of a variable adds one of these to its level, modulo the count."""
    count = steps.level_counts.item(variable)
    return sorted({1, count - 1}) if steps.kind == "unit" and not steps.goes_round[variable] else range(1, count)


def single_changes(bits: int, steps: NativeSteps | None) -> Neighbours:
    states = np.arange(2**bits)
    if steps is None:
        return Neighbours(states ^ (1 << np.arange(bits))[:, None], bits)
    reached, weights, levels = [], [], levels_of_states(steps)
    for variable in steps.movable:
        old, count = levels[variable], steps.level_counts.item(variable)
        new: Array = np.where(old < count, (old + np.array(turns(steps, variable))[:, None]) % count, old)
        reached.append(states + (new - old << _shifts(steps).item(variable)))
        weights.append(steps.chances(variable, old, new) * (old < count))
    return Neighbours(np.concatenate(reached), len(steps.movable), np.concatenate(weights)[..., None])


def independent_changes(bits: int, rate: float, steps: NativeSteps | None) -> Array:
    """(from, to)."""
    if steps is None:
        flips, states = np.arange(bits + 1), np.arange(2**bits, dtype=np.uint16)
        return (rate**flips * (1 - rate) ** (bits - flips))[np.bitwise_count(states[:, None] ^ states)]
    matrices = []
    for variable in steps.movable:
        width, count = steps.widths.item(variable), steps.level_counts.item(variable)
        old, new = np.indices((2**width, 2**width))
        moving = (
            min(1, rate * width) * steps.chances(variable, old, new) * ((old != new) & (old < count) & (new < count))
        )
        matrices.append(moving + np.diag(np.maximum(1 - moving.sum(axis=1), 0)))
    return functools.reduce(np.kron, matrices)
