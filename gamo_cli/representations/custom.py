"""The user's own tables, in the config, in a file or from a function."""

import contextlib
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PrivateAttr, ValidationInfo, model_validator

from gamo_cli.reading.fields import Choice, Kind, Text, is_list
from gamo_cli.reading.places import Place
from gamo_cli.reading.text import find_file, read_text, without_fences
from gamo_cli.reading.yaml_writer import yaml_line
from gamo_cli.representations.base import Representation
from gamo_cli.representations.codes import Code, TableCode, invert
from gamo_cli.representations.decoders import Decoder
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.layouts import find_columns
from gamo_cli.representations.table_files.roles import Hints, Reading, UnclearError, read_columns
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError, brief
from gamo_cli.support.hashing import digest
from gamo_cli.support.notices import Topic, note, warn
from gamo_cli.support.paths import relative_path
from gamo_cli.user_code.sources import SourceField

Lists = Annotated[str, Choice("phenotypes", "genotypes", phenotype="phenotypes", genotype="genotypes")]
_MEANINGS = {"phenotypes": "the phenotype of genotype 0, 1, 2, ...", "genotypes": "the codeword of 0, 1, 2, ..."}


class Entries(Kind):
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
    keyed = True

    lists: Lists | None = None

    _code: TableCode = PrivateAttr()

    def own_bits(self) -> int:
        return self._code.bits

    def code(self, bits: int) -> Code:
        return self._code

    def identity(self) -> dict[str, Any]:
        # The content alone, so that a table gives the same runs from any file or from the config.
        return {"table": _content(self._code), **self.spare_if_set()}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        return {key: value for key, value in super().fingerprint(strict).items() if key != "lists"}


def _content(code: TableCode) -> str:
    return digest(code.table.astype("<i8").tobytes())


def _is_gray(codewords: Array) -> bool:
    return bool((np.bitwise_count(codewords[1:] ^ codewords[:-1]) == 1).all())


def _only_inverse_is_gray(table: Array) -> bool:
    return _is_gray(table) and not _is_gray(invert(table))


def _told(reading: Reading, subject: str, entry_with: Callable[[dict[str, str]], str]) -> TableCode:
    """Says how it was read, and warns if that looks like the wrong way round."""
    if reading.how:
        note(Topic.READING, f"{subject} is read {reading.how}" + "." * (not reading.how.endswith(".")), subject)
    if reading.assumed and _only_inverse_is_gray(reading.table):
        [other] = set(_MEANINGS) - {reading.assumed}
        warn(
            Topic.READING,
            f"{subject} is read as {_MEANINGS[reading.assumed]} That is no Gray code, but the other direction is. "
            f"If it lists {_MEANINGS[other]}, write {entry_with({'lists': other})}. "
            f"If not, lists: {reading.assumed} turns this warning off.",
            subject,
        )
    return TableCode(reading.table)


class InlineTable(UserTable):
    """Your own code: the phenotype of genotype 0, 1, 2, ..."""

    name = "table"

    table: Annotated[Any, Entries()]

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> "InlineTable":
        written = self.table
        try:
            columns = find_columns(written) if isinstance(written, str) else [Column.of_entries(written)]
            reading = read_columns(columns, Hints(self.lists))
        except UnclearError as error:
            raise ParameterError("table", f"{error}. Name them in a header: genotype,phenotype.") from None
        except InputError as error:
            raise ParameterError("table", str(error)) from None
        entries = (invert(reading.table) if self.lists == "genotypes" else reading.table).tolist()
        shown = str(columns[0].cells[:8] + ["..."] * (len(entries) > 8)).replace("'", "")
        self._code = (info.context or Place()).once(
            ("table", self.lists, reading.table.tobytes()),
            lambda: _told(reading, f"the table {shown}", lambda keys: f"{{table: {shown}, lists: {keys['lists']}}}"),
        )
        self.settle("table", entries)
        return self


