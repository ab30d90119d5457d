"""Keeping a second gamo command out of a folder that one is writing to."""

import contextlib
import errno
import sys
from collections.abc import Iterator
from pathlib import Path

import filelock

from gamo_cli.storage.files import cannot_write
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Topic, warn

_LOCK_FILE = ".gamo.lock"
_SECONDS_TO_WAIT = 0.3  # time for the workers of a killed command to follow it
_LOCKS_ARE_UNSUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and hold its lock. Where there are no locks, warn and go on."""
    lock_file = folder / _LOCK_FILE
    lock = filelock.FileLock(lock_file, timeout=_SECONDS_TO_WAIT)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if _can_be_locked(lock_file):
            lock.acquire()
        else:
            text = (
                f"cannot lock {lock_file}, as this file system has no locks. Run only one gamo command at a time "
                "in that folder, or choose an --out on a local disk."
            )
            warn(Topic.FOLDER, text, str(lock_file))
    except filelock.Timeout:
        raise InputError(f"{folder} is in use by another gamo command. Wait for it, or choose another --out.") from None
    except FileExistsError:
        raise InputError(f"{folder} is a file, not a folder. Choose another --out.") from None
    except OSError as error:
        raise InputError(cannot_write(f"to {folder}", error)) from error
    try:
        yield
    finally:
        lock.release()


def _can_be_locked(file: Path) -> bool:
    """Return whether the file system has locks.

    Some network file systems have none. Left to itself, filelock may take that for a folder that is in use.
    """
    if sys.platform == "win32":
        return True
    import fcntl

    with file.open("ab") as opened:
        try:
            fcntl.flock(opened, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in _LOCKS_ARE_UNSUPPORTED
    return True
