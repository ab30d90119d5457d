"""Reading a function's parameters from the text of its file, which is not run."""

import ast
from inspect import Parameter, Signature

from gamo_cli.user_code.sources import FileSource, Source


def written_signature(source: Source) -> Signature | None:
    """Return the parameters of the function's `def`, or None if its file has no single one.

    A default that is not a plain literal is given as `...`.
    """
    if not isinstance(source, FileSource):
        return None
    [text] = [file.text for file in source.program.files if file.name == source.program.main]
    statements = ast.parse(text).body
    owner, _, name = source.name.rpartition(".")
    if owner:
        classes = [statement for statement in statements if isinstance(statement, ast.ClassDef)]
        statements = [statement for definition in classes for statement in definition.body]
    definitions = [found for found in statements if isinstance(found, ast.FunctionDef) and found.name == name]
    if len(definitions) != 1:
        return None
    parameters = _parameters_of(definitions[0].args)
    if owner and "staticmethod" not in map(ast.unparse, definitions[0].decorator_list):
        parameters = parameters[1:]  # self, or cls
    return Signature(parameters)


def _parameters_of(arguments: ast.arguments) -> list[Parameter]:
    parameters = [Parameter(argument.arg, Parameter.POSITIONAL_ONLY) for argument in arguments.posonlyargs]
    parameters += [Parameter(argument.arg, Parameter.POSITIONAL_OR_KEYWORD) for argument in arguments.args]
    for place, default in enumerate(arguments.defaults, start=len(parameters) - len(arguments.defaults)):
        parameters[place] = parameters[place].replace(default=_value_of(default))
    if arguments.vararg:
        parameters.append(Parameter(arguments.vararg.arg, Parameter.VAR_POSITIONAL))
    for argument, keyword_default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        parameters.append(Parameter(argument.arg, Parameter.KEYWORD_ONLY, default=_value_of(keyword_default)))
    if arguments.kwarg:
        parameters.append(Parameter(arguments.kwarg.arg, Parameter.VAR_KEYWORD))
    return parameters


def _value_of(default: ast.expr | None) -> object:
    if default is None:
        return Parameter.empty
    try:
        return ast.literal_eval(default)
    except ValueError:
        return ...
