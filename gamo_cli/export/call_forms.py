"""The forms in which an exported file may call the user's function: as its trial finds, or as its text suggests."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from inspect import Signature
from typing import Any

from gamo_cli.objective.calling.signatures import (
    RNG,
    Passing,
    assumed_signature,
    match_signature,
    passed_by_position,
    possible_passings,
)
from gamo_cli.objective.calling.ways import BARE_NUMBERS, BATCHES, LISTS, PLAIN_POINTS, FlagForm, PointForm, Way
from gamo_cli.objective.problem import UserFunction
from gamo_cli.problems import Problem
from gamo_cli.support.errors import InputError
from gamo_cli.user_code.written_signatures import written_signature


@dataclass(frozen=True)
class CallForm:
    """How a function takes its arguments."""

    way: Way
    in_array: list[str] = field(default_factory=list)  # the named variables that go together as its first argument
    by_position: Mapping[str, Any] = field(default_factory=dict)  # its later positional-only names, with defaults
    takes_rng: bool = False


@dataclass(frozen=True)
class CallForms:
    """The forms that a search tries, in order. It keeps to the first that works."""

    forms: list[CallForm]
    is_noisy: bool
    has_unknown_parameters: bool = False  # its file does not show them
    has_unchecked_integers: bool = False  # it gets arrays of them, which could overflow


def forms_of_built_in(problem: Problem) -> CallForms:
    """Return the form for a function that takes the place of a built-in problem, which is a list."""
    return CallForms([CallForm(LISTS)], problem.noisy)


def tried_forms(problem: UserFunction) -> CallForms:
    """Return the forms that the function's trial has found.

    A function that works both ways gets plain values, which need no numpy, and arrays only where those fail.
    """
    with problem.objective.loaded() as caller:
        form = _form_of(problem, caller.way.one_by_one(), caller.signature, caller.in_array)
    forms = [form]
    if caller.way.in_batches and _gets_plain_values(problem, form):
        forms.append(replace(form, way=replace(form.way, single_point_as=PointForm.ROW)))
    return CallForms(forms, problem.noisy)


def written_forms(problem: UserFunction) -> CallForms:
    """Return the forms that the config and the function's text allow, without running it."""
    signature = written_signature(problem.function)
    forms = _forms_under(problem, signature) if signature else []
    has_unknown_parameters = not forms  # or a decorator has changed them
    if has_unknown_parameters:
        forms = _forms_under(problem, assumed_signature(Passing.BY_NAME, problem.arguments))
        forms += _forms_under(problem, assumed_signature(Passing.TOGETHER, problem.arguments))
    first = forms[0]
    has_integer_arrays = not first.way.takes_lists and any(
        variable.is_whole and (variable.count or name in first.in_array or first.way.takes_rows)
        for name, variable in problem.named.items()
    )
    return CallForms(forms, first.takes_rng, has_unknown_parameters, has_integer_arrays)


def _forms_under(problem: UserFunction, signature: Signature) -> list[CallForm]:
    """Return the forms that a signature allows, which are none if the config does not fit it."""
    arguments = problem.arguments
    signatures = [assumed_signature(passing, arguments) for passing in possible_passings(signature, arguments)]
    forms = []
    for candidate in signatures or [signature]:
        try:
            in_array = match_signature(arguments, candidate, problem.function.name, heading="")
        except InputError:
            continue
        forms += [_form_of(problem, way, candidate, in_array) for way in _ways_allowed(problem, in_array)]
    return forms


def _ways_allowed(problem: UserFunction, in_array: list[str]) -> list[Way]:
    """Return the ways that the config allows. The first is what a function means, if it works."""
    written = problem.way_as_written
    if written.as_lists:
        return [LISTS]
    if written.vectorized:
        return [BATCHES]
    ways = [replace(PLAIN_POINTS, flags_as=FlagForm.PYTHON)]
    if written.vectorized is None:
        ways.append(BATCHES)
    if len(problem.widths) == 1 and (in_array or not problem.named):
        ways.append(BARE_NUMBERS)
    if written.as_lists is None:
        ways.append(LISTS)
    return ways


def _form_of(problem: UserFunction, way: Way, signature: Signature, in_array: list[str]) -> CallForm:
    parameters = list(signature.parameters.values())
    if in_array or not problem.named:
        parameters = parameters[1:]
    by_position = passed_by_position(parameters, problem.arguments)
    defaults = {parameter.name: parameter.default for parameter in by_position}
    return CallForm(way, in_array, defaults, takes_rng=RNG in signature.parameters)


def _gets_plain_values(problem: UserFunction, form: CallForm) -> bool:
    if form.way.takes_rows:
        return False
    return any(not variable.count and name not in form.in_array for name, variable in problem.named.items())
