"""Reading gamo's own tables back, also after a spreadsheet has saved them."""

import contextlib
import io
import re
import warnings
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.reading.text import read_text
from gamo_cli.storage.csv_writer import TEXT_MARK
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, brief

_DELIMITERS = ",;\t|"
_UNDEFINED = ("na", "n/a", "#n/a", "null")  # as R, spreadsheets and databases write an empty number
# Before 3.1, pandas gets a float's last digit wrong unless it is asked not to.
_IS_OLD_PANDAS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
_EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _IS_OLD_PANDAS else {}


def read_csv(
    path: Path, required: Sequence[str], text_columns: Collection[str], mixed: Collection[str] = ()
) -> pd.DataFrame:
    """A required column that is not text holds numbers, with NaN for an empty field. Others may hold anything."""
    text_columns = {*text_columns, *mixed}
    if not path.is_file():
        raise InputError(f"no such file: {path}")
    try:
        frame = _read_as_written(path, required, text_columns)
        if frame is None:
            frame = _read_resaved(path, required, text_columns)
    except (pd.errors.ParserError, pd.errors.ParserWarning) as error:
        raise InputError(f"{path}: not readable as CSV: {str(error).strip()}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    missing = [column for column in required if column not in frame]
    if missing:
        raise InputError(f"{path}: the column '{missing[0]}' is missing")
    if frame.empty:
        raise InputError(f"{path}: there are no rows")
    for column in frame.columns.intersection(list(text_columns)):
        frame[column] = frame[column].str.rstrip().str.removeprefix(TEXT_MARK)
        if column in mixed:
            with contextlib.suppress(InputError):
                distinct = frame[column].drop_duplicates()
                frame[column] = frame[column].map(dict(zip(distinct, _numbers(distinct, path), strict=True)))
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


def _read_as_written(path: Path, required: Sequence[str], text_columns: Collection[str]) -> pd.DataFrame | None:
    """The quick way, at any size. None if the file is not as gamo left it."""
    with path.open("rb") as file:
        header = file.readline(2**16)
    if not re.fullmatch(rb"\w+(,\w+)+\n", header) or not set(required) <= set(header.decode().strip().split(",")):
        return None
    try:
        frame = _parse(path, ",", dict.fromkeys(text_columns, str))
    except UnicodeDecodeError:
        return None
    is_typed = all(column in text_columns or frame[column].dtype.kind in "fiub" for column in required)
    return frame if is_typed and frame[required[0]].notna().all() else None


def _read_resaved(path: Path, required: Sequence[str], text_columns: Collection[str]) -> pd.DataFrame:
    text = read_text(path, limits.RESAVED_RESULTS_BYTES)
    lines = text.split("\n")
    start = next((n for n, line in enumerate(lines[:50]) if all(name in line.lower() for name in required[:2])), None)
    if start is None:
        raise InputError(f"{path}: found no header with the columns {', '.join(required[:2])}")
    delimiter = max(_DELIMITERS, key=lines[start].count)
    frame = _parse(io.StringIO("\n".join(lines[start:])), delimiter, str)
    frame.columns = frame.columns.str.strip().str.lower()
    frame = frame.loc[:, ~frame.columns.str.startswith("unnamed: ")]
    if frame.columns.has_duplicates:
        raise InputError(f"{path}: the header names a column twice")
    frame = frame.apply(lambda column: column.str.strip().replace("", None)).dropna(how="all")
    text.warn_if_guessed(
        own for column in frame.columns.intersection(list(text_columns)) for own in frame[column].unique()
    )
    for column in frame.columns.difference(list(text_columns)):
        try:
            frame[column] = _numbers(frame[column], path)
        except InputError:
            if column in required:
                raise
    return frame.reset_index(drop=True)


def _numbers(texts: "pd.Series[str]", path: Path) -> "pd.Series[float]":
    def read(row: int, text: object) -> float:
        if not isinstance(text, str) or text.lower() in _UNDEFINED:
            return float("nan")
        for convert in (
            lambda text: bool(["false", "true"].index(text.lower())),
            int,
            lambda text: float(text.replace(",", ".")),
        ):
            try:
                return convert(text)
            except ValueError:
                continue
        raise InputError(f"{path}: row {row + 1}: expected a number as {texts.name}, got {brief(text)}")

    return pd.Series([read(row, text) for row, text in zip(texts.index, texts, strict=True)], index=texts.index)
