"""What every report is made of: a list of parts, each of which holds paragraphs and tables.

All of it is plain text, which each renderer escapes in its own way. The renderers are `plain_text.as_text`,
`markdown.as_markdown`, `notebook.as_html`, `latex.as_latex` and the template in page/.
"""

from collections.abc import Sequence
from dataclasses import dataclass

Rows = Sequence[Sequence[str]]  # the first is the header


@dataclass(frozen=True)
class Table:
    """Rows of text, whose numbers are already formatted."""

    rows: Rows
    text_columns: int = 1  # these come first and sit to the left; the rest hold numbers and sit to the right
    caption: str = ""  # above it
    notes: Sequence[str] = ()  # below it

    @property
    def row_count(self) -> int:
        """The count of rows below the header."""
        return len(self.rows) - 1

    def first_rows(self, count: int) -> Rows:
        """Return the header, and at most `count` of the rows below it."""
        return self.rows[: count + 1]


@dataclass(frozen=True)
class Listing:
    """Commands or a file, to be shown just as they are."""

    text: str


Content = str | Table | Listing  # a str is a paragraph


@dataclass(frozen=True)
class Part:
    """Contents under one heading, which may be empty."""

    heading: str
    contents: Sequence[Content]
    is_folded: bool = False  # on the web page, only its heading shows until it is clicked
