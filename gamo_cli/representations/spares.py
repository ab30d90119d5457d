"""What a phenotype means when its variable has fewer levels than there are phenotypes."""

from collections.abc import Callable

import numpy as np

from gamo_cli.support.arrays import Array

# Each takes phenotypes, the count of levels and the width. A result of `levels` or more is infeasible.
SPARE_RULES: dict[str, Callable[[Array, Array, Array], Array]] = {
    "scale": lambda phenotypes, levels, bits: _scaled(*(np.asarray(a, np.uint64) for a in (phenotypes, levels, bits))),
    "clamp": lambda phenotypes, levels, bits: np.minimum(phenotypes, levels - 1),
    "wrap": lambda phenotypes, levels, bits: phenotypes % levels,
    "reject": lambda phenotypes, levels, bits: phenotypes,
}


def _scaled(phenotypes: Array, levels: Array, bits: Array) -> Array:
    """Unsigned, since the product of two 32-bit numbers needs all 64."""
    return (phenotypes * levels >> bits).view(np.int64)
