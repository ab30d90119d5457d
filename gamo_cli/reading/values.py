"""Values that are handed to the user's function, and so are typed by how they are written.

Where that makes text of what was likely meant as something else, such as None or (1, 2), the user is told.
"""

import enum
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gamo_cli.reading.numbers import read_number
from gamo_cli.reading.places import Place, is_placed
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Topic, warn

# The spellings of YAML 1.2's core schema.
_BOOLEANS = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}
_NANS = (".nan", ".NaN", ".NAN")
_DECIMAL_INTEGER = re.compile(r"[-+]?[0-9]{1,400}")  # 15, and 015, which is 15 too
_PREFIXED_INTEGER = re.compile(r"0o[0-7]{1,400}|0x[0-9a-fA-F]{1,400}")  # 0o17, 0xF
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")  # .5, 1.5, 1e5
_INFINITY = re.compile(r"[-+]?\.(inf|Inf|INF)")

_LABEL = re.compile(r"0[0-9ox].*")  # 010, 0x1F
_VERSION = re.compile(r"[0-9]+\.[0-9]+0")  # 1.10
_HAS_SIGN = re.compile(r"[-+]|[0-9.]+[eE][-+]")  # -1, 1e-3
_TUPLE = re.compile(r"\([^()]*(,[^()]*\))?")  # whole, or its first piece where a comma has cut it up


class Unquoted(str):
    """Text from a YAML file that had no quotes around it."""

    __slots__ = ()


class Intent(enum.Enum):
    """What a piece of text may have been meant as. Each value is what a message calls that."""

    NONE = "Python's None"
    INFINITY = "infinity"
    LIST = "a list"
    NUMBER = "the number"
    COMPOUND_KEY = "a key of several parts"


@dataclass(frozen=True)
class OtherMeaning:
    """What a piece of text was likely meant as, and how to say that in YAML."""

    intent: Intent
    remedy: str  # "write null"

    @property
    def advice(self) -> str:
        return f"For {self.intent.value}, {self.remedy}"


_COMPOUND_KEY = OtherMeaning(Intent.COMPOUND_KEY, "nest the mappings: {0: {1: 5}} for {(0, 1): 5}")


@dataclass(frozen=True)
class _BareText:
    """Text that had no quotes, as a value or as a key."""

    text: str
    is_key: bool


def typed(value: Any) -> Any:
    """Return a value as YAML 1.2's core schema types it: 1e5 is a number, and `no` is text.

    What was in quotes, or was given in Python, stays as it is.
    """
    if isinstance(value, Unquoted):
        return _typed_scalar(value)
    if not is_placed(value):
        return value
    if isinstance(value, list):
        return [typed(element) for element in value]
    return {typed(key): typed(value[key]) for key in value}


def _typed_scalar(text: Unquoted) -> int | float | bool | str:
    if _DECIMAL_INTEGER.fullmatch(text):
        return int(text)
    if _PREFIXED_INTEGER.fullmatch(text):
        return int(text, base=0)
    if _FLOAT.fullmatch(text):
        return float(text)
    if _INFINITY.fullmatch(text):
        return float(text.replace(".", ""))
    if text in _NANS:
        return math.nan
    return _BOOLEANS.get(text, str(text))


def typed_choices(written: list[Any]) -> list[Any]:
    """Return a variable's choices as `typed` does, but keep numbers as text if they look like labels.

    They do if one is 010, or is 1.10 beside text. A number with a sign is never a label.
    """
    choices = [typed(choice) for choice in written]
    has_text = any(isinstance(choice, str) for choice in choices)
    unsigned = {index: str(choice) for index, choice in enumerate(written) if _is_unsigned_number(choice)}
    has_label = any(_LABEL.fullmatch(text) for text in unsigned.values())
    has_version = any(_VERSION.fullmatch(text) for text in unsigned.values())
    if has_label or (has_version and has_text):
        for index, text in unsigned.items():
            choices[index] = text
    return choices


def _is_unsigned_number(written: object) -> bool:
    if not isinstance(written, Unquoted) or _HAS_SIGN.match(written):
        return False
    return type(_typed_scalar(written)) in (int, float)  # not isinstance, which a bool would pass


def other_meaning(text: str) -> OtherMeaning | None:
    """Return what this text, with no quotes, was likely meant as, or None if it can only be text."""
    if text == "None":
        return OtherMeaning(Intent.NONE, "write null")

    word = text.lower().removeprefix("np.").removeprefix("math.")
    if word.lstrip("+-") in ("inf", "infinity"):
        return OtherMeaning(Intent.INFINITY, "write -.inf" if word.startswith("-") else "write .inf")

    if _TUPLE.fullmatch(text):
        elements = text.strip("(,)")
        if _is_cut_tuple(text):
            elements += ", ..."
        return OtherMeaning(Intent.LIST, f"write [{elements}]")

    number = _number_meant_by(text)
    if number is not None:
        return OtherMeaning(Intent.NUMBER, f"write {number}")
    return None


def _number_meant_by(text: str) -> int | float | None:
    """Return the number that gamo's own parameters would take this for, as they take 1/5 and 100_000."""
    try:
        number = read_number(text)
        if number is None:
            return None
        return int(number) if number.denominator == 1 else float(number)
    except (InputError, OverflowError):
        return None


def _is_cut_tuple(text: str) -> bool:
    """Say whether this is the "(128" that YAML makes of (128, 64) within brackets or braces."""
    return _TUPLE.fullmatch(text) is not None and not text.endswith(")")


def check_spelling(written: Any, read: Any, place: Place) -> None:
    """Warn of a value that was `read` as text, and may not be meant so. Refuse a tuple that its commas have cut up."""
    for bare in _bare_texts(written, read):
        if _is_cut_tuple(bare.text):
            advice = _COMPOUND_KEY.advice if bare.is_key else "Write a list: [128, 64] for (128, 64)"
            raise place.error(f"YAML has no tuples, and reads '{bare.text}' as a piece of text. {advice}.")
        _warn_of_other_meaning(bare, place)


def _warn_of_other_meaning(bare: _BareText, place: Place) -> None:
    """Warn if this text was likely meant as something else, once for each intent at this key of the config."""
    text = bare.text
    is_number = not isinstance(_typed_scalar(Unquoted(text)), str)
    if is_number and not (_LABEL.fullmatch(text) or _VERSION.fullmatch(text)):
        return  # another number made text of it, and is the one to name
    meaning = _COMPOUND_KEY if bare.is_key and _TUPLE.fullmatch(text) else other_meaning(text)
    if meaning is None:
        return
    advice = "So are the numbers beside it. For numbers, drop the extra zeros" if is_number else meaning.advice
    message = place.prefixed(f"{text} is read as text. {advice}. For text, write '{text}' in quotes.")
    place.once(("warned of", place.key, meaning.intent), lambda: warn(Topic.READING, message, place.key))


def _bare_texts(written: Any, read: Any) -> Iterator[_BareText]:
    """Yield each key and value, at any depth, that had no quotes and was read as text."""
    if isinstance(written, Unquoted) and isinstance(read, str):
        yield _BareText(written, is_key=False)
    elif is_placed(written):
        keys = written if isinstance(written, dict) else range(len(written))
        for key in keys:
            if isinstance(key, Unquoted):
                yield _BareText(key, is_key=True)
            yield from _bare_texts(written[key], read[key])
