"""The values of slow functions, kept in the work folder: a cache while a job runs, and its memory after a kill.

It is an SQLite file, so memory stays bounded however many points there are.
"""

import contextlib
import errno
import os
import sqlite3
import urllib.parse
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePath

_KEYS_IN_A_QUERY = 900  # older SQLite takes at most 999 parameters

Outcome = float | str  # a value, or what went wrong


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


def sqlite_uri(path: PurePath) -> str:
    """SQLite takes no host in a URI, so a Windows share is written file:////server/share."""
    return "file://" + urllib.parse.quote(os.fsencode("/" * path.drive.endswith(":") + path.as_posix()), safe="/:")


def _connect(path: Path, is_new: bool = False) -> sqlite3.Connection:
    # The output folder has a lock of its own, and network file systems may offer SQLite none.
    database = sqlite3.connect(f"{sqlite_uri(path.absolute())}?nolock=1", uri=True)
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

    @property
    def has_news(self) -> bool:
        return self._database.in_transaction

    def count(self) -> int:
        return self._database.execute("SELECT count(*) FROM log").fetchone()[0]

    def look_up(self, keys: Sequence[bytes], with_failures: bool) -> dict[bytes, Outcome]:
        """Those of them that are known."""
        found: dict[bytes, Outcome] = {}
        for start in range(0, len(keys), _KEYS_IN_A_QUERY):
            part = keys[start : start + _KEYS_IN_A_QUERY]
            found.update(self._database.execute(f"SELECT * FROM log WHERE key IN ({','.join('?' * len(part))})", part))
        return {key: own for key, own in found.items() if with_failures or not isinstance(own, str)}

    def add(self, outcomes: Iterable[tuple[bytes, Outcome]]) -> None:
        self._database.executemany("INSERT OR REPLACE INTO log VALUES (?, ?)", outcomes)

    def save(self) -> None:
        self._database.commit()
