"""Making the table of one width from the user's function."""

import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.notices import Topic, note
from gamo_cli.user_code.advice import file_of, line_of, user_line
from gamo_cli.user_code.sources import Function
from gamo_cli.user_code.time_limit import NeverEndedError, time_limit


class Decoder:
    def __init__(self, function: Function, name: str, bits: int) -> None:
        self._function, self._name, self._bits = function, name, bits
        self._bits_in_place, self._bits_by_name = _ways_to_give(function, bits)
        self._folder, self._line = Path(file_of(function)).parent, line_of(function)

    def table(self) -> Array:
        """From an array if that means what plain integers do, and else from one genotype at a time."""
        size = 2**self._bits
        # Fewer as the width grows, since the function may build a whole table at each call.
        probes = [size - 1, 0, *np.random.default_rng(0).permutation(size)[: max(2**18 // size, 16)].tolist()]
        plain, _ = self._results(probes)
        try:
            table, again = self._of_array(), self._of_array()
        except InputError as error:
            return self._of_integers(probes, plain, str(error))
        self._check_repeats(range(size), table, again)
        for genotype, value in zip(probes, plain, strict=False):
            if _is_integer(value) and value != table[genotype]:
                differs = f"gives genotype {genotype} the phenotype {table[genotype]} in an array, but {value} alone."
                table = self._of_integers(probes, plain, str(self._fault(differs)))
                note(Topic.CALLING, f"{self._fault(differs)} So it is called with one integer at a time.")
                return table
        return self._bijection(table)

    def _results(self, inputs: Sequence[Any]) -> tuple[list[Any], InputError | None]:
        """Up to the first call that fails."""
        results: list[Any] = []
        seconds = limits.DECODE_SECONDS * max(1, 2**self._bits // 2**17)
        try:
            with time_limit(seconds, results.__len__), np.errstate(all="ignore"):
                for given in inputs:
                    results.append(self._function(given, *self._bits_in_place, **self._bits_by_name))
        except (Exception, SystemExit, NeverEndedError) as error:
            what = f"raised {type(error).__name__}: {error}"
            what = f"had not ended after {seconds:g} s." if isinstance(error, NeverEndedError) else what
            shown = "an array" if np.ndim(given) else f"genotype {given}"
            return results, self._fault(f"was given {shown}, and {what}", user_line(error, self._folder))
        return results, None

    def _of_array(self) -> Array:
        size = 2**self._bits
        results, fault = self._results([np.arange(size, dtype=np.int64)])
        if fault:
            raise fault
        try:
            table = np.array(results[0])
        except (ValueError, TypeError, RuntimeError):
            table = np.array(None)
        if table.shape != (size,) or table.dtype.kind not in "iu":
            came = f"{table.dtype} of shape {table.shape}" if table.ndim else _shown(results[0])
            raise self._fault(f"was given an array, and returned {came}. Expected integers of shape ({size},).")
        return table

    def _of_integers(self, probes: list[int], earlier: list[Any], fault_of_array: str) -> Array:
        """If this fails too, both faults are told, since the function may have been written for either way."""
        values, fault = self._results(range(2**self._bits))
        try:
            for genotype, value in enumerate(values):
                if not _is_integer(value):
                    came = _shown(value)
                    raise self._fault(f"was given genotype {genotype}, and returned {came}. Expected an integer.")
            if fault:
                raise fault
            table = np.array([int(value) for value in values], dtype=object)  # they may not fit 64 bits
            self._check_repeats(probes, earlier, table[probes])
            return self._bijection(table)
        except InputError as error:
            is_same = str(error).partition(", and ")[2] == fault_of_array.partition(", and ")[2] != ""
            raise (error if is_same else InputError(f"{error}\n{fault_of_array}")) from None

    def _check_repeats(self, genotypes: Sequence[int], first: Array | list[Any], second: Array) -> None:
        for genotype, one, other in zip(genotypes, first, second, strict=False):
            if not _is_integer(one) or one != other:
                raise self._fault(
                    f"gave genotype {genotype} the phenotype {one}, and then {other}. Expected the same each time. "
                    "Seed any random numbers inside the function."
                )

    def _bijection(self, table: Array) -> Array:
        expected = f"Expected each phenotype from 0 to {len(table) - 1} once."
        if (outside := np.flatnonzero((table < 0) | (table >= len(table)))).size:
            raise self._fault(f"gives genotype {outside[0]} the phenotype {table[outside[0]]}. {expected}")
        table = table.astype(np.int64)
        if (counts := np.bincount(table)).max() > 1:
            first, second = np.flatnonzero(table == counts.argmax())[:2]
            raise self._fault(f"gives both genotypes {first} and {second} the phenotype {table[first]}. {expected}")
        return table

    def _fault(self, what: str, line: str | None = None) -> InputError:
        return InputError(f"{line or self._line}: at {self._bits} bit{'s' * (self._bits > 1)}, '{self._name}' {what}")


def _ways_to_give(function: Function, bits: int) -> tuple[list[int], dict[str, int]]:
    """The width goes to a later parameter named bits, or else to a second one that has no default."""
    try:
        later = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):
        return [], {}
    if any(own.name == "bits" and own.kind != own.POSITIONAL_ONLY for own in later):
        return [], {"bits": bits}
    return [bits for own in later[:1] if own.default is own.empty and own.kind < own.VAR_POSITIONAL], {}


def _is_integer(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "iu"
    return isinstance(value, int | np.integer)


def _shown(value: object) -> str:
    return "None (is a return missing?)" if value is None else brief(value)
