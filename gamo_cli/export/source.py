"""Putting an exported file together, from only the parts that its config needs."""

import ast
from collections.abc import Iterator
from pathlib import Path

from gamo_cli.export import parts
from gamo_cli.export.genomes import genome_source, operator_functions
from gamo_cli.export.literals import bracketed, literal, one_a_line, pairs
from gamo_cli.export.picking import Picked
from gamo_cli.export.templates import filled
from gamo_cli.export.variables import point_functions, variable_constants
from gamo_cli.support.version import __version__

# What a file may need. It gets only those whose names its source uses.
_MODULES = ("base64", "bisect", "copy", "itertools", "math", "random", "struct", "zlib")
_CLASSES = {"Reals": parts.REALS, "Floats": parts.FLOATS, "LogScale": parts.LOG_SCALE}


def source_of(picked: Picked) -> str:
    """Return the whole text of the file."""
    body = _body(picked)
    imports = "\n".join(_imports_for(body))
    settings = "\n".join(_settings(picked))
    return f"{_docstring(picked)}\n\n{imports}\n\n{settings}\n\n\n{body}\n"


def _docstring(picked: Picked) -> str:
    if picked.representation.native_step:
        genes = "levels, one for each variable"
    else:
        genes = "bits: the variables in order, most significant bit first"
    return filled(parts.HEADER, version=__version__, genome=f"A genome is a list of LENGTH {genes}.")


def _settings(picked: Picked) -> Iterator[str]:
    """Yield the constants that say which problem, representation and algorithm the file is for."""
    problem = picked.problem
    representation = picked.representation
    yield f"PROBLEM = {literal(problem.title)}"
    yield f"GOAL = {literal('max' if problem.maximise else 'min')}"
    if problem.keyed:
        constants = problem.parameters().get("args") or {}
        yield bracketed("ARGS = {", pairs(constants), "}  # the function's constants")

    entry = {"name": representation.name} | representation.as_config(Path())
    entry.pop("table", None)  # it is in TABLES
    yield bracketed("REPRESENTATION = {", pairs(entry), "}")
    if picked.algorithm:
        yield one_a_line("ALGORITHM = {", pairs(picked.algorithm), "}")
    else:
        yield "ALGORITHM = None"
    yield f"EVALUATIONS = {picked.evaluations}  # in one search"
    if problem.alignment == "random" or representation.has_shifts_per_run:
        yield "# A random alignment or shift is drawn anew for each of gamo's runs, so this file leaves it out."


def _body(picked: Picked) -> str:
    """Return all that follows the settings, with what a reader wants most at the top."""
    genomes = genome_source(picked.problem, picked.representation)
    constants = "\n".join([*variable_constants(picked.problem, picked.representation), *genomes.constants])
    used = _names_in(constants)
    classes = [source for name, source in _CLASSES.items() if name in used]
    sections = [
        *classes,
        constants,
        genomes.functions,
        *operator_functions(picked),
        *point_functions(picked.problem),
        *genomes.ending,
    ]
    return "\n\n\n".join(section.strip("\n") for section in sections)


def _imports_for(body: str) -> list[str]:
    used = _names_in(body)
    imports = [f"import {module}" for module in _MODULES if module in used]
    if "Fraction" in used:
        imports.append("from fractions import Fraction")
    return imports


def _names_in(source: str) -> set[str]:
    """Return the names that the code uses. Those in its strings and comments do not count."""
    return {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}
