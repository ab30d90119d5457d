"""Splitting a table into groups (an algorithm on a problem), each with a series for each representation."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import pandas as pd

from gamo_cli.experiments.sections import PROBLEMS
from gamo_cli.representations import REPRESENTATIONS
from gamo_cli.storage.columns import ResultFile
from gamo_cli.storage.results import key_columns

# The values in a row's key columns, by column. A column that is empty in that row has None.
Keys = dict[str, Any]

# The key that names a kind, such as `function`, is never a representation's column.
_SERIES_COLUMNS = {
    "representation",
    *(key for kind in REPRESENTATIONS for key in kind.model_fields if key != kind.name),
}
_PROBLEM_COLUMNS = {"problem", *(key for kind in PROBLEMS for key in kind.model_fields)}
_AIM_COLUMNS = ("goal", "optimum")  # every problem has these, whether or not the config sweeps them

_LONGEST_DECIMAL = 12  # in characters. A longer one is shown as a fraction, if it is one
_LARGEST_DENOMINATOR = 10_000


@dataclass(frozen=True)
class Series:
    """The rows of one representation in a group."""

    representation: str  # its label
    name: str  # its label, with any swept seed or shift
    rows: pd.DataFrame
    keys: Keys = field(default_factory=dict)  # the representation's swept parameters


@dataclass(frozen=True)
class Group:
    """The rows of one algorithm, at one setting, on one problem."""

    keys: Keys
    details: Keys  # those of the keys that its title names after the two labels
    series: list[Series]

    @cached_property
    def title(self) -> str:
        """Such as "sa on onemax, target 7, cooling 0.9". No two groups of a table have the same."""
        return self.title_without()

    @cached_property
    def problem(self) -> str:
        """The title without the algorithm and its settings, such as "onemax, target 7"."""
        return self.problem_without()

    @property
    def problem_label(self) -> str:
        return str(self.keys["problem"])

    @property
    def problem_details(self) -> list[str]:
        """What follows the label in `problem`, such as ["target 7"]."""
        return named(_without(self.details, self.algorithm_keys))

    @property
    def algorithm(self) -> str:
        """The algorithm's label with its swept settings, such as "sa (cooling 0.9)"."""
        return series_name(self.keys["algorithm"], self.swept_settings)

    @property
    def algorithm_keys(self) -> set[str]:
        """The columns of the algorithm's label and of its swept settings."""
        return set(self.keys) - _PROBLEM_COLUMNS

    @property
    def swept_settings(self) -> Keys:
        return _without(self.keys, {"algorithm", *_PROBLEM_COLUMNS})

    @property
    def problem_key(self) -> str:
        """A value that the groups on one problem share."""
        return self.key_without(*self.algorithm_keys)

    @property
    def rows(self) -> pd.DataFrame:
        return pd.concat([series.rows for series in self.series])

    def key_without(self, *left_out: str) -> str:
        """Return a value that groups share if they differ only in these keys."""
        return repr(list(_without(self.keys, left_out).items()))

    def title_without(self, *left_out: str) -> str:
        """Return the title as it would be if these keys were not swept."""
        algorithm = self.keys.get("algorithm", "all algorithms")
        details = named(_without(self.details, left_out))
        return ", ".join([f"{algorithm} on {self.problem_label}", *details])

    def problem_without(self, *left_out: str) -> str:
        """Return `problem` as it would be if these keys were not swept."""
        details = named(_without(self.details, {*self.algorithm_keys, *left_out}))
        return ", ".join([self.problem_label, *details])


def split(frame: pd.DataFrame, table: ResultFile) -> list[Group]:
    """Return a table's groups in the config's order. The tables of one folder give groups and series the same names."""
    columns = key_columns(frame, table)
    series_columns = [column for column in columns if column in _SERIES_COLUMNS]
    group_columns = [column for column in columns if column not in _SERIES_COLUMNS]

    not_details = {"algorithm", "problem"}
    has_swept_bits = frame.groupby("problem")["bits"].nunique().max() > 1
    if not has_swept_bits:
        not_details.add("bits")

    key_table = _with_unswept_aims_emptied(frame[columns])
    groups = []
    for keys, rows in _partition(frame, key_table[group_columns]):
        groups.append(Group(keys, _without(keys, not_details), _series_in(rows, series_columns)))
    return groups


def merged(groups: list[Group]) -> Group:
    """Return one group with the series of several that are on the same problem. It has no algorithm."""
    first = groups[0]
    series = [series for group in groups for series in group.series]
    return Group(_without(first.keys, first.algorithm_keys), _without(first.details, first.algorithm_keys), series)


def series_name(title: str, keys: Keys) -> str:
    """Return a title with any keys in brackets, such as "random (seed 3)"."""
    details = named(keys)
    if not details:
        return title
    return f"{title} ({', '.join(details)})"


def named(values: Keys) -> list[str]:
    """Return each value that is not None after its key, such as "seed 3"."""
    return [f"{key} {_shortened(value)}" for key, value in values.items() if value is not None]


def _with_unswept_aims_emptied(key_table: pd.DataFrame) -> pd.DataFrame:
    """Empty the goal and the optimum of each problem that does not sweep them, so that they name none of its groups."""
    other_columns = [column for column in key_table if column not in _AIM_COLUMNS]
    emptied = {}
    for column in _AIM_COLUMNS:
        if column not in key_table:
            continue
        aims_of_like_rows = key_table.groupby(other_columns, dropna=False)[column]
        varies = aims_of_like_rows.transform(lambda aims: aims.nunique(dropna=False)) > 1
        is_swept_by_problem = varies.groupby(key_table["problem"]).transform("any")
        emptied[column] = key_table[column].where(is_swept_by_problem)
    return key_table.assign(**emptied)


def _series_in(group_rows: pd.DataFrame, series_columns: list[str]) -> list[Series]:
    series = []
    for keys, rows in _partition(group_rows, group_rows[series_columns]):
        label = keys.pop("representation")
        series.append(Series(label, series_name(label, keys), rows, keys))
    return series


def _partition(frame: pd.DataFrame, key_table: pd.DataFrame) -> list[tuple[Keys, pd.DataFrame]]:
    """Return each distinct row of `key_table`, in order, with the rows of `frame` that stand beside it."""
    row_numbers = key_table.groupby(list(key_table), dropna=False).indices.values()
    key_rows = key_table.to_numpy(dtype=object)
    parts = []
    for numbers in sorted(row_numbers, key=lambda numbers: numbers[0]):
        keys = dict(zip(key_table.columns, map(_as_in_the_config, key_rows[numbers[0]]), strict=True))
        parts.append((keys, frame.iloc[numbers]))
    return parts


def _without(keys: Keys, left_out: Iterable[str]) -> Keys:
    unwanted = set(left_out)
    return {key: value for key, value in keys.items() if key not in unwanted}


def _as_in_the_config(value: Any) -> Any:
    """Undo what pandas does to a column with empty fields: they become NaN, and its whole numbers become floats."""
    if pd.isna(value):
        return None
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return int(value)
    return value


def _shortened(value: Any) -> Any:
    """Return 1/3 for 0.3333333333333333. Nothing is rounded, because names must tell cells apart."""
    if isinstance(value, float) and len(str(value)) > _LONGEST_DECIMAL:
        fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
        if float(fraction) == value:
            return fraction
    return value
