"""Putting an exported file together, from only the parts that its config needs."""

import ast
import itertools
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

from gamo_cli.export import parts
from gamo_cli.export.literals import bracketed, literal, one_a_line, packed, pairs
from gamo_cli.export.picking import Picked
from gamo_cli.problems import Problem
from gamo_cli.problems.grid import Grid, GridProblem
from gamo_cli.problems.variables import Variable
from gamo_cli.representations import Representation
from gamo_cli.representations.codes import BinaryCode, GrayCode
from gamo_cli.support.version import __version__

_LISTED_TABLE_BITS = 8  # a wider table is packed
_MODULES = ("base64", "bisect", "copy", "itertools", "math", "random", "struct", "zlib")
_CLASSES = {"Reals": parts.REALS, "Floats": parts.FLOATS, "LogScale": parts.LOG_SCALE}
_WIDTHS = "WIDTHS = [(count - 1).bit_length() for count in LEVELS]"

_Genomes = tuple[list[str], str, list[str]]  # constants, the public functions, and what goes at the end of the file


def source_of(picked: Picked) -> str:
    problem, step = picked.problem, picked.representation.native_step
    variables = "\n".join(_variables(picked))
    classes = [source for name, source in _CLASSES.items() if name in _names_in(variables)]
    constants, functions, ending = _native(problem, step) if step else _bits(problem, picked.representation)
    sections = [
        *classes,
        "\n".join([variables, *constants]),
        functions,
        *_operators(picked),
        *_points(problem),
        *ending,
    ]
    body = "\n\n\n".join(section.strip("\n") for section in sections)
    used = _names_in(body)
    imports = [f"import {name}" for name in _MODULES if name in used]
    imports += ["from fractions import Fraction"] * ("Fraction" in used)
    genes = "levels, one for each variable" if step else "bits: the variables in order, most significant bit first"
    header = _filled(parts.HEADER, version=__version__, genome=f"A genome is a list of LENGTH {genes}.")
    return "\n\n".join([header, "\n".join(imports), "\n".join(_settings(picked))]) + f"\n\n\n{body}\n"


def _filled(template: str, **values: str) -> str:
    """A name on a line of its own stands for any number of lines, at that indent."""

    def lines(found: re.Match[str]) -> str:
        block = textwrap.indent(textwrap.dedent(values[found[2]]), found[1])
        return "".join(f"{line}\n" for line in block.splitlines() if line)

    text = re.sub(r"(?m)^( *)\$(\w+)\n", lines, template)
    return re.sub(r"\$(\w+)", lambda found: values[found[1]], text).strip("\n")


def _names_in(source: str) -> set[str]:
    return {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}


def _settings(picked: Picked) -> Iterator[str]:
    problem, representation = picked.problem, picked.representation
    entry = {key: value for key, value in representation.as_config(Path()).items() if key != "table"}
    yield f"PROBLEM = {literal(problem.title)}"
    yield f"GOAL = {literal('max' if problem.maximise else 'min')}"
    if problem.keyed:
        yield bracketed("ARGS = {", pairs(problem.parameters().get("args") or {}), "}  # the function's constants")
    yield bracketed("REPRESENTATION = {", pairs({"name": representation.name} | entry), "}")
    yield one_a_line("ALGORITHM = {", pairs(picked.algorithm), "}") if picked.algorithm else "ALGORITHM = None"
    yield f"EVALUATIONS = {picked.evaluations}  # in one search"
    if problem.alignment == "random" or representation.has_own_shifts:
        yield "# A random alignment or shift is drawn anew for each of gamo's runs, so this file leaves it out."


def _named(problem: Problem) -> dict[str, Variable]:
    return getattr(problem, "named", {})


def _variables(picked: Picked) -> Iterator[str]:
    problem = picked.problem
    if not (named := _named(problem)):
        runs = [
            (source, len(list(alike))) for source, alike in itertools.groupby(_unnamed(problem, picked.representation))
        ]
        if len(runs) == 1:
            yield f"VARIABLES = [{runs[0][0]}]" + f" * {runs[0][1]}" * (runs[0][1] > 1)
        else:
            yield one_a_line("VARIABLES = [", (f"*[{own}] * {n}" if n > 1 else own for own, n in runs), "]")
        yield "LEVELS = [len(values) for values in VARIABLES]"
        return
    lines = (_entry(f"{literal(name)}: ", own, own.level_count(problem.bits)) for name, own in named.items())
    yield one_a_line("VARIABLES = {", lines, "}")
    if counts := {name: own.count for name, own in named.items() if own.count}:
        yield bracketed("COUNTS = {", pairs(counts), "}  # these are lists of so many")
        yield "VALUES = [values for name, values in VARIABLES.items() for _ in range(COUNTS.get(name, 1))]"
    yield f"LEVELS = [len(values) for values in {'VALUES' if counts else 'VARIABLES.values()'}]"


def _unnamed(problem: Problem, representation: Representation) -> list[str]:
    if isinstance(problem, GridProblem):
        return _grids(problem.grid)
    if problem.counts_ones:
        return [f"range({representation.gene_bits(bits) + 1})" for bits in problem.widths]
    return [f"range({count})" for count in problem.level_counts]


