"""Making the table of one width from the user's function, which may take an array of genotypes or one at a time."""

import inspect
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gamo_cli.support import limits
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.notices import Topic, note
from gamo_cli.support.words import counted
from gamo_cli.user_code.locations import declared_signature, file_of, line_of, user_line
from gamo_cli.user_code.sources import Function
from gamo_cli.user_code.time_limit import NeverEndedError, time_limit

# A probe is a call with one genotype. There are fewer as the width grows, since each call may build a whole table.
_ENTRIES_BUILT_BY_PROBES = 2**18
_FEWEST_RANDOM_PROBES = 16
_SIZE_WITHIN_DECODE_SECONDS = 2**17  # a larger table gets more time in proportion


class DecoderError(InputError):
    """The user's function gave no table, in one of the two ways of calling it."""

    def __init__(self, message: str, call_failure: str | None = None) -> None:
        super().__init__(message)
        self.call_failure = call_failure  # if a call raised or did not end: how, whatever it was given


@dataclass(frozen=True)
class _DecoderCalls:
    """What a series of calls returned, up to the first that failed."""

    results: list[Any]
    error: DecoderError | None = None


@dataclass(frozen=True)
class _WidthArgument:
    """How the function is told the width. Both are empty if it does not ask."""

    by_position: list[int]
    by_name: dict[str, int]


