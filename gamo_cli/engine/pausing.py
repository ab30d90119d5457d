"""The state of a paused search: all that it needs to carry on, as named arrays that can be stored without pickle.

Each object that outlasts a pause is `Resumable`, and a search merges their states into one.
"""

from dataclasses import dataclass
from typing import Protocol, cast

import numpy as np

from gamo_cli.support.arrays import Array

PausedState = dict[str, Array]


class Resumable(Protocol):
    def state(self) -> PausedState:
        """Return what must outlast a pause, under names that nothing else in the search uses."""

    def restore(self, state: PausedState) -> None:
        """Take back what `state()` returned, from the state of the whole search."""


@dataclass(frozen=True)
class Compartment:
    """A part of a paused state, for arrays whose names an algorithm chooses. It keeps them from clashing with ours."""

    name: str

    def pack(self, arrays: dict[str, Array]) -> PausedState:
        """Return the entries to merge into a paused state."""
        return {f"{self.name} {name}": array for name, array in arrays.items()}

    def unpack(self, state: PausedState) -> dict[str, Array]:
        """Return the arrays that were packed, under their first names."""
        prefix = f"{self.name} "
        return {key.removeprefix(prefix): array for key, array in state.items() if key.startswith(prefix)}


def last_generation_made(state: PausedState) -> int:
    """Return where a paused search stands in a schedule of codes, which counts the asks of an AskTell algorithm."""
    return int(state.get("asks", state["generation"]))


def generator_state(rng: np.random.Generator) -> Array:
    """Return the state of an SFC64 generator.

    That is its four words, the half of a word that it may hold back, and how many generators it has spawned.
    """
    state = rng.bit_generator.state
    spawned = _seeds_of(rng).n_children_spawned
    words = state["state"]["state"].tolist()
    return np.array([*words, state["has_uint32"], state["uinteger"], spawned], dtype=np.uint64)


def restore_generator(rng: np.random.Generator, saved: Array) -> None:
    """Put a generator back to where `generator_state` found it."""
    has_half_word, half_word, spawned = saved[4:].tolist()
    seeds = _seeds_of(rng)
    if spawned != seeds.n_children_spawned:  # numpy lets that count be set only as the seeds are made
        np.random.SeedSequence.__init__(
            seeds, seeds.entropy, spawn_key=seeds.spawn_key, pool_size=seeds.pool_size, n_children_spawned=spawned
        )
    rng.bit_generator.state = {
        "bit_generator": "SFC64",
        "state": {"state": saved[:4]},
        "has_uint32": has_half_word,
        "uinteger": half_word,
    }


def _seeds_of(rng: np.random.Generator) -> np.random.SeedSequence:
    return cast(np.random.SeedSequence, rng.bit_generator.seed_seq)
