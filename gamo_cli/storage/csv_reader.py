"""Reading gamo's own tables back, also after a spreadsheet has saved them."""

import contextlib
import io
import math
import re
import warnings
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gamo_cli.reading.text import read_text
from gamo_cli.storage.csv_writer import TEXT_MARK
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, brief

_DELIMITERS = ",;\t|"
_UNDEFINED = ("na", "n/a", "#n/a", "null")  # as R, spreadsheets and databases write an empty number
_BOOLEANS = {"false": False, "true": True}
_HEADER_AS_WRITTEN = re.compile(rb"\w+(,\w+)+\n")
_LONGEST_HEADER = 2**16
_MOST_LINES_TO_THE_HEADER = 50  # a spreadsheet's user may have added a title
_NUMERIC_KINDS = "fiub"  # numpy's codes for floats, integers and booleans

# Before 3.1, pandas gets a float's last digit wrong unless it is asked not to.
_IS_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD_PANDAS else {}


class _Expected(NamedTuple):
    """The columns that a table must have, and those that hold text or numbers if it has them."""

    required: Sequence[str]
    texts: Collection[str]
    numbers: Collection[str]


def read_csv(
    path: Path,
    required: Sequence[str],
    text_columns: Collection[str],
    mixed: Collection[str] = (),
    optional: Sequence[str] = (),
) -> pd.DataFrame:
    """Read a table that has at least one row, and all the `required` columns.

    A required or `optional` column holds numbers, with NaN for an empty field, unless it is among the `text_columns`.
    A `mixed` column holds numbers if all of its fields are numbers, and else text. Any other may hold anything.
    """
    read_as_text = {*text_columns, *mixed}
    number_columns = {*required, *optional} - read_as_text
    frame = _read_either_way(path, _Expected(required, read_as_text, number_columns))
    check_has_columns(frame, required, path)
    if frame.empty:
        raise InputError(f"{path}: there are no rows")
    for column in frame.columns.intersection(list(read_as_text)):
        frame[column] = frame[column].str.rstrip().str.removeprefix(TEXT_MARK)
        if column in mixed:
            frame[column] = _as_numbers_if_all_are(frame[column], path)
    return frame


def check_has_columns(frame: pd.DataFrame, required: Sequence[str], path: Path) -> None:
    missing = [column for column in required if column not in frame]
    if missing:
        raise InputError(f"{path}: the column '{missing[0]}' is missing")


def _read_either_way(path: Path, expected: _Expected) -> pd.DataFrame:
    """Read a file the quick way if it is as gamo left it, and else the careful way."""
    if not path.is_file():
        raise InputError(f"no such file: {path}")
    try:
        frame = _read_as_written(path, expected)
        if frame is None:
            frame = _read_resaved(path, expected)
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        raise InputError(f"{path}: not readable as CSV: {str(error).strip()}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    return frame


def _parse(source: Path | io.StringIO, delimiter: str, types: type | dict[str, type]) -> pd.DataFrame:
    with warnings.catch_warnings():
        warnings.simplefilter("error", pd.errors.ParserWarning)
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # such a file is then read the careful way
        return pd.read_csv(
            source,
            sep=delimiter,
            dtype=types,
            index_col=False,
            keep_default_na=False,
            na_values=[""],
            skipinitialspace=True,
            **_EXACT_FLOATS,
        )


def _read_as_written(path: Path, expected: _Expected) -> pd.DataFrame | None:
    """Read a file of any size quickly. Return None if it is not as gamo left it."""
    with path.open("rb") as file:
        header = file.readline(_LONGEST_HEADER)
    if not _HEADER_AS_WRITTEN.fullmatch(header):
        return None
    if not set(expected.required) <= set(header.decode().strip().split(",")):
        return None
    try:
        frame = _parse(path, ",", dict.fromkeys(expected.texts, str))
    except UnicodeDecodeError:
        return None
    number_columns = frame.columns.intersection(list(expected.numbers))
    if any(frame[column].dtype.kind not in _NUMERIC_KINDS for column in number_columns):
        return None
    has_blank_rows = frame[expected.required[0]].isna().any()
    return None if has_blank_rows else frame


def _read_resaved(path: Path, expected: _Expected) -> pd.DataFrame:
    """Read a file that may have another encoding, delimiter or decimal mark, a title, or blank rows and columns."""
    text = read_text(path, limits.RESAVED_RESULTS_BYTES)
    lines = _from_the_header(text.split("\n"), expected.required[:2], path)
    delimiter = max(_DELIMITERS, key=lines[0].count)
    frame = _without_padding(_parse(io.StringIO("\n".join(lines)), delimiter, str), path)

    texts: list[object] = []
    for column in frame.columns.intersection(list(expected.texts)):
        texts += list(frame[column].unique())
    text.warn_if_guessed(texts)

    for column in frame.columns.difference(list(expected.texts)):
        try:
            frame[column] = _as_numbers(frame[column], path)
        except InputError:
            if column in expected.numbers:
                raise
    return frame.reset_index(drop=True)


def _from_the_header(lines: list[str], names: Sequence[str], path: Path) -> list[str]:
    """Return the lines from the first one that holds all these column names."""
    for number, line in enumerate(lines[:_MOST_LINES_TO_THE_HEADER]):
        if all(name in line.lower() for name in names):
            return lines[number:]
    raise InputError(f"{path}: found no header with the columns {', '.join(names)}")


def _without_padding(frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Drop unnamed columns, blank rows and the spaces around each field, and put the header in lower case."""
    frame.columns = frame.columns.str.strip().str.lower()
    frame = frame.loc[:, ~frame.columns.str.startswith("unnamed: ")]  # pandas's name for a column that has none
    if frame.columns.has_duplicates:
        raise InputError(f"{path}: the header names a column twice")
    stripped = frame.apply(lambda column: column.str.strip().replace("", None))
    return stripped.dropna(how="all")


def _as_numbers_if_all_are(texts: "pd.Series[str]", path: Path) -> "pd.Series[Any]":
    distinct = texts.drop_duplicates()  # a key column has few values and many rows
    try:
        numbers = _as_numbers(distinct, path)
    except InputError:
        return texts
    return texts.map(dict(zip(distinct, numbers, strict=True)))


def _as_numbers(texts: "pd.Series[str]", path: Path) -> "pd.Series[float]":
    numbers = []
    for row, text in zip(texts.index, texts, strict=True):
        try:
            numbers.append(_number_in(text))
        except ValueError:
            raise InputError(f"{path}: row {row + 1}: expected a number as {texts.name}, got {brief(text)}") from None
    return pd.Series(numbers, index=texts.index)


def _number_in(field: object) -> float:
    """Return the boolean, integer or float that a field holds, or NaN if it is empty. Raise ValueError for text."""
    if not isinstance(field, str) or field.lower() in _UNDEFINED:
        return math.nan
    if field.lower() in _BOOLEANS:
        return _BOOLEANS[field.lower()]
    with contextlib.suppress(ValueError):
        return int(field)
    return float(field.replace(",", "."))
