"""The values of slow functions, kept in the work folder: a cache while a job runs, and its memory after a kill.

It is an SQLite file, so memory stays bounded however many points there are.
"""

import contextlib
import errno
import math
import os
import sqlite3
import urllib.parse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath

import numpy as np

from gamo_cli.support.arrays import Array

_FLOAT = np.dtype("<f8")  # the same on every machine
_KEYS_IN_A_QUERY = 900  # older SQLite takes at most 999 parameters


@dataclass
class KnownValues:
    """What some evaluations gave, by their keys."""

    values: dict[bytes, float] = field(default_factory=dict)  # NaN where the function failed
    excuses: dict[bytes, str] = field(default_factory=dict)  # for each NaN, what went wrong
    numbers: dict[bytes, Array] = field(default_factory=dict)  # behind each value, if the function has constraints

    def copy_from(self, other: "KnownValues", key: bytes) -> None:
        """Take all that the other knows under a key."""
        self.values[key] = other.values[key]
        if key in other.excuses:
            self.excuses[key] = other.excuses[key]
        if key in other.numbers:
            self.numbers[key] = other.numbers[key]

    def numbers_at(self, keys: Sequence[bytes]) -> list[Array]:
        """Return the numbers behind the value of each key. A call that failed has only NaN."""
        return [self.numbers.get(key, np.full(1, np.nan)) for key in keys]


class ValueLog:
    """A table with a row for each evaluation: its key, and its value as a number or its excuse as text.

    Under constraints, the value and the numbers behind it are kept together as bytes.
    """

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    @property
    def has_unsaved_values(self) -> bool:
        return self._database.in_transaction

    def count(self) -> int:
        return self._database.execute("SELECT count(*) FROM log").fetchone()[0]

    def look_up(self, keys: Sequence[bytes], with_failures: bool) -> KnownValues:
        """Return what is known under these keys."""
        known = KnownValues()
        for start in range(0, len(keys), _KEYS_IN_A_QUERY):
            part = keys[start : start + _KEYS_IN_A_QUERY]
            placeholders = ",".join("?" * len(part))
            for key, stored in self._database.execute(f"SELECT * FROM log WHERE key IN ({placeholders})", part):
                if isinstance(stored, bytes):
                    floats = np.frombuffer(stored, _FLOAT)
                    known.values[key] = float(floats[0])
                    known.numbers[key] = floats[1:]
                elif not isinstance(stored, str):
                    known.values[key] = stored
                elif with_failures:
                    known.values[key] = math.nan
                    known.excuses[key] = stored
        return known

    def add(self, known: KnownValues) -> None:
        with_numbers = {
            key: np.append(known.values[key], numbers).astype(_FLOAT).tobytes()
            for key, numbers in known.numbers.items()
        }
        rows = (known.values | with_numbers | known.excuses).items()
        self._database.executemany("INSERT OR REPLACE INTO log VALUES (?, ?)", rows)

    def save(self) -> None:
        self._database.commit()


@contextlib.contextmanager
def open_log(path: Path) -> Iterator[ValueLog]:
    """Open or make a log, and save it as the block ends. SQLite's errors become those of a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with contextlib.closing(_connect_or_start_again(path)) as database:
            try:
                yield ValueLog(database)
            finally:
                database.commit()
    except sqlite3.DatabaseError as error:
        raise OSError(errno.EIO, str(error), str(path)) from error


def sqlite_uri(path: PurePath) -> str:
    """Return an absolute path's URI. SQLite takes no host in one, so a Windows share is file:////server/share."""
    text = path.as_posix()
    if path.drive.endswith(":"):
        text = f"/{text}"
    return "file://" + urllib.parse.quote(os.fsencode(text), safe="/:")


def _connect_or_start_again(path: Path) -> sqlite3.Connection:
    """Open the log. One that is damaged is replaced by an empty one."""
    try:
        return _connect(path)
    except sqlite3.OperationalError:  # the disk is at fault, and not the file
        raise
    except sqlite3.DatabaseError:
        path.unlink()
        return _connect(path)


def _connect(path: Path) -> sqlite3.Connection:
    # The output folder has a lock of its own, and network file systems may offer SQLite none.
    database = sqlite3.connect(f"{sqlite_uri(path.absolute())}?nolock=1", uri=True)
    try:
        if database.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("the log is damaged")
        database.execute("CREATE TABLE IF NOT EXISTS log (key BLOB PRIMARY KEY, value) WITHOUT ROWID")
    except sqlite3.DatabaseError:
        database.close()
        raise
    return database
