"""Stage 1: from a table's text to the lines that hold something."""

from dataclasses import dataclass
from functools import cached_property

from gamo_cli.representations.table_files.bodies import Body, find_body
from gamo_cli.representations.table_files.columns import check_size
from gamo_cli.representations.table_files.glosses import without_glosses
from gamo_cli.representations.table_files.lines import COMMENT, Line, numbered_lines
from gamo_cli.representations.table_files.markup import without_markup
from gamo_cli.support.errors import InputError

# The most that one entry of a table could take. With these a huge file is refused before it is taken apart.
_SEPARATORS_PER_ENTRY = 16
_LINES_PER_ENTRY = 8


@dataclass(frozen=True)
class Sheet:
    """A table's text without its markup, in the forms that the layouts work on."""

    text_without_markup: str  # for the layouts that do not go by lines. It keeps comments, blank lines and glosses
    lines: list[Line]  # at least one. None is blank, a comment or a rule such as +----+
    lines_with_comments: list[Line]  # since a header may stand in a comment

    @cached_property
    def body(self) -> Body | None:
        """The rows between any title and any footnote, cut into cells. None if no line is a row of numbers."""
        return find_body(self.lines)


def clean(text: str) -> Sheet:
    """Return the sheet of this text, unless it is empty or far too large."""
    separators = max(text.count(separator) for separator in "\n,; ")
    check_size(separators // _SEPARATORS_PER_ENTRY)

    text = without_markup(text)
    lines_with_comments = numbered_lines(text)
    if "(" in text or "[" in text:
        lines_with_comments = without_glosses(lines_with_comments)
    lines = [line for line in lines_with_comments if not COMMENT.match(line.text)]

    if not lines:
        raise InputError("the table is empty")
    check_size(len(lines) // _LINES_PER_ENTRY)
    return Sheet(text, lines, lines_with_comments)
