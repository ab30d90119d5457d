"""What to say of a list in `args`, which is one constant, though a list under most other keys is a sweep."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gamo_cli.objective.args_field import advice_on_sweeping

_NAME_OF_ONE_INSTANCE = re.compile(r".*seed|random_state|instance(_?id)?", re.IGNORECASE)


def advice_on_listed_args(constants: Mapping[str, Any]) -> Iterator[str]:
    """Yield advice for a function that has failed, if one of its constants may have been meant as a sweep."""
    lists = _plain_lists(constants)
    if lists:
        shortest = min(lists, key=lambda name: len(lists[name]))  # a long one is more likely to be data
        yield _words_on(shortest, lists[shortest])


def warnings_of_listed_seeds(constants: Mapping[str, Any]) -> Iterator[str]:
    """Yield a warning for each list whose name is that of one seed. numpy takes such a list as a seed, in silence."""
    for name, values in _plain_lists(constants).items():
        if _NAME_OF_ONE_INSTANCE.fullmatch(name) and all(type(value) is int for value in values):
            yield _words_on(name, values)


def _plain_lists(constants: Mapping[str, Any]) -> dict[str, Sequence[Any]]:
    """Return the constants that are lists of several values, but for tables, whose members are lists too."""
    lists = {name: value for name, value in constants.items() if isinstance(value, list | tuple | range)}
    return {name: values for name, values in lists.items() if len(values) > 1 and not isinstance(values[0], list)}


def _words_on(name: str, values: Sequence[Any]) -> str:
    examples = [{name: value} for value in values[:2]]
    return f"'{name}' in args is a list, and the function gets all of it in each call. {advice_on_sweeping(examples)}"