def _grids(grid: Grid) -> list[str]:
    kind, ends = "Reals" if grid.is_exact else "Floats", zip(grid.low.flat, grid.high.flat, strict=True)
    return [f"{kind}({literal(low)}, {literal(high)}, levels={grid.steps + 1})" for low, high in ends]


def _entry(key: str, variable: Variable, levels: int) -> str:
    low, high = variable.ends
    if variable.choice:
        return bracketed(f"{key}[", map(literal, variable.choice), "]", indent="    ")
    if variable.integer:
        return f"{key}range({low}, {high + 1}{f', {variable.step:.0f}' if variable.step else ''})"
    if levels == 1:
        return f"{key}Reals({low!r}, {high!r}, levels=1)"
    [grid] = _grids(variable.grid(levels))
    return key + (f"LogScale({low!r}, {high!r}, exponents={grid})" if variable.log else grid)


def _points(problem: Problem) -> list[str]:
    named = _named(problem).values()
    has_lists = any(isinstance(choice, list | tuple) for own in named for choice in own.choice or ())
    template = parts.COUNTED if any(own.count for own in named) else parts.NAMED if named else parts.LISTED
    return [
        _filled(template, value="copy.deepcopy(values[level])" if has_lists else "values[level]"),
        _filled(parts.LEVEL_OF, choice=parts.LEVEL_OF_CHOICE * bool(problem.choices)),
    ]


def _returns(problem: Problem, may_reject: bool) -> str:
    point = "A dict of each variable's value" if _named(problem) else "A list of the variables' values"
    return point + ", or None if the genome is rejected" * may_reject + "."


def _native(problem: Problem, step: str) -> _Genomes:
    constants = [_WIDTHS, f"LENGTH = {len(problem.widths)}"]
    if has_choices := bool(problem.choices) and step != "uniform":
        constants.append(bracketed("CHOICES = {", map(str, problem.choices), "}  # the variables that have no order"))
    choice = parts.STEP_OF_CHOICE * has_choices
    in_range = "all(0 <= gene < count for gene, count in zip(genes, LEVELS))"
    return (
        constants,
        _filled(parts.NATIVE, returns=_returns(problem, False), choice=choice, step=parts.STEPS[step]),
        [_filled(parts.CHECKED, are_in_range=in_range, genes="whole numbers from 0, each below its count in LEVELS")],
    )


def _bits(problem: Problem, representation: Representation) -> _Genomes:
    kind, rule = _kind_of_code(problem, representation), representation.spare_rule if problem.has_spares else None
    constants = ["WIDTHS = [count - 1 for count in LEVELS]" if kind == "ones" else _WIDTHS]
    constants.append(f"LENGTH = {representation.genome_bits(problem.widths)}")
    if kind == "shifted":
        constants.append(f"SHIFT = {representation.parameters()['shift']}")
    read, write = parts.CODES[kind]
    each = "phenotype, width in zip(levels_at(point), WIDTHS)"
    if rule == "scale":
        each, write = "level, count, width in zip(levels_at(point), LEVELS, WIDTHS)", [parts.UNSCALE, *write]
    functions = _filled(
        parts.BITS,
        returns=_returns(problem, rule == "reject"),
        each_read="count, width in zip(LEVELS, WIDTHS)" if rule else "width in WIDTHS",
        read="\n".join([*read, parts.SPARE_RULES[rule]]),
        each_written=each,
        write="\n".join(write),
    )
    checked = _filled(parts.CHECKED, are_in_range="set(genes) <= {0, 1}", genes="bits")
    return constants, functions, [checked, *(_tables(problem, representation) if kind == "table" else ())]


def _kind_of_code(problem: Problem, representation: Representation) -> str:
    if problem.counts_ones:
        return "ones"
    if not representation.bijective:
        return "unary"
    widest = representation.code(max(problem.widths))  # where this is a formula, so are the narrower ones
    if isinstance(widest, GrayCode):
        return "shifted" if widest.shift else "gray"
    return "binary" if isinstance(widest, BinaryCode) else "table"


def _tables(problem: Problem, representation: Representation) -> Iterator[str]:
    lines = []
    for bits in sorted(set(problem.widths)):
        if bits > _LISTED_TABLE_BITS:
            lines.append(f"{bits}: {packed(representation.code(bits).table)}")
        else:
            table = representation.code(bits).table.tolist() if bits else [0]
            lines.append(bracketed(f"{bits}: [", map(str, table), "]", indent="    "))
    if max(problem.widths) > _LISTED_TABLE_BITS:
        yield parts.UNPACKED
    yield one_a_line("TABLES = {  # for each width, the phenotype of genotype 0, 1, 2, ...", lines, "}")


def _operators(picked: Picked) -> Iterator[str]:
    settings = picked.algorithm or {}
    if settings.get("name") == "sa":
        yield _filled(parts.NEIGHBOUR, change=parts.STEP_ONE if picked.representation.native_step else parts.FLIP_ONE)
    if settings.get("name") == "ga":
        select, cross = parts.SELECTIONS[settings["selection"]], parts.CROSSOVERS[settings["crossover"]]
        has_idle_genes = picked.representation.native_step and 0 in picked.problem.widths
        cuts = "[n for n in range(LENGTH) if WIDTHS[n]] + [LENGTH]" if has_idle_genes else "range(LENGTH + 1)"
        yield _filled(parts.GENETIC, select=select, cross=cross, cuts=cuts)
