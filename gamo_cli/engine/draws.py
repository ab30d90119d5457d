"""Random integers and table lookups, by numpy's quickest exact routes."""

import math

import numpy as np
from numpy.typing import DTypeLike

from gamo_cli.support.arrays import Array


def random_words(shape: tuple[int, ...], dtype: DTypeLike, rng: np.random.Generator) -> Array:
    """Uniform unsigned integers, cut from the generator's raw 64-bit output."""
    count = math.prod(shape)
    raw = rng.bit_generator.random_raw(math.ceil(count * np.dtype(dtype).itemsize / 8))
    return raw.view(dtype)[:count].reshape(shape)


def random_below(limit: int, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Uniform from 0 to limit - 1. A word past the last whole multiple is drawn again, so there is no bias."""
    dtype = np.uint8 if limit <= 5 else np.uint16 if limit <= 1024 else np.uint32
    values = random_words(shape, dtype, rng)
    values //= (256**values.itemsize - 1) // limit
    again = (values.ravel() >= limit).nonzero()[0]
    if again.size:
        values.ravel()[again] = rng.integers(0, limit, again.size)
    return values


def look_up(table: Array, indices: Array) -> Array:
    """table[indices]. From bytes to bytes, translate is twice as quick as take, which first widens each index."""
    if table.itemsize == indices.itemsize == 1:
        translated = bytearray(np.ascontiguousarray(indices).data).translate(table.tobytes().ljust(256))
        return np.frombuffer(translated, dtype=table.dtype).reshape(indices.shape)
    return table.take(indices)


def generator_state(rng: np.random.Generator) -> Array:
    """Of an SFC64 generator, as an array."""
    state = rng.bit_generator.state
    return np.array([*state["state"]["state"].tolist(), state["has_uint32"], state["uinteger"]], dtype=np.uint64)


def restore_generator(rng: np.random.Generator, saved: Array) -> None:
    spare = {"has_uint32": int(saved[4]), "uinteger": int(saved[5])}
    rng.bit_generator.state = {"bit_generator": "SFC64", "state": {"state": saved[:4]}, **spare}
