"""The user's own tables, in the config or in a file."""

from collections.abc import Callable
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
from gamo_cli.representations.tables.columns import Column
from gamo_cli.representations.tables.layouts import find_columns
from gamo_cli.representations.tables.roles import Hints, Reading, UnclearError, read_columns
from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError, brief
from gamo_cli.support.hashing import digest
from gamo_cli.support.notices import note, warn
from gamo_cli.support.paths import relative_path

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
        return {"table": digest(self._code.table.astype("<i8").tobytes()), **self.spare_if_set()}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        return {key: value for key, value in super().fingerprint(strict).items() if key != "lists"}


def _is_gray(codewords: Array) -> bool:
    return bool((np.bitwise_count(codewords[1:] ^ codewords[:-1]) == 1).all())


def _told(reading: Reading, subject: str, entry_with: Callable[[dict[str, str]], str]) -> TableCode:
    """Says how it was read, and warns if that looks like the wrong way round."""
    if reading.how:
        note(f"{subject} is read {reading.how}" + "." * (not reading.how.endswith(".")))
    if reading.assumed and _is_gray(reading.table) and not _is_gray(invert(reading.table)):
        [other] = set(_MEANINGS) - {reading.assumed}
        warn(
            f"{subject} is read as {_MEANINGS[reading.assumed]} That is no Gray code, but the other direction is. "
            f"If it lists {_MEANINGS[other]}, write {entry_with({'lists': other})}. "
            f"If not, lists: {reading.assumed} turns this warning off."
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
