"""The user's own codes: a table in the config, a table in a file, or a function."""

import contextlib
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from pydantic import PrivateAttr, ValidationInfo, model_validator

from gamo_cli.reading.fields import Choice, Kind, Text, is_list
from gamo_cli.reading.places import Place
from gamo_cli.reading.text import find_file, read_text, without_fences
from gamo_cli.reading.yaml_writer import yaml_line
from gamo_cli.representations.base import Representation
from gamo_cli.representations.codes import Code, TableCode, invert, only_inverse_is_gray
from gamo_cli.representations.decoders import Decoder
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.pipeline import columns_in, read_columns
from gamo_cli.representations.table_files.readings import Reading
from gamo_cli.representations.table_files.roles import Hints, ListDirection, UnclearError
from gamo_cli.representations.table_files.wording import advice_for, tell_how_read, warn_of_direction
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, ParameterError, brief
from gamo_cli.support.hashing import digest
from gamo_cli.support.paths import relative_path
from gamo_cli.user_code.sources import SourceField

# The key `lists`, whose values are those of ListDirection.
Lists = Annotated[str, Choice("phenotypes", "genotypes", phenotype="phenotypes", genotype="genotypes")]

_ENTRIES_SHOWN = 8


class Entries(Kind):
    """A table in a config: a list, or text in any layout that a file may have."""

    scalar = False

    def read(self, value: Any) -> Any:
        if not (isinstance(value, str) or is_list(value)):
            raise InputError(f"expected a list such as [1, 2, 3, 0], got {brief(value)}")
        if is_list(value) and len(value) > 2**limits.INLINE_TABLE_BITS:
            raise InputError(f"a table in a config works to {limits.INLINE_TABLE_BITS} bits. Use a file.")
        return value

    def json_schema(self) -> dict[str, Any]:
        return {"type": "array", "items": {"type": ["integer", "string"], "minimum": 0}, "minItems": 2}


class UserTable(Representation):
    """The base of the codes that are one table, and so have one width."""

    keyed = True

    lists: Lists | None = None

    _code: TableCode = PrivateAttr()

    def fixed_bits(self) -> int:
        return self._code.bits

    def code(self, bits: int) -> Code:
        return self._code

    def identity(self) -> dict[str, Any]:
        # The content alone, so that a table gives the same runs from any file or from the config.
        return {"table": _content_digest(self._code), **self.spare_if_set()}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        # The identity holds the table as it was read, so the direction of its list adds nothing.
        return {key: value for key, value in super().fingerprint(strict).items() if key != "lists"}


class InlineTable(UserTable):
    """Your own code: the phenotype of genotype 0, 1, 2, ..."""

    name = "table"

    table: Annotated[Any, Entries()]

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> "InlineTable":
        place = info.context or Place()
        direction = _direction(self.lists)
        try:
            columns = columns_in(self.table) if isinstance(self.table, str) else [Column.of_entries(self.table)]
            reading = read_columns(columns, Hints(direction))
        except UnclearError as error:
            raise ParameterError("table", f"{error}. Name them in a header: genotype,phenotype.") from None
        except InputError as error:
            raise ParameterError("table", str(error)) from None

        # Once, so that the entries of a sweep do not each repeat the note.
        key = ("table", self.lists, reading.table.tobytes())
        self._code = place.once(key, lambda: self._tell_and_build(reading, columns[0]))

        # A saved config holds plain numbers, in the direction that `lists` says.
        entries = invert(reading.table) if direction is ListDirection.GENOTYPES else reading.table
        self.settle("table", entries.tolist())
        return self

    @staticmethod
    def _tell_and_build(reading: Reading, first_column: Column) -> TableCode:
        """Tell the user how the table was read, naming it by its first cells, and return its code."""
        cells = first_column.cells[:_ENTRIES_SHOWN]
        if len(reading.table) > _ENTRIES_SHOWN:
            cells.append("...")
        shown = str(cells).replace("'", "")
        tell_how_read(reading, f"the table {shown}", lambda keys: f"{{table: {shown}, lists: {keys['lists']}}}")
        return TableCode(reading.table)


