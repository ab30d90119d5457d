"""Turning points into the arguments that a user's function asks for, and into words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gamo_cli.objective.calling.ways import IntegerForm, Way
from gamo_cli.problems.variables import Variable, places_of, shown_value
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import first_few

MOST_NAMES_SHOWN = 40

CallArguments = tuple[tuple[Any, ...], Mapping[str, Any]]  # the positional ones, and those passed by name
Bind = Callable[[Array], CallArguments]  # it takes one point, (variables,), or a batch, (n, variables)


@dataclass(frozen=True)
class Arguments:
    """What the config says that a function takes."""

    variables: Mapping[str, Variable]  # empty if they have no names
    constants: Mapping[str, Any]

    def shown(self, point: Array) -> str:
        """Return a point, (variables,), as a message quotes it: "depth = 3, rate = 0.1"."""
        if not self.variables:
            return str(point.tolist())
        parts = []
        for name, places in list(places_of(self.variables).items())[:MOST_NAMES_SHOWN]:
            variable = self.variables[name]
            values = [variable.value(point.item(place)) for place in places]
            parts.append(f"{name} = {shown_value(values if variable.count else values[0])}")
        if len(self.variables) > MOST_NAMES_SHOWN:
            parts.append("...")
        return ", ".join(parts)

    def signature_to_write(self, function_name: str) -> str:
        """Return the first line of a function that takes every variable and constant by name."""
        return f"def {function_name}({first_few([*self.variables, *self.constants], MOST_NAMES_SHOWN)}):"

    def binder(self, in_array: list[str], way: Way) -> Bind:
        """Return the function that makes a call's arguments. They are copies, which the call may change.

        `in_array` names the variables that go together as the first argument.
        """
        if self.variables:
            return self._binder_of_named(in_array, way)
        constants = self.constants
        if way.takes_one_number:
            return lambda x: ((x.item(),), constants)
        if way.takes_lists:
            return lambda x: ((x.tolist(),), constants)
        convert_array = way.array_converter()
        return lambda x: ((convert_array(x.copy()),), constants)

    def _binder_of_named(self, in_array: list[str], way: Way) -> Bind:
        # `bind` runs for every call, so all that does not depend on the point is found here.
        constants = dict(self.constants)
        convert_array = way.array_converter()
        convert_value = way.value_converter()
        takes_one_number = way.takes_one_number
        has_ordinary_integers = way.integers_as is IntegerForm.INT64
        names_in_array = set(in_array)
        together: list[tuple[Variable, slice]] = []
        by_name: list[tuple[str, Variable, slice]] = []
        for name, places in places_of(self.variables).items():
            span = slice(places.start, places.stop)
            if name in names_in_array:
                together.append((self.variables[name], span))
            else:
                by_name.append((name, self.variables[name], span))

        def argument(x: Array, variable: Variable, span: slice) -> Any:
            if variable.count:
                return convert_array(variable.values(x[..., span]))
            if x.ndim == 2:
                return convert_array(variable.values(x[..., span.start]))
            return convert_value(variable.value(x.item(span.start)))

        def bind(x: Array) -> CallArguments:
            named = {name: argument(x, variable, span) for name, variable, span in by_name} | constants
            if not together:
                return (), named
            array = np.concatenate([variable.values(x[..., span]) for variable, span in together], axis=-1)
            if takes_one_number:
                return (convert_value(array.item()),), named
            return (convert_array(array),), named

        def as_list(x: Array, variable: Variable, span: slice) -> list[Any]:
            if has_ordinary_integers and not variable.choice:
                return variable.values(x[span]).tolist()
            return [convert_value(variable.value(point)) for point in x[span].tolist()]

        def bind_lists(x: Array) -> CallArguments:
            named = dict(constants)
            for name, variable, span in by_name:
                named[name] = as_list(x, variable, span) if variable.count else argument(x, variable, span)
            if not together:
                return (), named
            return ([value for variable, span in together for value in as_list(x, variable, span)],), named

        return bind_lists if way.takes_lists else bind
