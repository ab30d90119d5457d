"""The keys of a config. gamo's own take any letter case, and the user's names stay as typed.

A `path` is the keys that lead to a mapping, such as ("problem", "args").
"""

from typing import Any

from gamo_cli.reading.values import typed

_ARGUMENTS = "args"  # its keys are the names of the function's arguments, and its values are the user's data
_VARIABLES = "variables"  # its keys are the names of the variables, and below those the keys are gamo's again


def config_key(written: str, path: tuple[str, ...]) -> Any:
    """Return the key that was written in the mapping at this path. In the user's data it is typed as a value is."""
    if is_in_users_data(path):
        key = typed(written)
        return written if isinstance(key, str) else key  # text remembers whether it had quotes
    if len(_from_users_section(path)) == 1:  # the name of an argument or of a variable
        return written.strip()
    return written.strip().lower().replace("-", "_").replace(" ", "_")


def is_in_users_data(path: tuple[str, ...]) -> bool:
    """Say whether a path leads into the value of one of `args`."""
    section = _from_users_section(path)
    return len(section) > 1 and section[0] == _ARGUMENTS


def _from_users_section(path: tuple[str, ...]) -> tuple[str, ...]:
    """Return the path from its first `args` or `variables` on, or nothing if it has neither."""
    for index, key in enumerate(path):
        if key in (_ARGUMENTS, _VARIABLES):
            return path[index:]
    return ()
