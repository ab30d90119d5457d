"""What every representation offers, and how a config entry names one."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import Annotated, ClassVar

from gamo_cli.reading.definitions import Definition, Registry
from gamo_cli.reading.fields import Choice, is_list, plain_name
from gamo_cli.reading.places import Place
from gamo_cli.reading.yaml_reader import read_yaml
from gamo_cli.representations.codes import Code
from gamo_cli.representations.spares import SPARE_RULES
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError


class Representation(Definition):
    max_bits: ClassVar[int] = limits.TABLE_BITS
    bijective: ClassVar[bool] = True
    later_keys = ("spare",)

    spare: Annotated[str, Choice(*SPARE_RULES)] = "scale"

    @property
    def spare_rule(self) -> str:
        return self.spare

    @property
    def native_step(self) -> str | None:
        """How a variable steps, if there is no encoding."""
        return None

    @property
    def has_own_shifts(self) -> bool:
        """Whether each run shifts the phenotypes by amounts of its own."""
        return False

    def spare_if_set(self) -> dict[str, str]:
        return {} if self.spare == "scale" else {"spare": self.spare}

    def own_bits(self) -> int | None:
        """The width, if it has only one."""
        return None

    def gene_bits(self, bits: int) -> int:
        """The length of one variable's genotype."""
        return bits

    def genome_bits(self, widths: Iterable[int]) -> int:
        return sum(map(self.gene_bits, widths))

    def check_bits(self, bits: int) -> None:
        if self.own_bits() not in (None, bits):
            raise InputError(f"'{self.title}' is a table for {self.own_bits()} bits, not {bits}")
        if bits > self.max_bits:
            advice = f" sb and brg work to {limits.BITS}." if bits <= limits.BITS else ""
            raise InputError(f"'{self.title}' works to {self.max_bits} bits a variable, not {bits}.{advice}")

    def code(self, bits: int) -> Code:
        raise NotImplementedError

    def for_widths(self, widths: Iterable[int]) -> "Representation":
        """All that a problem with these widths needs of it, in a form that any worker can take."""
        return self

    def redrawn(self, draw: int) -> "Representation | None":
        """Another of its kind, fixed by `draw`; None if there is only one."""
        return None

    def phases(self) -> Iterator[tuple["Representation", int | None]]:
        """Each representation that a run uses, with the last generation made under it (None: to the end)."""
        yield self, None


class RepresentationRegistry(Registry[Representation]):
    shorthand_schemas = (
        {"type": "string", "pattern": "[./]", "description": "A table file, or a function as my_code.py:decode."},
        {"type": "array", "items": {"type": "integer"}, "minItems": 2, "description": "A table."},
    )

    def parse_flag(self, text: str) -> Representation:
        """What follows --rep."""
        return self.parse(read_yaml(text, lambda line: "--rep") if text.startswith("{") else text, Place("--rep"))

    def shorthand(self, entry: object) -> object:
        if isinstance(entry, Code):
            spare: dict[str, object] = {} if entry.spare == "scale" else {"spare": entry.spare}
            if not entry.bijective:
                return {"name": "unary"} | spare
            return {"table": entry.table, "lists": "phenotypes", "label": entry.title} | spare
        if callable(entry) or (isinstance(entry, str) and re.search(r"\.(py|ipynb) *(:[\w. ]*)?$", entry)):
            return {"function": entry}
        if is_list(entry) or (isinstance(entry, str) and entry.lstrip().startswith("[")):
            return {"table": entry}
        if isinstance(entry, os.PathLike):
            return {"file": os.fspath(entry)}
        is_other_text = isinstance(entry, str) and plain_name(entry) not in self.named()
        if is_other_text and (set(str(entry)) & set("./\\") or os.path.isfile(str(entry))):
            return {"file": entry}
        return super().shorthand(entry)


REPRESENTATIONS = RepresentationRegistry("representation")
