"""Making and loading manifest.json, which says what a folder holds, what made it, and which files are gamo's."""

import json
import platform
from datetime import datetime, timezone
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from gamo_cli.reading.text import read_text
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError
from gamo_cli.support.version import __version__

MANIFEST = "manifest.json"
FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "pandas", "scipy", "matplotlib")

_version_of = cache(metadata.version)  # it reads the disk

ManifestJson = dict[str, Any]  # as it is stored. manifest.py reads it into records


def new_manifest(**details: Any) -> ManifestJson:
    """Return a manifest with the time, the versions of the software, and these details."""
    software = {"gamo": __version__, "python": platform.python_version()}
    software |= {library: _version_of(library) for library in _LIBRARIES}
    written = datetime.now(timezone.utc).isoformat(timespec="seconds")
    return {"format_version": FORMAT_VERSION, "software": software, "written": written, **details}


def read_manifest(folder: Path) -> ManifestJson | None:
    """Return a folder's manifest, or None if it has none, or that is damaged or some other program's."""
    try:
        manifest = json.loads(read_text(folder / MANIFEST, limits.MANIFEST_BYTES))
        version = int(manifest["format_version"])
        files = manifest["files"]
        if "gamo" not in manifest["software"] or not isinstance(files, list):
            return None
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
        return None
    if version > FORMAT_VERSION:
        raise InputError(f"{folder} is in format {version}, and this gamo reads up to {FORMAT_VERSION}. Upgrade gamo.")
    # A folder may come from someone else, and these are the files that a new run deletes.
    inside = [name for name in files if isinstance(name, str) and _is_inside(folder, name)]
    return manifest | {"files": inside}


def _is_inside(folder: Path, name: str) -> bool:
    return "\0" not in name and (folder / name).parent.resolve().is_relative_to(folder.resolve())
