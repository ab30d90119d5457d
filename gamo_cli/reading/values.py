"""Values that are handed to the user's function, and so are typed by how they are written."""

import contextlib
import math
import re
from collections.abc import Iterator
from typing import Any

from gamo_cli.reading.numbers import read_number
from gamo_cli.reading.places import Place
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Topic, warn

_WORDS = {word: value for value in (True, False) for word in (str(value), str(value).lower(), str(value).upper())}
_INTEGER = re.compile(r"[-+]?[0-9]{1,400}|0o[0-7]{1,400}|0x[0-9a-fA-F]{1,400}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_INFINITY = re.compile(r"[-+]?\.(inf|Inf|INF)")
_LABEL = re.compile(r"0[0-9ox].*")  # 010, 0x1F
_VERSION = re.compile(r"[0-9]+\.[0-9]+0")  # 1.10
_SIGNED = re.compile(r"[-+]|[0-9.]+[eE][-+]")
_TUPLE = re.compile(r"\([^()]*(,[^()]*\))?")  # whole, or its first piece where a comma has cut it up
_NESTED = "a key of several parts, nest the mappings: {0: {1: 5}} for {(0, 1): 5}"


class Unquoted(str):
    """Text from a YAML file that had no quotes around it."""

    __slots__ = ()


def typed(value: Any) -> Any:
    """As YAML 1.2's core schema types it: 1e5 is a number, and `no` is text."""
    if isinstance(value, Unquoted):
        if _INTEGER.fullmatch(value):
            return int(value, 0 if value[:2] in ("0o", "0x") else 10)
        if _FLOAT.fullmatch(value) or _INFINITY.fullmatch(value):
            return float(value if value[-1] not in "fF" else value.replace(".", ""))
        return math.nan if value in (".nan", ".NaN", ".NAN") else _WORDS.get(value, str(value))
    if hasattr(value, "origins"):  # a list or a mapping from the same file
        return list(map(typed, value)) if isinstance(value, list) else {typed(key): typed(value[key]) for key in value}
    return value


def typed_choices(written: list[Any]) -> list[Any]:
    """As `typed`, but numbers with no sign stay text if they look like labels: one is 010, or is 1.10 beside text."""
    values = [typed(choice) for choice in written]
    has_text = any(isinstance(value, str) for value in values)
    unsigned = {
        index: str(choice)
        for index, choice in enumerate(written)
        if isinstance(choice, Unquoted) and type(values[index]) in (int, float) and not _SIGNED.match(choice)
    }
    are_labels = any(_LABEL.fullmatch(text) or (has_text and _VERSION.fullmatch(text)) for text in unsigned.values())
    return [unsigned.get(index, value) for index, value in enumerate(values)] if are_labels else values


def other_meaning(text: str) -> str | None:
    """If this text, with no quotes, was likely meant as something else: what that is, and how YAML spells it."""
    word = text.lower().removeprefix("np.").removeprefix("math.")
    if text == "None":
        return "Python's None, write null"
    if word.lstrip("+-") in ("inf", "infinity"):
        return f"infinity, write {'-' * word.startswith('-')}.inf"
    if _TUPLE.fullmatch(text):
        return f"a list, write [{text.strip('(,)')}{'' if text.endswith(')') else ', ...'}]"
    with contextlib.suppress(InputError, OverflowError):
        if (number := read_number(text)) is not None:
            return f"the number, write {int(number) if number.denominator == 1 else float(number)}"
    return None


def check_spelling(written: Any, read: Any, place: Place) -> None:
    """Warn of a value that was `read` as text, and may not be meant so. Refuse a tuple that its commas have cut up."""
    for text, is_key in _bare_texts(written, read):
        if _TUPLE.fullmatch(text) and not text.endswith(")"):
            advice = f"For {_NESTED}" if is_key else "Write a list: [128, 64] for (128, 64)"
            raise place.error(f"YAML has no tuples, and reads '{text}' as a piece of text. {advice}.")
        is_number = not isinstance(typed(Unquoted(text)), str)
        if is_number and not (_LABEL.fullmatch(text) or _VERSION.fullmatch(text)):
            continue  # another number made text of it, and is the one to name
        if meaning := _NESTED if is_key and _TUPLE.fullmatch(text) else other_meaning(text):
            advice = (
                "So are the numbers beside it. For numbers, drop the extra zeros" if is_number else f"For {meaning}"
            )
            message = str(place.error(f"{text} is read as text. {advice}. For text, write '{text}' in quotes."))
            place.once(("warned of", place.key, meaning.split(",")[0]), lambda: warn(Topic.READING, message, place.key))  # noqa: B023


def _bare_texts(written: Any, read: Any) -> Iterator[tuple[str, bool]]:
    """Each, and whether it is a key."""
    if isinstance(written, Unquoted) and isinstance(read, str):
        yield written, False
    elif hasattr(written, "origins"):
        for key in written if isinstance(written, dict) else range(len(written)):
            if isinstance(key, Unquoted):
                yield key, True
            yield from _bare_texts(written[key], read[key])
