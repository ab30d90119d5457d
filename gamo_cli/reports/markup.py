"""Tables in Markdown and LaTeX, in which any text stays text."""

import re
from collections.abc import Sequence

Rows = Sequence[Sequence[str]]  # the first is the header

_LATEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "$%&#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}", "±": r"$\pm$", "×": r"$\times$", "–": "--"}
)


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", text)


def markdown_table(rows: Rows, text_columns: int = 1) -> str:
    rule = ["---" if index < text_columns else "---:" for index in range(len(rows[0]))]
    header, *body = ([markdown_text(cell) for cell in row] for row in rows)
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *body])


def latex_table(rows: Rows, text_columns: int = 1) -> str:
    """A plain tabular, which needs no package."""
    header, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in rows)
    alignment = ("l" * text_columns).ljust(len(rows[0]), "r")
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _latex_cell(text: str) -> str:
    return re.sub(r"^-(?=\d)", "$-$", text.translate(_LATEX))
