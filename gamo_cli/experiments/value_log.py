"""The values of slow functions, kept in the work folder: a cache while a job runs, and its memory after a kill.

It is an SQLite file, so memory stays bounded however many points there are.
"""

import contextlib
import errno
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

_SECONDS_BETWEEN_COMMITS = 0.5
_KEYS_IN_A_QUERY = 900  # older SQLite takes at most 999 parameters


@contextlib.contextmanager
def open_log(path: Path) -> Iterator["ValueLog"]:
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with contextlib.closing(_connect(path)) as database:
            try:
                yield ValueLog(database)
            finally:
                database.commit()
    except sqlite3.DatabaseError as error:
        raise OSError(errno.EIO, str(error), str(path)) from error


def _connect(path: Path, is_new: bool = False) -> sqlite3.Connection:
    # The output folder has a lock of its own, and network file systems may offer SQLite none.
    database = sqlite3.connect(f"{path.absolute().as_uri()}?nolock=1", uri=True)
    try:
        if database.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("the log is damaged")
        database.execute("CREATE TABLE IF NOT EXISTS log (key BLOB PRIMARY KEY, value) WITHOUT ROWID")
    except sqlite3.DatabaseError as error:
        database.close()
        if is_new or isinstance(error, sqlite3.OperationalError):  # the disk is at fault, and not the file
            raise
        path.unlink()
        return _connect(path, is_new=True)
    return database


class ValueLog:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._committed = time.monotonic()

    def look_up(self, keys: Sequence[bytes]) -> dict[bytes, float]:
        """Those of them that are known."""
        found: dict[bytes, float] = {}
        for start in range(0, len(keys), _KEYS_IN_A_QUERY):
            part = keys[start : start + _KEYS_IN_A_QUERY]
            found.update(self._database.execute(f"SELECT * FROM log WHERE key IN ({','.join('?' * len(part))})", part))
        return found

    def add(self, values: Iterable[tuple[bytes, float]]) -> None:
        self._database.executemany("INSERT OR REPLACE INTO log VALUES (?, ?)", values)

    def save_soon(self) -> None:
        """Call it often. Saving waits for the disk, so it is done only now and then."""
        if time.monotonic() - self._committed > _SECONDS_BETWEEN_COMMITS:
            self._database.commit()
            self._committed = time.monotonic()