class TableFile(UserTable):
    """Your own code, from a CSV, text or JSON file."""

    name = "file"

    file: Annotated[str, Text()]
    phenotype: Annotated[str, Text()] | None = None
    genotype: Annotated[str, Text()] | None = None

    _path: Path = PrivateAttr()

    @model_validator(mode="after")
    def _find(self, info: ValidationInfo) -> "TableFile":
        place, hints = info.context or Place(), Hints(self.lists, self.phenotype, self.genotype)
        try:
            self._path = find_file(self.file, place.folder)
            self._code = place.once(("file", self._path, hints), lambda: self._read(hints))
        except InputError as error:
            raise ParameterError("file", str(error)) from None
        return self

    def _read(self, hints: Hints) -> TableCode:
        def entry_with(keys: dict[str, str]) -> str:
            places = {key: int(value) if value.isdecimal() else value for key, value in keys.items()}
            return yaml_line({"file": str(self.file), **places})

        text = without_fences(read_text(self._path, limits.TABLE_FILE_BYTES))
        try:
            return _told(read_columns(find_columns(text), hints), str(self._path), entry_with)
        except UnclearError as error:
            ways = "".join(f"\n  {entry_with(keys)} {condition}" for condition, keys in error.ways_out)
            raise InputError(
                f"{self._path}: {error}. As the representation, or in quotes after --rep, write{ways}"
            ) from None
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from None

    def default_title(self) -> str:
        return Path(self.file.replace("\\", "/")).stem

    def as_config(self, folder: Path) -> dict[str, Any]:
        hints = {key: str(value) for key in Hints._fields if (value := getattr(self, key))}
        return {"file": relative_path(self._path, folder), **hints, "label": self.title, **self.spare_if_set()}


class FunctionCode(Representation):
    """Your own code at any width, as my_code.py:decode. gamo runs that file."""

    name = "function"
    keyed = True

    function: SourceField
    lists: Lists | None = None

    _codes: dict[int, TableCode] = PrivateAttr()  # by width

    @model_validator(mode="after")
    def _share_codes(self, info: ValidationInfo) -> "FunctionCode":
        """Among the entries of a sweep, so that each table is made and warned of once."""
        place, source = info.context or Place(), self.function
        self._codes = place.once(("codes", source.reference(Path()), source.fingerprint(strict=True), self.lists), dict)
        return self

    def check_bits(self, bits: int) -> None:
        super().check_bits(bits)
        self.code(bits)

    def code(self, bits: int) -> TableCode:
        if bits not in self._codes:
            name, reference = self.function.name, self.function.reference(Path())
            # What it prints must not get into the CSV of gamo table.
            with contextlib.redirect_stdout(sys.stderr), self.function.loaded() as function:
                table = Decoder(function, name, bits).table()
            is_warned = any(_only_inverse_is_gray(code.table) for code in self._codes.values())
            entry = {"function": name if reference.startswith("<") else reference}
            reading = Reading(
                invert(table) if self.lists == "genotypes" else table,
                how=None,
                assumed=None if self.lists or is_warned else "phenotypes",
            )
            self._codes[bits] = _told(reading, f"what '{name}' returns", lambda keys: yaml_line(entry | keys))
        return self._codes[bits]

    def for_widths(self, widths: Iterable[int]) -> Representation:
        """The tables go to the workers, and the function does not."""
        tables = self.model_copy(update={"function": None, "label": self.title})
        tables._codes = {bits: self.code(bits) for bits in set(widths) if bits}
        return tables

    def default_title(self) -> str:
        return self.function.name

    def identity(self) -> dict[str, Any]:
        # At one width this is a table's identity, so the function and its table give the same runs.
        return {"table": " ".join(_content(self._codes[bits]) for bits in sorted(self._codes)), **self.spare_if_set()}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        return self.identity()

    def as_config(self, folder: Path) -> dict[str, Any]:
        return super().as_config(folder) | {"function": self.function.reference(folder)}
