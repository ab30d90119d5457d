"""The arrays that an algorithm must not change in place, and telling when an error came from its trying to."""

import linecache
import re
import traceback
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, Space
from gamo_cli.algorithms.ask_tell.instances import attributes_of
from gamo_cli.support.arrays import Array

READ_ONLY = ("genomes", "costs")  # the entries of the state

_DEEPEST_NAME = 3  # as in self.space.widths


def is_refused_write(error: BaseException, locked: list[Array]) -> bool:
    """Return whether the error is numpy's refusal to write to one of the arrays that gamo locked, or to a view of one.

    numpy has no class of error for that, and does not say which array it was. So this looks at the read-only arrays
    that the failing line names. If it cannot tell, the answer is no.
    """
    if type(error) is not ValueError or not str(error).endswith(" is read-only"):
        return False
    for frame, line_number in reversed(list(traceback.walk_tb(error.__traceback__))):
        line = linecache.getline(frame.f_code.co_filename, line_number)
        words = set(re.findall(r"\w+", line))
        named = _arrays_named(words, {**frame.f_globals, **frame.f_locals}, _DEEPEST_NAME)
        suspects = [array for array in named if not array.flags.writeable]
        if suspects:
            return "raise" not in words and all(_is_part_of(array, locked) for array in suspects)
    return False


def _arrays_named(words: set[str], namespace: Mapping[Any, Any], depth: int) -> Iterator[Array]:
    """Yield the arrays that these words name, directly or as in state["costs"] and self.weights."""
    for word in words & namespace.keys():
        value = namespace[word]
        if isinstance(value, np.ndarray):
            yield value
        elif depth > 1 and isinstance(value, dict):
            yield from _arrays_named(words, value, depth - 1)
        elif depth > 1 and isinstance(value, AskTell | Space):
            yield from _arrays_named(words, attributes_of(value), depth - 1)


def _is_part_of(array: Array, locked: list[Array]) -> bool:
    return any(np.may_share_memory(array, locked_array) for locked_array in locked)
