"""The errors gamo raises on purpose. The command line prints them without a traceback."""

import difflib
import importlib
from collections.abc import Iterable, Sequence
from types import ModuleType


class GamoError(Exception):
    """The work could not be finished."""

    exit_code = 1


class InputError(GamoError, ValueError):
    """A config, flag, file or objective function is at fault."""

    exit_code = 2


class ParameterError(InputError):
    """One parameter is at fault, in view of the others."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key = key
        self.message = message

    def __str__(self) -> str:
        return self.message


def suggest(typed: str, names: Iterable[str]) -> str:
    """A sentence that offers the nearest valid name, and lists them all."""
    valid = list(names)
    by_folded = {name.casefold(): name for name in valid}
    nearest = difflib.get_close_matches(typed.casefold(), by_folded, n=1, cutoff=0.5)
    guess = f"Did you mean '{by_folded[nearest[0]]}'? " if nearest else ""
    return f"{guess}Expected one of: {', '.join(valid)}."


def brief(value: object) -> str:
    """A value as it is quoted in a message."""
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def first_few(texts: Sequence[str], most: int) -> str:
    return ", ".join([*texts[:most], *["..."] * (len(texts) > most)])


def import_extra(module: str, extra: str, needed_for: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        advice = f'In gamo\'s source folder, run: pip install ".[{extra}]"'
        raise InputError(f"{needed_for} needs the '{extra}' extra ({error}). {advice}") from error
