"""An exported file's `call`, which calls the user's function as gamo does."""

import keyword
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gamo_cli.export.call_forms import CallForm, CallForms
from gamo_cli.export.literals import INDENT, bracketed, literal
from gamo_cli.export.variables import named_variables
from gamo_cli.objective.calling.signatures import RNG
from gamo_cli.objective.calling.special_arrays import PythonFlags
from gamo_cli.objective.calling.ways import PointForm, Way
from gamo_cli.objective.problem import UserFunction
from gamo_cli.problems import Problem

_FIRST = ""  # in place of a name, for the first argument if that holds several variables
_MANNERS = {
    PointForm.PLAIN: "by itself",
    PointForm.ROW: "as a batch of one row",
    PointForm.NUMBER: "as a bare number",
    PointForm.LISTS: "with a list for each array",
}


@dataclass(frozen=True)
class CallSource:
    """What depends on the user's function."""

    constants: list[str]
    functions: list[str]
    choices: dict[str, str]  # among the functions of standalone/


def call_source(problem: Problem, call_forms: CallForms) -> CallSource:
    """Return the source of `call`, of any other forms of it, and of their constants."""
    on_error = "infeasible" if problem.survives_failures else "stop"
    constants = [f"ON_ERROR = {literal(on_error)}", f"NOISY = {call_forms.is_noisy}"]
    if isinstance(problem, UserFunction) and problem.has_constraints:
        constants.append(f"MARGIN = {literal(problem.margin or 0)}  # added to each constraint")
    choices = {
        "result_at": "result_of_one_call",
        "cost_of_result": "cost_of_pair" if problem.has_constraints else "cost_of_value",
    }

    writers: dict[str, _CallWriter] = {}  # by their calls, since two forms may come to the same
    for form in call_forms.forms:
        writer = _CallWriter(problem, form)
        writers.setdefault(writer.statement(), writer)
    names = ["call", *(f"call_{number}" for number in range(2, len(writers) + 1))]
    functions = [writer.definition(name) for name, writer in zip(names, writers.values(), strict=True)]
    if len(names) > 1:
        functions.append(f"CALLS = [{', '.join(names)}]  # search keeps to the first that works")
        choices["result_at"] = "result_of_first_call_that_works"
    return CallSource(constants, functions, choices)


class _CallWriter:
    """Writes the source of one call, with the arguments that `Arguments.binder` makes for gamo's own."""

    def __init__(self, problem: Problem, form: CallForm) -> None:
        self._form = form
        self._in_rows = form.way.takes_rows
        self._variables = named_variables(problem)
        self._constants: Mapping[str, Any] = {}
        self._examples: dict[str, Any] = {}  # of each argument in a batch
        if isinstance(problem, UserFunction):
            self._constants = problem.arguments.constants
        if isinstance(problem, UserFunction) and not form.way.takes_lists:
            batch_way = Way(True, integers_as=form.way.integers_as, flags_as=form.way.flags_as)
            bind = problem.arguments.binder(form.in_array, batch_way)
            one_row = problem.random_points(1, seed=0).T
            positional, named = bind(one_row)
            self._examples = {_FIRST: next(iter(positional), None), **named}

    def definition(self, name: str) -> str:
        """Return the whole function."""
        lines = [
            f"def {name}(function, point, rng):",
            f'"""Call your function at a point, {_MANNERS[self._form.way.single_point_as]}."""',
            self.statement(),
        ]
        return f"\n{INDENT}".join(lines)

    def statement(self) -> str:
        """Return the line that makes the call."""
        return bracketed("return function(", self._arguments(), ")", indent=INDENT)

    def _arguments(self) -> list[str]:
        named = {name: self._variable(name) for name in self._variables if name not in self._form.in_array}
        if self._form.takes_rng:
            named[RNG] = "as_generator(rng)"
        positional = []
        if self._form.in_array or not self._variables:
            positional.append(self._first_argument())
        if not self._form.by_position:
            all_constants = ["**ARGS"] if self._constants else []
            return [*positional, *map(_by_name, named, named.values()), *all_constants]

        named |= {name: f"ARGS[{literal(name)}]" for name in self._constants}
        for name, default in self._form.by_position.items():
            positional.append(named.pop(name, literal(default)))
        return [*positional, *map(_by_name, named, named.values())]

    def _variable(self, name: str) -> str:
        value = f"point[{literal(name)}]"
        if self._variables[name].count:
            return self._sequence(value, name)
        if self._in_rows:
            return self._array("as_array", f"[{value}]", name)
        return value

    def _first_argument(self) -> str:
        values = "point"
        if self._variables:
            elements = []
            for name in self._form.in_array:
                star = "*" if self._variables[name].count else ""
                elements.append(f"{star}point[{literal(name)}]")
            values = f"[{', '.join(elements)}]"
        if self._form.way.takes_one_number:
            return f"{values}[0]"
        return self._sequence(values, _FIRST)

    def _sequence(self, values: str, name: str) -> str:
        """Return the source that turns a list of one point's values into what the function takes."""
        if self._form.way.takes_lists:
            return values
        return self._array("as_row" if self._in_rows else "as_array", values, name)

    def _array(self, maker: str, values: str, name: str) -> str:
        example = self._examples[name]
        dtype = f"U{example.itemsize // 4}" if example.dtype.kind == "U" else example.dtype.name
        array = f"{maker}({values}, {literal(dtype)})"
        if isinstance(example, PythonFlags):
            return f"{array}.view(PythonFlags)"
        return array


def _by_name(name: str, value: str) -> str:
    if name.isascii() and name.isidentifier() and not keyword.iskeyword(name):
        return f"{name}={value}"
    return f"**{{{literal(name)}: {value}}}"
