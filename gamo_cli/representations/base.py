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
from gamo_cli.representations.spares import DEFAULT_SPARE_RULE, SPARE_RULES
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError

# my_code.py:decode. A bare my_code.py and a notebook match too, so that the error is about functions and not tables.
_FUNCTION_REFERENCE = re.compile(r"\.(py|ipynb) *(:[\w. ]*)?$")
_PATH_CHARACTERS = frozenset("./\\")


class Representation(Definition):
    """A way to write a variable as bits, as a config gives it. `code(bits)` is its mapping at one width."""

    max_bits: ClassVar[int] = limits.TABLE_BITS
    bijective: ClassVar[bool] = True
    is_encoding: ClassVar[bool] = True  # if not, operators move a variable from level to level, by `native_step`
    later_keys = ("spare",)

    spare: Annotated[str, Choice(*SPARE_RULES)] = DEFAULT_SPARE_RULE

    @classmethod
    def is_drawn(cls, bits: int, has_seed: bool) -> bool:
        """Say whether this kind's table at this width is one random draw of many. `has_seed`: the entry gives one."""
        return False

    @property
    def spare_rule(self) -> str:
        """The key in SPARE_RULES that turns its phenotypes into levels."""
        return self.spare

    @property
    def native_step(self) -> str | None:
        """How a variable steps, if there is no encoding."""
        return None

    @property
    def has_shifts_per_run(self) -> bool:
        """Whether each run shifts the phenotypes by amounts of its own."""
        return False

    def spare_if_set(self) -> dict[str, str]:
        """Return the entry's `spare` key, or no key if it is at its default."""
        return _spare_key(self.spare)

    def fixed_bits(self) -> int | None:
        """Return its width, if it has only one."""
        return None

    def gene_bits(self, bits: int) -> int:
        """Return the length of the genotype of a variable that is `bits` wide."""
        return bits

    def genome_bits(self, widths: Iterable[int]) -> int:
        """Return the length of the genome of variables of these widths."""
        return sum(map(self.gene_bits, widths))

    def check_bits(self, bits: int) -> None:
        """Check that it has a code of this width."""
        if self.fixed_bits() not in (None, bits):
            raise InputError(f"'{self.title}' is a table for {self.fixed_bits()} bits, not {bits}")
        if bits > self.max_bits:
            message = f"'{self.title}' works to {self.max_bits} bits a variable, not {bits}."
            if bits <= limits.BITS:
                message += f" sb and brg work to {limits.BITS}."
            raise InputError(message)

    def code(self, bits: int) -> Code:
        """Return its mapping from genotypes to phenotypes at this width."""
        raise NotImplementedError

    def for_widths(self, widths: Iterable[int]) -> "Representation":
        """Return all that a problem with these widths needs of it, in a form that any worker can take."""
        return self

    def redrawn(self, draw: int) -> "Representation | None":
        """Return another of its kind, fixed by `draw`, or None if there is only one."""
        return None

    def phases(self) -> Iterator[tuple["Representation", int | None]]:
        """Yield each representation that a run uses, with the last generation made under it (None: to the end)."""
        yield self, None


class RepresentationRegistry(Registry[Representation]):
    """The kinds of representation. Besides a name, a bare entry may be a file, a function or a table."""

    shorthand_schemas = (
        {"type": "string", "pattern": "[./]", "description": "A table file, or a function as my_code.py:decode."},
        {"type": "array", "items": {"type": "integer"}, "minItems": 2, "description": "A table."},
    )

    def parse_flag(self, text: str) -> Representation:
        """Return the representation that the text after --rep names."""
        entry = read_yaml(text, lambda line: "--rep") if text.startswith("{") else text
        return self.parse(entry, Place("--rep"))

    def shorthand(self, entry: object) -> object:
        if isinstance(entry, Code):
            return _entry_of(entry)
        if callable(entry):
            return {"function": entry}
        if is_list(entry):
            return {"table": entry}
        if isinstance(entry, os.PathLike):
            return {"file": os.fspath(entry)}
        if isinstance(entry, str):
            return {self._key_for(entry): entry}
        return entry

    def _key_for(self, text: str) -> str:
        """Return the key that a bare piece of text is the value of."""
        if _FUNCTION_REFERENCE.search(text):
            return "function"
        if text.lstrip().startswith("["):
            return "table"
        if plain_name(text) in self.named():
            return "name"
        if _PATH_CHARACTERS.intersection(text) or os.path.isfile(text):
            return "file"
        return "name"  # an unknown one, for which the error suggests the nearest


def _entry_of(code: Code) -> dict[str, object]:
    """Return the config entry that gives this code."""
    if not code.bijective:
        return {"name": "unary", **_spare_key(code.spare)}
    return {"table": code.table, "lists": "phenotypes", "label": code.title, **_spare_key(code.spare)}


def _spare_key(rule: str) -> dict[str, str]:
    return {} if rule == DEFAULT_SPARE_RULE else {"spare": rule}


REPRESENTATIONS = RepresentationRegistry("representation")