class Decoder:
    """The user's function from genotype to phenotype, at one width."""

    def __init__(self, function: Function, name: str, bits: int) -> None:
        self._function = function
        self._name = name
        self._bits = bits
        self._size = 2**bits
        self._folder = Path(file_of(function)).parent
        self._first_line = line_of(function)
        self._width_argument = self._first_that_works(_width_arguments(function, bits))

    def table(self) -> Array:
        """Return the phenotype of genotype 0, 1, 2, ..., with shape (2**bits,).

        It comes from one call with an array, if that means what calls with plain integers do. Else it comes from a
        call for each genotype.
        """
        probes = self._genotypes_to_probe()
        # These stop short if the function takes only arrays.
        probed = self._call_with_each(probes, self._width_argument).results
        try:
            table = self._call_with_array()
            second_table = self._call_with_array()
        except DecoderError as array_error:
            return self._fall_back_on_integers(probes, probed, array_error)
        self._check_repeats(range(self._size), table, second_table)

        disagreement = self._disagreement(table, probes, probed)
        if disagreement is None:
            return self._checked_bijection(table)
        table = self._fall_back_on_integers(probes, probed, disagreement)
        note(Topic.CALLING, f"{disagreement} So it is called with one integer at a time.")
        return table

    def _first_that_works(self, ways: list[_WidthArgument]) -> _WidthArgument:
        """Return the first way to give the width in which a call succeeds. If none does, return the likeliest."""
        if len(ways) > 1:
            arguments: list[int | Array] = [self._size - 1, np.arange(self._size, dtype=np.int64)]
            for way, argument in itertools.product(ways, arguments):
                if self._call_with_each([argument], way).error is None:
                    return way
        return ways[0]

    def _genotypes_to_probe(self) -> list[int]:
        """Return the last genotype, the first, and a sample that is the same each time."""
        count = max(_ENTRIES_BUILT_BY_PROBES // self._size, _FEWEST_RANDOM_PROBES)
        sample = np.random.default_rng(0).permutation(self._size)[:count]
        return [self._size - 1, 0, *sample.tolist()]

    def _call_with_each(self, arguments: Sequence[int | Array], width: _WidthArgument) -> _DecoderCalls:
        """Call the function with each argument in turn, until a call raises or does not end."""
        seconds = limits.DECODE_SECONDS * max(1, self._size // _SIZE_WITHIN_DECODE_SECONDS)
        results: list[Any] = []
        try:
            with time_limit(seconds, results.__len__), np.errstate(all="ignore"):
                for argument in arguments:
                    results.append(self._function(argument, *width.by_position, **width.by_name))
        except (Exception, SystemExit, NeverEndedError) as error:
            if isinstance(error, NeverEndedError):
                failure = f"had not ended after {seconds:g} s."
            else:
                failure = f"raised {type(error).__name__}: {error}"
            given = "an array" if np.ndim(argument) else f"genotype {argument}"
            message = self._message(f"was given {given}, and {failure}", user_line(error, self._folder))
            return _DecoderCalls(results, DecoderError(message, failure))
        return _DecoderCalls(results)

    def _call_with_array(self) -> Array:
        """Return what the function makes of an array of all genotypes, which must be as many integers."""
        calls = self._call_with_each([np.arange(self._size, dtype=np.int64)], self._width_argument)
        if calls.error is not None:
            raise calls.error
        [returned] = calls.results
        try:
            table = np.array(returned)
        except (ValueError, TypeError, RuntimeError):  # such as lists of different lengths
            table = np.array(None)
        if table.shape != (self._size,) or table.dtype.kind not in "iu":
            shown = f"{table.dtype} of shape {table.shape}" if table.ndim else _describe(returned)
            raise self._error(f"was given an array, and returned {shown}. Expected integers of shape ({self._size},).")
        return table

    def _disagreement(self, table: Array, probes: list[int], probed: list[Any]) -> DecoderError | None:
        """Return the fault of a table made from an array, if a call with one genotype gave another phenotype."""
        for genotype, phenotype in zip(probes, probed, strict=False):
            if _is_integer(phenotype) and phenotype != table[genotype]:
                return self._error(
                    f"gives genotype {genotype} the phenotype {table[genotype]} in an array, but {phenotype} alone."
                )
        return None

    def _fall_back_on_integers(self, probes: list[int], probed: list[Any], array_error: DecoderError) -> Array:
        """Return the table from a call for each genotype.

        If this fails too, both faults are told, since the function may have been written for either way.
        """
        try:
            table = self._call_with_integers()
            self._check_repeats(probes, probed, table[probes])
            return self._checked_bijection(table)
        except DecoderError as error:
            if error.call_failure is not None and error.call_failure == array_error.call_failure:
                raise error from None
            raise InputError(f"{error}\n{array_error}") from None

    def _call_with_integers(self) -> Array:
        """Return what the function makes of each genotype alone, as Python's integers, which may not fit 64 bits."""
        calls = self._call_with_each(range(self._size), self._width_argument)
        for genotype, returned in enumerate(calls.results):
            if not _is_integer(returned):
                raise self._error(
                    f"was given genotype {genotype}, and returned {_describe(returned)}. Expected an integer."
                )
        if calls.error is not None:
            raise calls.error
        return np.array([int(phenotype) for phenotype in calls.results], dtype=object)

    def _check_repeats(self, genotypes: Sequence[int], earlier: Array | list[Any], later: Array) -> None:
        """Check that each genotype got the same phenotype both times."""
        for genotype, first, second in zip(genotypes, earlier, later, strict=False):
            if not _is_integer(first) or first != second:
                raise self._error(
                    f"gave genotype {genotype} the phenotype {first}, and then {second}. Expected the same each time. "
                    "Seed any random numbers inside the function."
                )

    def _checked_bijection(self, table: Array) -> Array:
        """Return the table as 64-bit integers, if it holds each phenotype once."""
        expected = f"Expected each phenotype from 0 to {self._size - 1} once."
        outside = np.flatnonzero((table < 0) | (table >= self._size))
        if outside.size:
            raise self._error(f"gives genotype {outside[0]} the phenotype {table[outside[0]]}. {expected}")
        table = table.astype(np.int64)
        counts = np.bincount(table)
        if counts.max() > 1:
            first, second = np.flatnonzero(table == counts.argmax())[:2]
            raise self._error(f"gives both genotypes {first} and {second} the phenotype {table[first]}. {expected}")
        return table

    def _error(self, what_it_did: str) -> DecoderError:
        return DecoderError(self._message(what_it_did))

    def _message(self, what_it_did: str, line: str | None = None) -> str:
        return f"{line or self._first_line}: at {counted(self._bits, 'bit')}, '{self._name}' {what_it_did}"


def _width_arguments(function: Function, bits: int) -> list[_WidthArgument]:
    """Return the ways in which the function may take the width, likeliest first.

    The width goes to a later parameter named bits, or else to a second one that has no default. There are several
    ways only for a wrapper, which may hide the parameters, or take none by name.
    """
    not_at_all = _WidthArgument(by_position=[], by_name={})
    by_position = _WidthArgument(by_position=[bits], by_name={})
    by_name = _WidthArgument(by_position=[], by_name={"bits": bits})

    signature = declared_signature(function)
    parameters = [] if signature is None else list(signature.parameters.values())
    for parameter in parameters[1:]:
        if parameter.name == "bits" and parameter.kind != parameter.POSITIONAL_ONLY:
            may_need_position = hasattr(function, "__wrapped__") and parameter is parameters[1]
            return [by_name, by_position] if may_need_position else [by_name]
    if not parameters or parameters[0].kind == inspect.Parameter.VAR_POSITIONAL:
        return [not_at_all, by_name, by_position]
    if len(parameters) > 1 and _is_required_by_position(parameters[1]):
        return [by_position]
    return [not_at_all]


def _is_required_by_position(parameter: inspect.Parameter) -> bool:
    is_positional = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
    return is_positional and parameter.default is parameter.empty


def _is_integer(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and isinstance(value[()], int | np.integer)
    return isinstance(value, int | np.integer)


def _describe(returned: object) -> str:
    return "None (is a return missing?)" if returned is None else brief(returned)
