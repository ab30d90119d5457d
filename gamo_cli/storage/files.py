"""Writing a file whole or not at all, and saying what to do when the disk refuses."""

import contextlib
import errno
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from gamo_cli.support.errors import InputError

_DISK_IS_FULL = (errno.ENOSPC, errno.EDQUOT)
_FILE_IS_GUARDED = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)


@contextlib.contextmanager
def atomic_write(path: Path, draft: Path | None = None) -> Iterator[Path]:
    """Yield a draft to write to, which takes the place of `path` once the block has ended without an error.

    The draft must be on the same disk. By default it lies beside `path`.
    """
    draft = draft or Path(f"{path}.{os.getpid()}.part")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield draft
        os.replace(draft, path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write all of the files or none, with no harm to one that is there already."""
    try:
        with contextlib.ExitStack() as drafts:
            for path, content in contents.items():
                draft = drafts.enter_context(atomic_write(path.resolve()))
                draft.write_bytes(content)
    except OSError as error:
        raise InputError(cannot_write(path, error)) from error


def cannot_write(what: object, error: OSError) -> str:
    """Return the message for a failed write, with advice if the cause is a common one."""
    advice = ""
    if error.errno in _DISK_IS_FULL:
        advice = " Free some space, or write to another disk."
    elif error.errno in _FILE_IS_GUARDED:
        advice = " If it is open in another program, such as a spreadsheet, close it. If not, check its permissions."
    return f"cannot write {what}: {error.strerror or error}.{advice}"
