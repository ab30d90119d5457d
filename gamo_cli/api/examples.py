"""Copying an example into the current folder, for `gamo init`."""

from pathlib import Path

from gamo_cli.experiments.examples import example_files
from gamo_cli.storage.files import write_whole
from gamo_cli.support.errors import InputError


def copy_example(name: str) -> list[Path]:
    """Copy all of an example's files or none, and return the copies, with the config first."""
    contents = {Path(source.name): source.read_bytes() for source in example_files(name)}
    for copy, content in contents.items():
        if _would_lose_work(copy, content):
            raise InputError(f"{copy.name} is already here, and differs from the example. Move it first.")
    write_whole(contents)
    return list(contents)


def _would_lose_work(path: Path, content: bytes) -> bool:
    """Return whether something is at `path`, other than an empty file or this very content."""
    if path.is_dir():
        return True
    return path.exists() and path.read_bytes() not in (b"", content)
