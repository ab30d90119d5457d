"""What a phenotype means when its variable has fewer levels than there are phenotypes."""

from collections.abc import Callable

import numpy as np

from gamo_cli.support.arrays import Array


def _scale(phenotypes: Array, levels: Array, bits: Array) -> Array:
    """Spread the levels evenly over the phenotypes."""
    # Unsigned, since the product of two 32-bit numbers needs all 64.
    product = np.asarray(phenotypes, np.uint64) * np.asarray(levels, np.uint64)
    return (product >> np.asarray(bits, np.uint64)).view(np.int64)


def _clamp(phenotypes: Array, levels: Array, bits: Array) -> Array:
    """Give every spare phenotype the last level."""
    return np.minimum(phenotypes, levels - 1)


def _wrap(phenotypes: Array, levels: Array, bits: Array) -> Array:
    """Start again from the first level."""
    return phenotypes % levels


def _reject(phenotypes: Array, levels: Array, bits: Array) -> Array:
    """Leave the spare phenotypes past the last level."""
    return phenotypes


# Each takes phenotypes, the count of levels and the width, and returns levels. One of `levels` or more is infeasible.
SPARE_RULES: dict[str, Callable[[Array, Array, Array], Array]] = {
    "scale": _scale,
    "clamp": _clamp,
    "wrap": _wrap,
    "reject": _reject,
}
DEFAULT_SPARE_RULE = "scale"
