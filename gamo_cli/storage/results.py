"""A results folder, read as DataFrames."""

from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from gamo_cli.storage.columns import (
    ALWAYS_FILLED_COLUMNS,
    CURVES,
    LEADING_COLUMNS,
    MIXED_COLUMNS,
    RUNS,
    SUMMARY,
    TEXT_COLUMNS,
    ResultFile,
)
from gamo_cli.storage.csv_reader import check_has_columns, read_csv
from gamo_cli.storage.manifest import Manifest
from gamo_cli.storage.manifest_file import MANIFEST, read_manifest
from gamo_cli.support.errors import GamoError, InputError
from gamo_cli.support.notices import Topic, warn
from gamo_cli.support.sequences import without_repeats


class StoredResults:
    """An experiment's tables. `summary` is read at once, `curves` and `runs` when they are first used."""

    def __init__(self, folder: Path) -> None:
        if not (folder / SUMMARY.file).is_file():
            fault = f"has no {SUMMARY.file}" if folder.is_dir() else "is not a folder"
            raise InputError(f"{folder} {fault}. Expected a folder that gamo run wrote.")
        self.folder: Path | None = folder.absolute()  # None once a temporary one is gone
        self._folder = folder.absolute()
        self.manifest: dict[str, Any] = read_manifest(folder) or {}
        if not self.manifest and (folder / MANIFEST).exists():
            warn(Topic.FOLDER, f"{folder / MANIFEST} is damaged, so the tables cannot be checked against it.", MANIFEST)
        if not manifest_of(self).is_complete:
            raise InputError(f"{folder} was interrupted while its files were replaced. Run the experiment again.")
        self.summary: pd.DataFrame = self._read(SUMMARY)

    @cached_property
    def curves(self) -> pd.DataFrame:
        """The rows of curves.csv."""
        return self._read(CURVES)

    @cached_property
    def runs(self) -> pd.DataFrame | None:
        """The rows of runs.csv. It is None for the exact method, and with save_runs: false."""
        if not (self._folder / RUNS.file).exists():
            return None
        return self._read(RUNS)

    def _read(self, table: ResultFile) -> pd.DataFrame:
        """Read a table, and check that it is the one that the manifest speaks of."""
        manifest = manifest_of(self)
        if Manifest.of(read_manifest(self._folder)).fingerprint != manifest.fingerprint:
            raise GamoError(f"{self._folder} has changed since it was loaded. Load it again.")
        frame = read_table(self._folder, table, manifest)
        rows_written = manifest.row_counts.get(table.file, len(frame))
        if rows_written != len(frame):
            warn(Topic.FOLDER, f"{table.file} has {len(frame)} rows, and gamo wrote {rows_written}.", table.file)
        return frame

    def __repr__(self) -> str:
        return f"<gamo results: {len(self.summary)} cells>"


def manifest_of(results: StoredResults) -> Manifest:
    """Return the results' manifest, read into records. It is no attribute, since those are public."""
    return Manifest.of(results.manifest)


def key_columns(frame: pd.DataFrame, table: ResultFile = SUMMARY) -> list[str]:
    """Return the columns that say which cell a row belongs to: all that come before the table's own."""
    columns = list(frame.columns)
    return columns[: columns.index(table.columns[0])]


def read_table(folder: Path, table: ResultFile, manifest: Manifest) -> pd.DataFrame:
    """Read one of a folder's tables, with its key columns first."""
    path = folder / table.file
    are_keys_known = manifest.key_columns[: len(LEADING_COLUMNS)] == LEADING_COLUMNS
    keys = manifest.key_columns if are_keys_known else LEADING_COLUMNS
    required = without_repeats([*keys, *table.columns])  # a swept `goal` is in both
    swept = set(keys) - {*LEADING_COLUMNS, *table.columns, *TEXT_COLUMNS}
    frame = read_csv(path, required, TEXT_COLUMNS, MIXED_COLUMNS | swept, table.optional_columns)

    written = without_repeats([*keys, *table.columns_with(set(frame.columns) - set(keys))])
    check_has_columns(frame, written, path)
    if are_keys_known:  # the user may have moved columns, or added some
        added = frame.columns.difference(written, sort=False)
        frame = frame[[*written, *added]]
    elif not set(LEADING_COLUMNS) <= set(key_columns(frame, table)):
        raise InputError(f"{path}: expected {', '.join(LEADING_COLUMNS)} to come before {table.columns[0]}")

    for column in [*ALWAYS_FILLED_COLUMNS, *table.columns[: table.never_empty]]:
        is_empty = frame[column].isna()
        if is_empty.any():
            raise InputError(f"{path}: row {is_empty.argmax() + 1} has no {column}")
    return frame
