"""The user's own tables, in the config or in a file."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PrivateAttr, ValidationInfo, model_validator

from gamo_cli.reading.fields import Kind, Text, is_list
from gamo_cli.reading.text import find_file
from gamo_cli.representations.base import Representation
from gamo_cli.representations.codes import Code, TableCode
from gamo_cli.representations.table_files import read_table_file, read_table_text
from gamo_cli.representations.tables import Column, table_from_columns
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, ParameterError, brief
from gamo_cli.support.hashing import digest
from gamo_cli.support.paths import relative_path


class Phenotypes(Kind):
    scalar = False

    def read(self, value: Any) -> list[int]:
        if isinstance(value, str):
            return read_table_text(value).tolist()
        if not is_list(value):
            raise InputError(f"expected a list such as [0, 1, 3, 2], got {brief(value)}")
        if len(value) > 2**limits.INLINE_TABLE_BITS:
            raise InputError(f"a table in a config works to {limits.INLINE_TABLE_BITS} bits. Use a file.")
        return table_from_columns(Column.of_entries(value)).tolist()

    def json_schema(self) -> dict[str, Any]:
        return {"type": "array", "items": {"type": "integer", "minimum": 0}, "minItems": 2}


class UserTable(Representation):
    keyed = True

    _code: TableCode = PrivateAttr()

    def own_bits(self) -> int:
        return self._code.bits

    def code(self, bits: int) -> Code:
        return self._code

    def identity(self) -> dict[str, Any]:
        # The content alone, so that a table gives the same runs from any file or from the config.
        return {"table": digest(self._code.table.astype("<i8").tobytes()), **self.spare_if_set()}


class InlineTable(UserTable):
    """Your own code: the phenotype of genotype 0, 1, 2, ..."""

    name = "table"

    table: Annotated[list[int], Phenotypes()]

    @model_validator(mode="after")
    def _build(self) -> "InlineTable":
        self._code = TableCode(np.array(self.table))
        return self


class TableFile(UserTable):
    """Your own code, from a CSV, text or JSON file."""

    name = "file"

    file: Annotated[str, Text()]

    _path: Path = PrivateAttr()

    @model_validator(mode="after")
    def _read(self, info: ValidationInfo) -> "TableFile":
        try:
            self._path = find_file(self.file, info.context.folder if info.context else Path())
            self._code = TableCode(read_table_file(self._path))
        except InputError as error:
            raise ParameterError("file", str(error)) from None
        return self

    def default_title(self) -> str:
        return Path(self.file.replace("\\", "/")).stem

    def as_config(self, folder: Path) -> dict[str, Any]:
        return {"file": relative_path(self._path, folder), "label": self.title, **self.spare_if_set()}
