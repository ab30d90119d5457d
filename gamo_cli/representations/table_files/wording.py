"""Stage 5: telling the user how a table was read, and how to have it read another way."""

from collections.abc import Callable

from gamo_cli.representations.codes import only_inverse_is_gray
from gamo_cli.representations.table_files.cells import Notation
from gamo_cli.representations.table_files.readings import ReadAsList, ReadAsPair, Reading
from gamo_cli.representations.table_files.roles import ColumnName, ListDirection, Pairing
from gamo_cli.support.errors import brief
from gamo_cli.support.notices import Topic, note, warn

# Returns the user's config entry as one line of YAML, with these keys added to it.
EntryWriter = Callable[[dict[str, str]], str]

_IN_NOTATION = {Notation.BITS: " in bits", Notation.DECIMAL: "", Notation.HEX: " in hex"}


def tell_how_read(reading: Reading, subject: str, entry_with: EntryWriter) -> None:
    """Note how a table was read, unless it is in gamo's own form, and warn if that looks like the wrong way round.

    `subject` is what the messages call the table, such as its file.
    """
    how = reading.how
    if not how.is_standard:
        note(Topic.READING, _how_read(subject, how), subject)
    if isinstance(how, ReadAsList) and how.is_assumed and only_inverse_is_gray(reading.table):
        warn_of_direction(how.direction, subject, entry_with)


def warn_of_direction(assumed: ListDirection, subject: str, entry_with: EntryWriter) -> None:
    """Warn that a list is no Gray code in the direction that was assumed, but is one in the other."""
    other = assumed.opposite
    warn(
        Topic.READING,
        f"{subject} is read as {_list_meaning(assumed)} That is no Gray code, but the other direction is. "
        f"If it lists {_list_meaning(other)}, write {entry_with({'lists': other.value})}. "
        f"If not, lists: {assumed.value} turns this warning off.",
        subject,
    )


def advice_for(pairing: Pairing, entry_with: EntryWriter) -> str:
    """Return the entry that reads an unclear table this way, and when that would be right."""
    entry = entry_with({"phenotype": pairing.phenotypes.text, "genotype": pairing.genotypes.text})
    return f"{entry} if {_column(pairing.genotypes)} is the codeword of {_column(pairing.phenotypes)}"


def _how_read(subject: str, how: ReadAsList | ReadAsPair) -> str:
    if isinstance(how, ReadAsList):
        return f"{subject} is read as {_list_meaning(how.direction, how.notation)}"
    genotypes = _column(how.genotype_column) + _IN_NOTATION[how.genotype_notation]
    phenotypes = _column(how.phenotype_column) + _IN_NOTATION[how.phenotype_notation]
    if how.counts_from_1:
        phenotypes += " less 1"
    return f"{subject} is read with {genotypes} as the genotype, and {phenotypes} as the phenotype."


def _list_meaning(direction: ListDirection, notation: Notation = Notation.DECIMAL) -> str:
    """Return what a list holds. It ends in dots, so a sentence that ends with it needs no full stop."""
    if direction is ListDirection.GENOTYPES:
        return f"the codeword{_IN_NOTATION[notation]} of 0, 1, 2, ..."
    return f"the phenotype{_IN_NOTATION[notation]} of genotype 0, 1, 2, ..."


def _column(name: ColumnName) -> str:
    return f"column {brief(name.text)}" if name.is_heading else f"column {name.text}"
