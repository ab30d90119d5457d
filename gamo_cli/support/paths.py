"""Paths that gamo writes down or makes up."""

import os
import re
from pathlib import Path

_LONGEST_SLUG = 40  # characters


def relative_path(path: Path, folder: Path) -> str:
    """Return the way from `folder` to `path`, with forward slashes. It is absolute only if there is no such way."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive, on Windows
        return path.resolve().as_posix()


def slug(text: str) -> str:
    """Return a label as part of a file name, in ASCII letters, digits and hyphens."""
    hyphenated = re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")
    return hyphenated[:_LONGEST_SLUG] or "unnamed"
