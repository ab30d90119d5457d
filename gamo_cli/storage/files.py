"""Writing a file outside a results folder, and saying what to do when the disk refuses."""

import errno
import os
from collections.abc import Mapping
from pathlib import Path

from gamo_cli.support.errors import InputError


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """All of the files or none, and no harm to one that is there already."""
    drafts = {path: Path(f"{path.resolve()}.{os.getpid()}.part") for path in contents}
    try:
        for path, draft in drafts.items():
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(contents[path])
        for path, draft in drafts.items():
            os.replace(draft, path.resolve())
    except OSError as error:
        for draft in filter(os.path.exists, drafts.values()):
            draft.unlink()
        raise InputError(cannot_write(path, error)) from error


def cannot_write(what: object, error: OSError) -> str:
    advice = ""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        advice = " Free some space, or write to another disk."
    elif error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY):
        advice = " If it is open in another program, such as a spreadsheet, close it. If not, check its permissions."
    return f"cannot write {what}: {error.strerror or error}.{advice}"
