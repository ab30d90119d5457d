"""Taking a code back out of a survey."""

from pathlib import Path

from gamo_cli.storage.csv_reader import read_csv
from gamo_cli.support.errors import InputError

SURVEY_FILE = "survey.csv"


def read_saved_code(folder: Path, number: int) -> str:
    """Return the table of the code with this number, as an entry that --rep reads."""
    codes = read_csv(folder / SURVEY_FILE, ["code", "table"], {"family", "algorithm", "table"})
    tables = codes.loc[codes["code"] == number, "table"].dropna()
    if tables.empty:
        raise InputError(f"{folder / SURVEY_FILE} has no code {number}: they run from 0 to {codes['code'].max():.0f}")
    return f"{{table: {tables.iloc[0]}, lists: phenotypes}}"
