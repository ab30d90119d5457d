"""What an exported file needs for its genomes: constants, any tables, and which of the functions for them it gets."""

from dataclasses import dataclass

from gamo_cli.export.literals import INDENT, bracketed, one_a_line, packed
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.representations.codes import BinaryCode, GrayCode

_LISTED_TABLE_BITS = 8  # a wider table is packed
_WIDTHS = "WIDTHS = [(count - 1).bit_length() for count in LEVELS]"


@dataclass(frozen=True)
class GenomeSource:
    """What depends on the representation."""

    constants: list[str]
    choices: dict[str, str]  # among the functions of standalone/
    tables: str = ""  # which a reader needs last


def genome_source(problem: Problem, representation: Representation) -> GenomeSource:
    """Return the source for genomes that are bits, or under native for genomes that are levels."""
    if representation.native_step:
        return _of_levels(problem, representation.native_step)
    return _of_bits(problem, representation)


def _of_levels(problem: Problem, step: str) -> GenomeSource:
    unordered = bracketed("CHOICES = {", map(str, problem.choices), "}") if problem.choices else "CHOICES = set()"
    constants = [
        _WIDTHS,
        f"LENGTH = {len(problem.widths)}",
        "GENE_COUNTS = LEVELS",
        f"{unordered}  # the variables that have no order",
    ]
    choices = {
        "decode": "decode_levels",
        "encode": "encode_levels",
        "random_genome": "random_levels",
        "mutate": "mutate_levels",
        "neighbour": "step_one_level",
        "stepped": f"{step}_step",
    }
    return GenomeSource(constants, choices)


def _of_bits(problem: Problem, representation: Representation) -> GenomeSource:
    code = _plainest_code(problem, representation)
    constants = [
        "WIDTHS = [count - 1 for count in LEVELS]" if problem.counts_ones else _WIDTHS,
        f"LENGTH = {representation.genome_bits(problem.widths)}",
        "GENE_COUNTS = [2] * LENGTH",
    ]
    if code == "shifted_gray":
        constants.append(f"SHIFT = {representation.parameters()['shift']}")
    spare_rule = representation.spare_rule if problem.has_spares else "clamp"  # which then changes nothing
    choices = {
        "decode": "decode_bits",
        "encode": "encode_bits",
        "random_genome": "random_bits",
        "mutate": "mutate_bits",
        "neighbour": "flip_one_bit",
        "read_phenotype": f"read_{code}",
        "write_phenotype": f"write_{code}",
        "level_for": f"level_by_{spare_rule}",
        "phenotype_for": "phenotype_by_scale" if spare_rule == "scale" else "phenotype_as_level",
    }
    if code == "table":
        return GenomeSource(constants, choices, _tables(problem, representation))
    return GenomeSource(constants, choices)


def _plainest_code(problem: Problem, representation: Representation) -> str:
    """Return how the names end of the plainest functions in standalone/codes.py that compute this code."""
    if problem.counts_ones:
        return "ones"
    if not representation.bijective:
        return "unary"
    widest = representation.code(max(problem.widths))  # where this is a formula, so are the narrower ones
    if isinstance(widest, GrayCode):
        return "shifted_gray" if widest.shift else "gray"
    if isinstance(widest, BinaryCode):
        return "binary"
    return "table"


def _tables(problem: Problem, representation: Representation) -> str:
    """Return the definition of TABLES."""
    entries = []
    for bits in sorted(set(problem.widths)):
        if bits > _LISTED_TABLE_BITS:
            entries.append(f"{bits}: {packed(representation.code(bits).table)}")
        else:
            table = representation.code(bits).table.tolist() if bits else [0]
            entries.append(bracketed(f"{bits}: [", map(str, table), "]", indent=INDENT))
    return one_a_line("TABLES = {  # for each width, the phenotype of genotype 0, 1, 2, ...", entries, "}")
