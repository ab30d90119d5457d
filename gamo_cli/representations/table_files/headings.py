"""What a heading says of its column."""

import enum
import re
from collections.abc import Iterable


class HeadingKind(enum.Enum):
    """What a column is called. roles.py decides from these what it holds."""

    GENOTYPE = "genotype"
    PHENOTYPE = "phenotype"
    GRAY = "gray"
    BINARY = "binary"
    VALUE = "value"
    CODE = "code"
    INDEX = "index"


EXPLICIT_KINDS = (HeadingKind.GENOTYPE, HeadingKind.PHENOTYPE)  # gamo's own headings, which leave nothing to guess

# Each is searched for in the heading, in lower case. The first that is found decides, so "Decimal of Gray" is GRAY.
_PATTERNS = {
    # Genotype, genotypes, genotype (bits); but not a title such as "genotype to phenotype map"
    HeadingKind.GENOTYPE: re.compile(r"^genotypes?\s*($|[(\[])"),
    HeadingKind.PHENOTYPE: re.compile(r"^phenotypes?\s*($|[(\[])"),
    # Gray code, Reflected, BRGC, G3
    HeadingKind.GRAY: re.compile(r"gr[ae]y|reflected|\bbrgc?\b|^g_?\d"),
    # Binary, Bin, B3
    HeadingKind.BINARY: re.compile(r"\bbin|^b_?\d"),
    # Decimal, Shaft position, Levels
    HeadingKind.VALUE: re.compile(r"\b(dec|decimal|denary|value|number|integer|int|level|position)s?\b"),
    # Codeword, Encoding, My genotype
    HeadingKind.CODE: re.compile(r"code|encod|genotype"),
    # Step, No., n, #; only as the whole heading
    HeadingKind.INDEX: re.compile(r"^(index|idx|row|step|count|state|hex|hexadecimal|no\.?|[nikx#])$"),
}
_ROLE_WORDS = {
    HeadingKind.GENOTYPE: re.compile(r"genotype|(?<![a-z])geno(?![a-z])"),
    HeadingKind.PHENOTYPE: re.compile(r"phenotype|(?<![a-z])pheno(?![a-z])"),
}
_AFTER_THE_SUBJECT = re.compile(r"[ _](of|for)[ _].*")  # "value of the genotype" is no genotype
_UNDERSCORE_BETWEEN_WORDS = re.compile(r"_(?=\D)")  # in shaft_position, but not in g_3


def kind_of(heading: str) -> HeadingKind | None:
    """Return what a heading says of its column, or None if it has no word that gamo knows."""
    words = heading.strip("# ").lower() or heading  # a lone # is a heading itself
    # genotype_(bits) keeps its underscore, so that it does not pass for a second `genotype`.
    if "genotype" not in words and "phenotype" not in words:
        words = _UNDERSCORE_BETWEEN_WORDS.sub(" ", words)
    for kind, pattern in _PATTERNS.items():
        if pattern.search(words):
            return kind
    return None


def role_in(heading: str) -> HeadingKind | None:
    """Return GENOTYPE or PHENOTYPE if a heading has that word and not the other, as "genotype in decimal" does.

    Such a word outweighs the rest of the heading, which then tells only the notation.
    """
    subject = _AFTER_THE_SUBJECT.sub("", heading.lower())
    roles = [role for role, pattern in _ROLE_WORDS.items() if pattern.search(subject)]
    return roles[0] if len(roles) == 1 else None


def names_both_roles(headings: Iterable[str]) -> bool:
    """Say whether `genotype` and `phenotype` are both among these headings."""
    return set(map(kind_of, headings)).issuperset(EXPLICIT_KINDS)
