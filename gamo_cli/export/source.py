"""Putting an exported file together, from only the parts that its config needs."""

import ast
from collections.abc import Iterator
from pathlib import Path

from gamo_cli.export.algorithms import algorithm_choices, algorithm_constants
from gamo_cli.export.calls import call_source
from gamo_cli.export.genomes import genome_source
from gamo_cli.export.linking import excerpts_for, import_lines, names_in
from gamo_cli.export.literals import bracketed, literal, one_a_line, pairs
from gamo_cli.export.picking import Picked
from gamo_cli.export.standalone import values
from gamo_cli.export.variables import point_choices, variable_constants
from gamo_cli.support.version import __version__

_ALWAYS_OFFERED = ("decode", "encode", "random_genome", "mutate")


def source_of(picked: Picked) -> str:
    """Return the whole text of the file, with what a reader wants most at the top."""
    genomes = genome_source(picked.problem, picked.representation)
    settings = list(_settings(picked))
    constants = "\n".join([*variable_constants(picked.problem, picked.representation), *genomes.constants])
    choices = point_choices(picked.problem) | genomes.choices
    offered = list(_ALWAYS_OFFERED)
    call_functions = []
    if picked.algorithm and picked.call_forms:
        calls = call_source(picked.problem, picked.call_forms)
        settings += calls.constants + algorithm_constants(picked.algorithm, picked.problem)
        call_functions = calls.functions
        choices |= calls.choices | algorithm_choices(picked.algorithm)
        offered.append("search")

    used = names_in(ast.parse("\n".join([constants, *call_functions, genomes.tables])))
    excerpts = excerpts_for([*offered, *used], choices)
    sections = [
        *(excerpt.text for excerpt in excerpts if excerpt.module is values),  # the constants are made of these
        constants,
        *call_functions,
        *(excerpt.text for excerpt in excerpts if excerpt.module is not values),
        genomes.tables,
    ]
    heading = "\n\n".join([_docstring(picked), import_lines(excerpts), "\n".join(settings)])
    return "\n\n\n".join(filter(None, [heading, *sections])) + "\n"


def _docstring(picked: Picked) -> str:
    if picked.representation.native_step:
        genes = "levels, one for each variable"
    else:
        genes = "bits: the variables in order, most significant bit first"
    if picked.call_forms:
        on_search = "search(function) runs the algorithm on your function, and returns the best point and its value."
    else:
        on_search = f"There is no search(), because {picked.lack_of_search}."
    lines = [
        f'"""One problem and how to search it, written by gamo {__version__}. This file does not need gamo.',
        "",
        on_search,
        "",
        f"A genome is a list of LENGTH {genes}.",
        "decode(genome) gives its point, and encode(point) goes back.",
        "random_genome() and mutate(genome, rate) draw as gamo does.",
        "A variable takes one of a sequence of values, and its level is the place of that value, from 0.",
        '"""',
    ]
    return "\n".join(lines)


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
