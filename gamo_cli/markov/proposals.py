"""The chance that a mutation turns one state into another.

A state is a genome, read as a number. `steps` is None under a code, where mutation flips bits. It is given if there is
no encoding: a state then holds each variable's level in binary, with the first variable in its highest bits.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gamo_cli.engine.operators.native import NativeSteps
from gamo_cli.locality_metrics.mutation_jump import chance_by_distance
from gamo_cli.support.arrays import Array


@dataclass(frozen=True)
class Neighbours:
    """Where a mutation of one change can lead. There are a few moves, and each permutes the states.

    A mutation picks one of `choices` bits or variables. It then makes each move of that one with the move's weight as
    its chance, or for certain if there are no weights.
    """

    states: Array  # (moves, states): the state to which each move leads
    choices: int
    weights: Array | None = None  # (moves, states, 1)


def uniform_start(bits: int, steps: NativeSteps | None) -> Array:
    """Return the chance of starting in each state, (states,).

    With no encoding, a state that holds a level past its variable's last is never reached.
    """
    if steps is None:
        return np.ones(2**bits) / 2**bits
    is_reached = (_levels_of_states(steps) < steps.level_counts).all(axis=0)
    return is_reached / is_reached.sum()


def level_increments(steps: NativeSteps, variable: int) -> Sequence[int]:
    """Return what each move of a variable adds to its level, modulo its count of levels."""
    level_count = steps.level_counts.item(variable)
    if steps.kind == "unit" and not steps.goes_round[variable]:
        return sorted({1, level_count - 1})  # one up and one down, which are the same move if there are two levels
    return range(1, level_count)


def single_changes(bits: int, steps: NativeSteps | None) -> Neighbours:
    """Return the moves of a mutation that flips one bit, or steps one variable."""
    states = np.arange(2**bits)
    if steps is None:
        bit_masks = 1 << np.arange(bits)
        return Neighbours(states ^ bit_masks[:, None], bits)
    levels = _levels_of_states(steps)
    destinations = []
    weights = []
    for variable in steps.movable:
        level_count = steps.level_counts.item(variable)
        increments = np.array(level_increments(steps, variable))[:, None]
        old_levels = levels[variable]
        is_reached = old_levels < level_count
        new_levels: Array = np.where(is_reached, (old_levels + increments) % level_count, old_levels)
        destinations.append(states + ((new_levels - old_levels) << _lowest_bits(steps).item(variable)))
        weights.append(steps.chances(variable, old_levels, new_levels) * is_reached)
    return Neighbours(np.concatenate(destinations), len(steps.movable), np.concatenate(weights)[..., None])


def independent_changes(bits: int, rate: float, steps: NativeSteps | None) -> Array:
    """Return the chance of each mutant, (from, to), when every bit or variable may change."""
    if steps is None:
        states = np.arange(2**bits, dtype=np.uint16)
        hamming = np.bitwise_count(states[:, None] ^ states)
        return chance_by_distance(bits, rate)[hamming]
    # Variables change independently, so the matrix of all is the Kronecker product of the matrix of each.
    return functools.reduce(np.kron, [_level_changes(steps, variable, rate) for variable in steps.movable])


def _level_changes(steps: NativeSteps, variable: int, rate: float) -> Array:
    """Return the chance that a mutation takes one variable from each level to each, (from, to)."""
    width = steps.widths.item(variable)
    level_count = steps.level_counts.item(variable)
    old_levels, new_levels = np.indices((2**width, 2**width))
    is_move = (old_levels != new_levels) & (old_levels < level_count) & (new_levels < level_count)
    chance_of_stepping = min(1, rate * width)
    moving = chance_of_stepping * steps.chances(variable, old_levels, new_levels) * is_move
    staying = np.maximum(1 - moving.sum(axis=1), 0)
    return moving + np.diag(staying)


def _levels_of_states(steps: NativeSteps) -> Array:
    """Return each variable's level in each state, (variables, states)."""
    states = np.arange(2 ** steps.widths.sum())
    level_masks = 2**steps.widths - 1
    return (states >> _lowest_bits(steps)) & level_masks


def _lowest_bits(steps: NativeSteps) -> Array:
    """Return the place in a state of each variable's lowest bit, (variables, 1)."""
    return steps.widths.sum() - steps.widths.cumsum(axis=0)
