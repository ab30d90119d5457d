"""The errors gamo raises on purpose. The command line prints them without a traceback."""

import difflib
import importlib
from collections.abc import Iterable, Sequence
from types import ModuleType

_LEAST_LIKENESS = 0.5  # of a name that is offered as a correction, on difflib's scale from 0 to 1
_LONGEST_QUOTE = 60  # characters
_ELLIPSIS = "..."


class GamoError(Exception):
    """The work could not be finished."""

    exit_code = 1


class InputError(GamoError, ValueError):
    """A config, flag, file or objective function is at fault."""

    exit_code = 2


class ParameterError(InputError):
    """One parameter is at fault, in view of the others."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)  # both, so that pickle can make it again
        self.key = key
        self.message = message

    def __str__(self) -> str:
        return self.message


def suggest(typed: str, names: Iterable[str]) -> str:
    """Return advice that lists the valid names, after offering the nearest if one is near."""
    valid_names = list(names)
    expected = f"Expected one of: {', '.join(valid_names)}."
    names_by_casefold = {name.casefold(): name for name in valid_names}
    nearest = difflib.get_close_matches(typed.casefold(), names_by_casefold, n=1, cutoff=_LEAST_LIKENESS)
    if not nearest:
        return expected
    return f"Did you mean '{names_by_casefold[nearest[0]]}'? {expected}"


def brief(value: object) -> str:
    """Return a value as a message quotes it, cut short if it is long."""
    if value is None:
        return "nothing"
    text = repr(value)
    if len(text) <= _LONGEST_QUOTE:
        return text
    return text[: _LONGEST_QUOTE - len(_ELLIPSIS)] + _ELLIPSIS


def first_few(texts: Sequence[str], most: int) -> str:
    """Return the first texts with commas between them, and an ellipsis if there are more than `most`."""
    shown = list(texts[:most])
    if len(texts) > most:
        shown.append(_ELLIPSIS)
    return ", ".join(shown)


def import_extra(module: str, extra: str, needed_for: str) -> ModuleType:
    """Import an optional dependency, or raise an InputError that says which of gamo's extras installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        advice = f'In gamo\'s source folder, run: pip install ".[{extra}]"'
        raise InputError(f"{needed_for} needs the '{extra}' extra ({error}). {advice}") from error