class TableFile(UserTable):
    """Your own code, from a CSV, text or JSON file."""

    name = "file"

    file: Annotated[str, Text()]
    phenotype: Annotated[str, Text()] | None = None
    genotype: Annotated[str, Text()] | None = None

    _path: Path = PrivateAttr()

    @model_validator(mode="after")
    def _find_and_read(self, info: ValidationInfo) -> "TableFile":
        place = info.context or Place()
        hints = Hints(_direction(self.lists), self.phenotype, self.genotype)
        try:
            self._path = find_file(self.file, place.folder)
            self._code = place.once(("file", self._path, hints), lambda: self._read(hints))
        except InputError as error:
            raise ParameterError("file", str(error)) from None
        return self

    def _read(self, hints: Hints) -> TableCode:
        """Read the file, and tell the user how it was read."""
        text = without_fences(read_text(self._path, limits.TABLE_FILE_BYTES))
        try:
            reading = read_columns(columns_in(text), hints)
        except UnclearError as error:
            entries = "".join(f"\n  {advice_for(pairing, self._entry_with)}" for pairing in error.pairings)
            raise InputError(
                f"{self._path}: {error}. As the representation, or in quotes after --rep, write{entries}"
            ) from None
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from None
        tell_how_read(reading, str(self._path), self._entry_with)
        return TableCode(reading.table)

    def _entry_with(self, keys: dict[str, str]) -> str:
        """Return this file's entry with some keys added, as a line of YAML for the user to copy."""
        entry: dict[str, str | int] = {"file": str(self.file)}
        for key, value in keys.items():
            entry[key] = int(value) if value.isdecimal() else value  # a column's place needs no quotes
        return yaml_line(entry)

    def default_title(self) -> str:
        return Path(self.file.replace("\\", "/")).stem

    def as_config(self, folder: Path) -> dict[str, Any]:
        hints = {"lists": self.lists, "phenotype": self.phenotype, "genotype": self.genotype}
        given_hints = {key: str(value) for key, value in hints.items() if value}
        return {"file": relative_path(self._path, folder), **given_hints, "label": self.title, **self.spare_if_set()}


class FunctionCode(Representation):
    """Your own code at any width, as my_code.py:decode. gamo runs that file."""

    name = "function"
    keyed = True

    function: SourceField
    lists: Lists | None = None

    _codes: dict[int, TableCode] = PrivateAttr()  # by width

    @model_validator(mode="after")
    def _share_codes(self, info: ValidationInfo) -> "FunctionCode":
        """Share the tables among the entries of a sweep, so that each is made and warned of once."""
        place = info.context or Place()
        key = ("codes", self.function.reference(Path()), self.function.fingerprint(strict=True), self.lists)
        self._codes = place.once(key, dict)
        return self

    def check_bits(self, bits: int) -> None:
        super().check_bits(bits)
        self.code(bits)

    def code(self, bits: int) -> TableCode:
        if bits not in self._codes:
            self._codes[bits] = self._make_code(bits)
        return self._codes[bits]

    def _make_code(self, bits: int) -> TableCode:
        """Call the function for the table of one width, and warn if it seems to encode and not to decode."""
        name = self.function.name
        # What it prints must not get into the CSV of gamo table.
        with contextlib.redirect_stdout(sys.stderr), self.function.loaded() as function:
            table = Decoder(function, name, bits).table()

        direction = _direction(self.lists)
        if direction is ListDirection.GENOTYPES:
            table = invert(table)
        if direction is None and only_inverse_is_gray(table):
            was_warned_of = any(only_inverse_is_gray(code.table) for code in self._codes.values())
            if not was_warned_of:
                warn_of_direction(ListDirection.PHENOTYPES, f"what '{name}' returns", self._entry_with)
        return TableCode(table)

    def _entry_with(self, keys: dict[str, str]) -> str:
        """Return this function's entry with some keys added, as a line of YAML for the user to copy."""
        source = self.function
        written = source.reference(Path()) if source.can_be_imported() else source.name
        return yaml_line({"function": written, **keys})

    def for_widths(self, widths: Iterable[int]) -> Representation:
        """Return a copy that has the tables and no function, since only the tables go to the workers."""
        tables_only = self.model_copy(update={"function": None, "label": self.title})
        tables_only._codes = {bits: self.code(bits) for bits in set(widths) if bits}
        return tables_only

    def default_title(self) -> str:
        return self.function.name

    def identity(self) -> dict[str, Any]:
        # At one width this is a table's identity, so the function and its table give the same runs.
        digests = [_content_digest(self._codes[bits]) for bits in sorted(self._codes)]
        return {"table": " ".join(digests), **self.spare_if_set()}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        return self.identity()

    def as_config(self, folder: Path) -> dict[str, Any]:
        return super().as_config(folder) | {"function": self.function.reference(folder)}


def _direction(lists: str | None) -> ListDirection | None:
    return None if lists is None else ListDirection(lists)


def _content_digest(code: TableCode) -> str:
    return digest(code.table.astype("<i8").tobytes())
