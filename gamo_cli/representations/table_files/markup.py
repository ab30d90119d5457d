"""Removing what printers, markup and programming languages put around a table. No line changes its number."""

import re
from collections.abc import Callable
from dataclasses import dataclass

_BOX_BAR = "\u2502"  # the vertical line of a drawn box
# Bold in Markdown, which may be some of a number's digits: 01**1**0. From 2**0 to 2**1 is no such span.
_MARKDOWN_BOLD = re.compile(r"(?<![\d)])\*\*(?=\S)(?P<words>.+?)\*\*|\*\*(?P<digits>\w+|[01][01 ]*)\*\*")
# Any other two stars are a footnote's mark or the like, but for a power. That stays, so that it is refused.
_POWER_OR_STARS = re.compile(r"(?P<power>[\d)](?P<gap> ?)\*\*(?P=gap)(?=[-\d(]))|\*\*")
_LATEX_ROW_END = re.compile(r"\\\\ *(\\\w+ *)?$", re.MULTILINE)  # \\ or \\ \hline
# A line such as \begin{tabular}{rl}, the end of a row, the name of any other command, and $, { and }.
_LATEX_MARKUP = re.compile(r"\\(begin|end|caption|label|cline)\b.*|\\\\|\\[a-z]+|[${}]")


@dataclass(frozen=True)
class _Rewrite:
    """One substitution. In its pattern, ^ and $ match at each line."""

    mark: str  # the pattern is tried only if the text holds this, since a table may have a million lines
    pattern: str
    replacement: str | Callable[[re.Match[str]], str] = ""


def _space_for_line_break(tag: re.Match[str]) -> str:
    return " " if tag["line_break"] else ""


def _row_label_from_0(label: re.Match[str]) -> str:
    """Return "0   " for "[1,]". It is as wide as the label, so that the columns stay under their headings."""
    return str(int(label["row"]) - 1).ljust(len(label[0]))


# Applied in this order.
_REWRITES = [
    # numpy's scalars: np.int64(3) is 3.
    _Rewrite("np.", r"np\.\w+\(([\d.]+)\)", r"\1"),
    # The name of a dict: GRAY = {0: ...}
    _Rewrite("=", r"^ *\w+ *= *(?=\{[^{}]*:)"),
    # HTML's inline tags: <b>Gray</b><br>code
    _Rewrite("<", r"</?([biu]|em|strong|code|tt|span|(?P<line_break>br))\b[^<>\n]*>", _space_for_line_break),
    # After a digit, as in 0110<sub>2</sub>, it is a base or a footnote, and goes. In G<sub>2</sub> only the tags go.
    _Rewrite("<su", r"(?<=\d)<(su[bp])>\w*</\1>|</?su[bp]>"),
    # A line that a backslash continues, in C or a shell, and the `#define NAME` that starts one.
    _Rewrite("\\", r"^#define +\w+(?=.*\\ *$)|\\+[ \t]*$"),
    # A line that & continues, in Fortran, and the slashes of its arrays: (/ 0, 1, &
    _Rewrite("&", r"& *$|^ *&|(?<=\()/|/(?=\))"),
    # A line that ... continues, in MATLAB. If no values follow, the table was cut short, and the dots stay to show it.
    _Rewrite("...", r"""(?<=[\d,;\[ ])\.\.\. *(%.*)?$(?=\n\s*[\d'"])"""),
    # R's labels over the columns of a matrix: [,1] [,2]
    _Rewrite("[,1]", r"^( *\[,\d+\])+ *$"),
    # R's labels of its rows: [1,]. They stay as numbers, or a square matrix would pass for a list.
    _Rewrite("[1,]", r"^ *\[(?P<row>\d{1,9}),\]", _row_label_from_0),
    # R's labels of the lines of a vector: [9] 12 13 15 14
    _Rewrite("[1] ", r'^ *\[[1-9]\d*\](?= +"?\d)'),
    # MATLAB's caption over part of a vector: Columns 1 through 8
    _Rewrite("Column", r"^ *Columns? \d+( (through|and|to) \d+)?:? *$"),
    # MATLAB's caption over a matrix: 16×4 logical array
    _Rewrite("×", r"^ *\d+×\d+ [a-zA-Z].*"),
]


def without_markup(text: str) -> str:
    """Return the text with its markup removed. The cells of a LaTeX table or a drawn box are left between bars."""
    text = text.replace(_BOX_BAR, "|")
    if "**" in text:
        text = _MARKDOWN_BOLD.sub(r"\g<words>\g<digits>", text)
        text = _POWER_OR_STARS.sub(r"\g<power>", text)
    if "&" in text and _LATEX_ROW_END.search(text):
        text = _LATEX_MARKUP.sub("", text).replace("&", "|")
    for rewrite in _REWRITES:
        if rewrite.mark in text:
            text = re.sub(rewrite.pattern, rewrite.replacement, text, flags=re.MULTILINE)
    return text
