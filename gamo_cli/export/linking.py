"""Taking from the modules of standalone/ the text of the definitions that one file needs."""

import ast
import inspect
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType

from gamo_cli.export.standalone import (
    arrays,
    chc,
    cma,
    codes,
    costs,
    de,
    genetic,
    genomes,
    points,
    searching,
    values,
    walks,
)
from gamo_cli.objective.calling import special_arrays

# A file has their definitions in this order.
_MODULES = (values, searching, walks, genetic, chc, de, cma, genomes, points, codes, costs, arrays, special_arrays)


@dataclass(frozen=True)
class Excerpt:
    """A function, a class or a constant, as its module has it."""

    name: str
    text: str
    module: ModuleType
    uses: frozenset[str]  # the names in its code
    imports: frozenset[str]  # the statements that it needs


def excerpts_for(names: Iterable[str], choices: Mapping[str, str]) -> list[Excerpt]:
    """Return the definitions of these names, and of all that they use. Names that no module defines are passed over.

    `choices` has the function that takes each name which is open to choice, as in {"decode": "decode_bits"}.
    """
    available = _all_excerpts()
    needed = set()
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        name = choices.get(name, name)
        if name in available and name not in needed:
            needed.add(name)
            waiting += available[name].uses
    new_names = {chosen: name for name, chosen in choices.items()}
    return [_renamed(excerpt, new_names) for name, excerpt in available.items() if name in needed]


def import_lines(excerpts: Iterable[Excerpt]) -> str:
    """Return the imports of these excerpts: the standard library's, and then any of numpy."""
    statements = sorted({statement for excerpt in excerpts for statement in excerpt.imports})
    standard = [statement for statement in statements if statement.split()[1].split(".")[0] in sys.stdlib_module_names]
    standard.sort(key=lambda statement: statement.startswith("from"))
    others = [statement for statement in statements if statement not in standard]
    groups = [["from __future__ import annotations"], standard, others]  # which lets the file run on an older Python
    return "\n\n".join("\n".join(group) for group in groups if group)


def names_in(code: ast.AST) -> frozenset[str]:
    """Return the names that the code uses. Those in its strings and comments do not count."""
    return frozenset(node.id for node in ast.walk(code) if isinstance(node, ast.Name))


def _renamed(excerpt: Excerpt, new_names: Mapping[str, str]) -> Excerpt:
    return replace(excerpt, text=re.sub(r"\w+", lambda word: new_names.get(word[0], word[0]), excerpt.text))


@cache
def _all_excerpts() -> dict[str, Excerpt]:
    excerpts: dict[str, Excerpt] = {}
    for module in _MODULES:
        for excerpt in _excerpts_of(module):
            assert excerpt.name not in excerpts, f"two modules define {excerpt.name}"
            excerpts[excerpt.name] = excerpt
    return excerpts


def _excerpts_of(module: ModuleType) -> Iterator[Excerpt]:
    source = inspect.getsource(module)
    lines = source.splitlines()
    statements = ast.parse(source).body
    imports = dict(_outside_imports(statements))
    for statement in statements:
        name = _name_defined_by(statement)
        if name:
            text = "\n".join(lines[statement.lineno - 1 : statement.end_lineno])
            uses = names_in(statement)
            yield Excerpt(name, text, module, uses, frozenset(imports[used] for used in uses & imports.keys()))


def _name_defined_by(statement: ast.stmt) -> str | None:
    """Return the name of a function, a class or a constant. A line that marks a choice defines none."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return statement.name
    if isinstance(statement, ast.Assign) and not isinstance(statement.value, ast.Name):
        return ast.unparse(statement.targets[0])
    if isinstance(statement, ast.AnnAssign):
        return ast.unparse(statement.target)
    return None


def _outside_imports(statements: list[ast.stmt]) -> Iterator[tuple[str, str]]:
    """Yield each name that is imported from outside gamo, with a statement that imports it alone."""
    for statement in statements:
        if isinstance(statement, ast.Import):
            for alias in statement.names:
                yield alias.asname or alias.name, f"import {ast.unparse(alias)}"
        elif isinstance(statement, ast.ImportFrom) and not str(statement.module).startswith("gamo_cli"):
            for alias in statement.names:
                yield alias.asname or alias.name, f"from {statement.module} import {ast.unparse(alias)}"
