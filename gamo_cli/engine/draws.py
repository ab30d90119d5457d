"""Random integers, by numpy's quickest exact routes."""

import math

import numpy as np
from numpy.typing import DTypeLike

from gamo_cli.support.arrays import Array

# A narrow word is quicker to draw. Up to these limits, few such words must be drawn again.
_LIMIT_FOR_8_BITS = 5
_LIMIT_FOR_16_BITS = 1024


def random_words(shape: tuple[int, ...], dtype: DTypeLike, rng: np.random.Generator) -> Array:
    """Return uniform unsigned integers, cut from the generator's raw 64-bit output."""
    count = math.prod(shape)
    raw = rng.bit_generator.random_raw(math.ceil(count * np.dtype(dtype).itemsize / 8))
    return raw.view(dtype)[:count].reshape(shape)


def random_below(limit: int, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Return uniform integers from 0 to limit - 1."""
    dtype: DTypeLike
    if limit <= _LIMIT_FOR_8_BITS:
        dtype = np.uint8
    elif limit <= _LIMIT_FOR_16_BITS:
        dtype = np.uint16
    else:
        dtype = np.uint32
    values = random_words(shape, dtype, rng)
    largest_word = 256**values.itemsize - 1
    values //= largest_word // limit
    # A word past the last whole multiple of the limit is drawn again, so there is no bias.
    too_large = (values.ravel() >= limit).nonzero()[0]
    if too_large.size:
        values.ravel()[too_large] = rng.integers(0, limit, too_large.size)
    return values
