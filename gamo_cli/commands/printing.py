"""What several commands print."""

import io
import json
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

_LINE_WIDTH = 100
_NEEDS_NO_QUOTES = re.compile(r"[\w./\\:~-]+")


def as_typed(path: Path) -> str:
    """Return a path as it should stand in a command to copy. Double quotes work in every shell."""
    if _NEEDS_NO_QUOTES.fullmatch(str(path)):
        return str(path)
    return f'"{path}"'


def print_rows(rows: list[dict[str, Any]], form: str) -> None:
    """Print rows in the --format "csv" or "json". Both are UTF-8, whatever the terminal's encoding."""
    text = _as_csv(rows) if form == "csv" else _as_json(rows)
    click.echo(text.encode(errors="backslashreplace"), nl=False)


def _as_csv(rows: list[dict[str, Any]]) -> str:
    from gamo_cli.storage.csv_writer import write_rows

    text = io.StringIO()
    write_rows(text, rows)
    return text.getvalue()


def _as_json(rows: list[dict[str, Any]]) -> str:
    """Return the rows as JSON, which has no infinity, so that is null."""
    finite_rows = []
    for row in rows:
        finite_rows.append({column: None if value == math.inf else value for column, value in row.items()})
    return json.dumps(finite_rows, indent=2) + "\n"


def say_written(folder: Path, files: Iterable[str]) -> None:
    """Print what was written to a folder: first the tables and subfolders, and then the figures."""
    names = _top_level_names(files)
    figures = [name for name in names if name.endswith(".png")]
    others = [name for name in names if name not in figures]
    click.echo(f"Wrote to {folder}:")
    if others:
        _print_indented(", ".join(others))
    if figures:
        _print_indented(f"{', '.join(figures)} (also as PDF)")


def _top_level_names(files: Iterable[str]) -> list[str]:
    """Return each file or subfolder at the top of the folder once. A figure's PNG stands for its PDF too."""
    names = []
    for path in map(Path, files):
        if path.suffix == ".pdf":
            continue
        is_in_subfolder = len(path.parts) > 1
        name = f"{path.parts[0]}/" if is_in_subfolder else path.name
        if name not in names:
            names.append(name)
    return names


def _print_indented(text: str) -> None:
    click.echo(click.wrap_text(text, _LINE_WIDTH, initial_indent="  ", subsequent_indent="  "))
