"""Splitting a table into groups (an algorithm on a problem), each with a series for each representation."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import pandas as pd

from gamo_cli.representations import REPRESENTATIONS
from gamo_cli.storage.columns import Table
from gamo_cli.storage.results import key_columns

_SERIES_COLUMNS = {"representation", *(key for kind in REPRESENTATIONS for key in kind.model_fields)}


@dataclass(frozen=True)
class Series:
    representation: str
    name: str  # with any swept seed or shift
    rows: pd.DataFrame
    keys: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Group:
    keys: dict[str, Any]
    title: str
    series: list[Series]

    @property
    def rows(self) -> pd.DataFrame:
        return pd.concat([series.rows for series in self.series])


def split(frame: pd.DataFrame, table: Table) -> list[Group]:
    """In the order of the config. The tables of one folder give groups and series of the same names."""
    columns = key_columns(frame, table)
    in_series = [column for column in columns if column in _SERIES_COLUMNS]
    in_group = [column for column in columns if column not in _SERIES_COLUMNS]
    has_swept_bits = frame.groupby("problem")["bits"].nunique().max() > 1
    unnamed = {"algorithm", "problem", *(() if has_swept_bits else ("bits",))}
    groups = []
    for keys, rows in _parts(frame, in_group):
        series = []
        for own, own_rows in _parts(rows, in_series):
            title = own.pop("representation")
            series.append(Series(title, series_name(title, own), own_rows, own))
        details = named({key: value for key, value in keys.items() if key not in unnamed})
        groups.append(Group(keys, ", ".join([f"{keys['algorithm']} on {keys['problem']}", *details]), series))
    return groups


def _parts(frame: pd.DataFrame, columns: list[str]) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    parts = sorted((rows for _, rows in frame.groupby(columns, dropna=False)), key=lambda rows: rows.index[0])
    return [({column: _plain(rows[column].iloc[0]) for column in columns}, rows) for rows in parts]


def _plain(value: Any) -> Any:
    """A column with empty fields holds its whole numbers as floats."""
    if pd.isna(value):
        return None
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**63 else value


def series_name(title: str, keys: dict[str, Any]) -> str:
    return f"{title} ({', '.join(named(keys))})" if named(keys) else title


def named(values: dict[str, Any]) -> list[str]:
    return [f"{key} {_short(value)}" for key, value in values.items() if value is not None]


def _short(value: Any) -> Any:
    """1/3 for 0.3333333333333333. Never rounded, because names must tell cells apart."""
    if isinstance(value, float) and len(str(value)) > 12:
        fraction = Fraction(value).limit_denominator(10_000)
        return fraction if float(fraction) == value else value
    return value
