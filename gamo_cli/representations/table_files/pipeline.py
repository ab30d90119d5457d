"""The stages of reading a table, in order. A file needs both functions, and a list in a config only the second."""

import csv

from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.layouts import find_columns
from gamo_cli.representations.table_files.readings import Reading, read_roles
from gamo_cli.representations.table_files.roles import Hints, assign_roles
from gamo_cli.representations.table_files.sheets import clean
from gamo_cli.support.errors import InputError


def columns_in(text: str) -> list[Column]:
    """Return the columns of the table in this text."""
    try:
        sheet = clean(text)
        return find_columns(sheet)
    except csv.Error as error:
        raise InputError(f"not readable as CSV: {error}") from None


def read_columns(columns: list[Column], hints: Hints) -> Reading:
    """Return the table that these columns hold, and how it was read."""
    roles = assign_roles(columns, hints)
    return read_roles(roles, columns)
