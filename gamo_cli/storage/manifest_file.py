"""manifest.json: what a folder holds, what made it, and which of its files are gamo's."""

import json
import platform
from datetime import datetime, timezone
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from gamo_cli.reading.text import read_text
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.version import __version__

MANIFEST = "manifest.json"
FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "pandas", "scipy", "matplotlib")

_version_of = cache(metadata.version)  # it reads the disk

ManifestJson = dict[str, Any]


def new_manifest(**details: Any) -> ManifestJson:
    software = {"gamo": __version__, "python": platform.python_version()}
    software |= {library: _version_of(library) for library in _LIBRARIES}
    written = datetime.now(timezone.utc).isoformat(timespec="seconds")
    return {"format_version": FORMAT_VERSION, "software": software, "written": written, **details}


def read_manifest(folder: Path) -> ManifestJson | None:
    """None if there is none, or it is damaged or some other program's."""
    try:
        manifest = json.loads(read_text(folder / MANIFEST, limits.MANIFEST_BYTES))
        version, files = int(manifest["format_version"]), manifest["files"]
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


def differences(old: Any, new: Any, key: str = "") -> list[str]:
    """A line for each value that differs between two experiments."""
    if old == new:
        return []
    if isinstance(old, dict) and isinstance(new, dict) and old.get("name") == new.get("name"):
        names = dict.fromkeys([*old, *new])
        return [line for name in names for line in differences(old.get(name), new.get(name), f"{key}.{name}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new) and isinstance(old[0], dict):
        lines = [line for pair in zip(old, new, strict=True) for line in differences(pair[0], pair[1], key)]
        return list(dict.fromkeys(lines))
    if key and (old is None or new is None) and isinstance(old or new, dict):
        return [f"{key.lstrip('.')}: {'added' if old is None else 'removed'}"]
    return [f"{key.lstrip('.') or 'experiment'}: was {_outline(old)}, now {_outline(new)}"]


def _outline(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_outline, value[:8])) + (", ...]" if len(value) > 8 else "]")
    return str(value.get("label", "{...}")) if isinstance(value, dict) else brief(value)
