"""Splitting a table into groups (an algorithm on a problem), each with a series for each representation."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import pandas as pd

from gamo_cli.experiments.sections import PROBLEMS
from gamo_cli.representations import REPRESENTATIONS
from gamo_cli.storage.columns import ResultFile
from gamo_cli.storage.results import key_columns

# The key that names a kind, such as `function`, is never a representation's column.
_SERIES_COLUMNS = {
    "representation",
    *(key for kind in REPRESENTATIONS for key in kind.model_fields if key != kind.name),
}
_PROBLEM_COLUMNS = {"problem", *(key for kind in PROBLEMS for key in kind.model_fields)}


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
    problem: str = ""  # the title, without the algorithm and its settings

    @property
    def algorithm_keys(self) -> set[str]:
        return set(self.keys) - _PROBLEM_COLUMNS

    @property
    def swept_settings(self) -> dict[str, Any]:
        return {key: value for key, value in self.keys.items() if key not in {"algorithm", *_PROBLEM_COLUMNS}}

    @property
    def algorithm(self) -> str:
        """With its swept settings."""
        return series_name(self.keys["algorithm"], self.swept_settings)

    @property
    def rows(self) -> pd.DataFrame:
        return pd.concat([series.rows for series in self.series])


def split(frame: pd.DataFrame, table: ResultFile) -> list[Group]:
    """In the order of the config. The tables of one folder give groups and series of the same names."""
    columns = key_columns(frame, table)
    in_series = [column for column in columns if column in _SERIES_COLUMNS]
    in_group = [column for column in columns if column not in _SERIES_COLUMNS]
    has_swept_bits = frame.groupby("problem")["bits"].nunique().max() > 1
    unnamed = {"algorithm", "problem", *(() if has_swept_bits else ("bits",))}
    groups, labels = [], frame[columns]
    for column in {"goal", "optimum"}.intersection(in_group):  # they name a group only where they were swept
        others = [own for own in columns if own not in ("goal", "optimum")]
        is_swept = frame.groupby(others, dropna=False)[column].transform(lambda own: own.nunique(dropna=False)) > 1
        labels = labels.assign(**{column: frame[column].where(is_swept.groupby(frame["problem"]).transform("any"))})
    for keys, rows in _parts(frame, labels[in_group]):
        series = []
        for own, own_rows in _parts(rows, rows[in_series]):
            title = own.pop("representation")
            series.append(Series(title, series_name(title, own), own_rows, own))
        details = {key: value for key, value in keys.items() if key not in unnamed}
        title = ", ".join([f"{keys['algorithm']} on {keys['problem']}", *named(details)])
        problem = [keys["problem"], *named({key: details[key] for key in details if key in _PROBLEM_COLUMNS})]
        groups.append(Group(keys, title, series, ", ".join(problem)))
    return groups


def _parts(frame: pd.DataFrame, labels: pd.DataFrame) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    places = sorted(labels.groupby(list(labels), dropna=False).indices.values(), key=lambda own: own[0])
    firsts = labels.to_numpy(dtype=object)[[own[0] for own in places]]
    keys = (dict(zip(labels.columns, map(_plain, row), strict=True)) for row in firsts)
    return [(own, frame.iloc[rows]) for own, rows in zip(keys, places, strict=True)]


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
