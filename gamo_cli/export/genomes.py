"""An exported file's genomes: decoding, encoding and mutating them, and the operators of its algorithm."""

from dataclasses import dataclass

from gamo_cli.export import parts
from gamo_cli.export.literals import INDENT, bracketed, one_a_line, packed
from gamo_cli.export.picking import Picked
from gamo_cli.export.templates import filled
from gamo_cli.export.variables import named_variables
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.representations.codes import BinaryCode, GrayCode

_LISTED_TABLE_BITS = 8  # a wider table is packed
_WIDTHS = "WIDTHS = [(count - 1).bit_length() for count in LEVELS]"


@dataclass(frozen=True)
class GenomeSource:
    """The source that depends on the representation, by where it goes in the file."""

    constants: list[str]
    functions: str  # decode, encode, random_genome and mutate
    ending: list[str]  # helpers and tables, which a reader needs last


def genome_source(problem: Problem, representation: Representation) -> GenomeSource:
    """Return the source for genomes that are bits, or under native for genomes that are levels."""
    if representation.native_step:
        return _of_levels(problem, representation.native_step)
    return _of_bits(problem, representation)


def _of_levels(problem: Problem, step: str) -> GenomeSource:
    constants = [_WIDTHS, f"LENGTH = {len(problem.widths)}"]
    step_of_a_choice = ""
    if problem.choices and step != "uniform":  # a uniform step suits a choice as it is
        constants.append(bracketed("CHOICES = {", map(str, problem.choices), "}  # the variables that have no order"))
        step_of_a_choice = parts.STEP_OF_CHOICE
    functions = filled(
        parts.NATIVE,
        returns=_docstring_of_decode(problem, may_reject=False),
        choice=step_of_a_choice,
        step=parts.STEPS[step],
    )
    checked = filled(
        parts.CHECKED,
        are_in_range="all(0 <= gene < count for gene, count in zip(genes, LEVELS))",
        genes="whole numbers from 0, each below its count in LEVELS",
    )
    return GenomeSource(constants, functions, [checked])


def _of_bits(problem: Problem, representation: Representation) -> GenomeSource:
    code = _lines_of_code(problem, representation)
    constants = [
        "WIDTHS = [count - 1 for count in LEVELS]" if code is parts.COUNT_OF_ONES else _WIDTHS,
        f"LENGTH = {representation.genome_bits(problem.widths)}",
    ]
    if code is parts.SHIFTED_GRAY:
        constants.append(f"SHIFT = {representation.parameters()['shift']}")
    ending = [filled(parts.CHECKED, are_in_range="set(genes) <= {0, 1}", genes="bits")]
    if code is parts.TABLE:
        ending += _tables(problem, representation)
    spare_rule = representation.spare_rule if problem.has_spares else None
    return GenomeSource(constants, _functions_on_bits(problem, code, spare_rule), ending)


def _lines_of_code(problem: Problem, representation: Representation) -> parts.CodeLines:
    """Choose the plainest source that computes this code."""
    if problem.counts_ones:
        return parts.COUNT_OF_ONES
    if not representation.bijective:
        return parts.UNARY
    widest = representation.code(max(problem.widths))  # where this is a formula, so are the narrower ones
    if isinstance(widest, GrayCode):
        return parts.SHIFTED_GRAY if widest.shift else parts.GRAY
    if isinstance(widest, BinaryCode):
        return parts.BINARY
    return parts.TABLE


def _functions_on_bits(problem: Problem, code: parts.CodeLines, spare_rule: str | None) -> str:
    loop_of_decode = "count, width in zip(LEVELS, WIDTHS)" if spare_rule else "width in WIDTHS"
    if spare_rule == "scale":  # the only rule under which a level is not its own phenotype
        loop_of_encode = "level, count, width in zip(levels_at(point), LEVELS, WIDTHS)"
        write = [parts.UNSCALE, *code.write]
    else:
        loop_of_encode = "phenotype, width in zip(levels_at(point), WIDTHS)"
        write = code.write
    return filled(
        parts.BITS,
        returns=_docstring_of_decode(problem, may_reject=spare_rule == "reject"),
        each_read=loop_of_decode,
        read="\n".join([*code.read, parts.SPARE_RULES[spare_rule]]),
        each_written=loop_of_encode,
        write="\n".join(write),
    )


def _docstring_of_decode(problem: Problem, may_reject: bool) -> str:
    point = "A dict of each variable's value" if named_variables(problem) else "A list of the variables' values"
    if may_reject:
        return f"{point}, or None if the genome is rejected."
    return f"{point}."


def _tables(problem: Problem, representation: Representation) -> list[str]:
    """Return the definition of TABLES, after the function that unpacks a wide one if that is needed."""
    entries = []
    for bits in sorted(set(problem.widths)):
        if bits > _LISTED_TABLE_BITS:
            entries.append(f"{bits}: {packed(representation.code(bits).table)}")
        else:
            table = representation.code(bits).table.tolist() if bits else [0]
            entries.append(bracketed(f"{bits}: [", map(str, table), "]", indent=INDENT))
    tables = one_a_line("TABLES = {  # for each width, the phenotype of genotype 0, 1, 2, ...", entries, "}")
    if max(problem.widths) > _LISTED_TABLE_BITS:
        return [parts.UNPACKED, tables]
    return [tables]


def operator_functions(picked: Picked) -> list[str]:
    """Return the source of what the algorithm needs besides mutation: annealing's move, or the GA's operators."""
    settings = picked.algorithm or {}
    is_native = bool(picked.representation.native_step)
    if settings.get("name") == "sa":
        return [filled(parts.NEIGHBOUR, change=parts.STEP_ONE if is_native else parts.FLIP_ONE)]
    if settings.get("name") == "ga":
        cuts = "range(LENGTH + 1)"
        if is_native and 0 in picked.problem.widths:  # a variable with one level has no place in gamo's own genome
            cuts = "[n for n in range(LENGTH) if WIDTHS[n]] + [LENGTH]"
        select = parts.SELECTIONS[settings["selection"]]
        cross = parts.CROSSOVERS[settings["crossover"]]
        return [filled(parts.GENETIC, select=select, cross=cross, cuts=cuts)]
    return []
