"""What `call` may give a function. numpy is imported only as it is used, so that other functions do not need it."""

from typing import Any


def as_array(values: list[Any], dtype: str) -> Any:
    """Return the values as a numpy array of one dimension."""
    import numpy as np

    return np.fromiter(values, dtype, count=len(values))  # np.array would unpack a choice that is a list


def as_row(values: list[Any], dtype: str) -> Any:
    """Return the values as a batch of one row."""
    return as_array(values, dtype)[None]


def as_generator(rng: Any) -> Any:
    """Return a numpy generator that is seeded from `rng`."""
    import numpy as np

    return np.random.default_rng(int(rng.random() * 2**53))
