"""From levels to points, and back. A point is a list, a dict, or a dict in which some variables are lists."""

import bisect
import copy
from typing import Any

from gamo_cli.export.standalone.settings import COUNTS, VALUES, VARIABLES


def listed_point_at(levels: list[int]) -> Any:
    """Return a list of the variables' values."""
    return [values[level] for values, level in zip(VARIABLES, levels)]


def named_point_at(levels: list[int]) -> Any:
    """Return a dict of each variable's value."""
    return {name: value_at(values, level) for (name, values), level in zip(VARIABLES.items(), levels)}


def counted_point_at(levels: list[int]) -> Any:
    """Return a dict of each variable's value, which is a list for those in COUNTS."""
    flat = map(value_at, VALUES, levels)
    point = {}
    for name in VARIABLES:
        if name in COUNTS:
            point[name] = [next(flat) for _ in range(COUNTS[name])]
        else:
            point[name] = next(flat)
    return point


def value_at(values: Any, level: int) -> Any:
    """Return a variable's value. A list is copied, since a function may change its argument."""
    value = values[level]
    return copy.deepcopy(value) if isinstance(value, (list, tuple)) else value


def listed_levels_at(point: Any) -> list[int]:
    """Return the levels that are nearest to a point."""
    if len(point) != len(VARIABLES):
        raise ValueError(f"expected {len(VARIABLES)} values, got {len(point)}")
    return [level_of(value, values) for value, values in zip(point, VARIABLES)]


def named_levels_at(point: Any) -> list[int]:
    """Return the levels that are nearest to a point."""
    if set(point) != set(VARIABLES):
        raise ValueError(f"expected a value for each of {list(VARIABLES)}")
    return [level_of(point[name], values) for name, values in VARIABLES.items()]


def counted_levels_at(point: Any) -> list[int]:
    """Return the levels that are nearest to a point."""
    if set(point) != set(VARIABLES) or any(len(point[name]) != count for name, count in COUNTS.items()):
        raise ValueError(f"expected a value for each of {list(VARIABLES)}, with the counts {COUNTS}")
    flat: list[Any] = []
    for name in VARIABLES:
        flat.extend(point[name] if name in COUNTS else [point[name]])
    return [level_of(value, values) for value, values in zip(flat, VALUES)]


def level_of(value: Any, values: Any) -> int:
    """Return the place of a choice in its list, or else that of the nearest number."""
    if hasattr(value, "tolist"):  # numpy's values become Python's
        value = value.tolist()
    if isinstance(values, list):  # a choice. Its repr is tried first, since True == 1
        texts = [repr(choice) for choice in values]
        return texts.index(repr(value)) if repr(value) in texts else values.index(value)
    if value != value:
        raise ValueError("no level is nearest to NaN")
    above = min(bisect.bisect_left(values, value), len(values) - 1)
    if above and value - values[above - 1] < values[above] - value:
        return above - 1
    return above


point_at = listed_point_at
levels_at = listed_levels_at
