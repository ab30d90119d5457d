"""From a table's text to its lines and cells, without what printers, markup and spreadsheets put around them."""

import contextlib
import csv
import re
from typing import Any

from gamo_cli.representations.table_files.columns import looks_like_a_value

Line = tuple[int, str]  # with its number

STARTS_AS_DATA = re.compile(r"""[\s,;|"'=`*]*[-+]?\d(?![\w-]*[ -][^\W\d]{2})""")
# But numpy.savetxt puts a header behind a #, and a spreadsheet's errors start with one.
COMMENT = re.compile(r"(?!#(?i:\s*\w+type[\s,;]+\w+type\s*$)|#[A-Z/0]+[!?]|#N/A)\s*(#|//)")
_NO_CONTENT = re.compile(r"""[\s,;|:"=+\u2500-\u257f-]*""")
_LATEX_MARKUP = re.compile(r"\\(begin|end|caption|label|cline)\b.*|\\\\|\\[a-z]+|[${}]")
_QUOTED_ROW = re.compile(r'"(?=[^,;\t]*[,;\t].*")[^"]*(""[^"]*)*"[,; ]*')
_GLOSSED = re.compile(r"(?<![\w'])([\w']+) *[(\[](?![LlMm][Ss][Bb])(?:([^\d()\[\]]+)|([\w']+))[)\]]")
# Each is tried only if the text has its mark, since a table may have a million lines. None changes a line's number.
_REWRITES: list[tuple[str, str, Any]] = [
    ("np.", r"np\.\w+\(([\d.]+)\)", r"\1"),
    ("=", r"^ *\w+ *= *(?=\{[^{}]*:)", ""),  # the name of a dict
    ("<", r"</?([biu]|em|strong|code|tt|span|(br))\b[^<>\n]*>", lambda tag: " " if tag[2] else ""),
    ("<su", r"(?<=\d)<(su[bp])>\w*</\1>|</?su[bp]>", ""),  # after a digit, a base or a footnote
    ("\\", r"^#define +\w+(?=.*\\ *$)|\\+[ \t]*$", ""),  # continued lines in C, Fortran and MATLAB
    ("&", r"& *$|^ *&|(?<=\()/|/(?=\))", ""),
    ("...", r"""(?<=[\d,;\[ ])\.\.\. *(%.*)?$(?=\n\s*[\d'"])""", ""),
    ("[,1]", r"^( *\[,\d+\])+ *$", ""),  # R's labels. Those of a matrix's rows stay, or a square would pass for a list
    ("[1,]", r"^ *\[(\d{1,9}),\]", lambda label: str(int(label[1]) - 1).ljust(len(label[0]))),
    ("[1] ", r'^ *\[[1-9]\d*\](?= +"?\d)', ""),
    ("Column", r"^ *Columns? \d+( (through|and|to) \d+)?:? *$", ""),  # MATLAB's captions
    ("×", r"^ *\d+×\d+ [a-zA-Z].*", ""),
]


def plain(text: str) -> str:
    text = text.replace("\u2502", "|").replace("**", "")
    if "&" in text and re.search(r"\\\\ *(\\\w+ *)?$", text, re.MULTILINE):
        text = _LATEX_MARKUP.sub("", text).replace("&", "|")
    for mark, pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE) if mark in text else text
    return text


def lines_of(text: str) -> list[Line]:
    rows = _records(text.split("\n")) if '"' in text else text.split("\n")
    lines = [line for line in enumerate(rows, start=1) if not _NO_CONTENT.fullmatch(line[1])]
    return _without_glosses(lines) if "(" in text or "[" in text else lines


def _records(rows: list[str]) -> list[str]:
    """A row of a CSV may be quoted whole, or go on over several lines. Those that it goes on to are left blank."""
    if 2 * sum(map(bool, map(_QUOTED_ROW.fullmatch, rows[:200]))) > sum(map(bool, rows[:200])):
        rows = [next(csv.reader([row.rstrip(",; ")]))[0] if _QUOTED_ROW.fullmatch(row) else row for row in rows]
    for index, row in enumerate(rows):
        for mark in ",;\t" if row.count('"') % 2 else "":
            reader = csv.reader(rows[index : index + 100], delimiter=mark, skipinitialspace=True, strict=True)
            with contextlib.suppress(csv.Error):
                if len(next(reader)) > 1 and (count := reader.line_num) > 1:
                    parts = rows[index : index + count]
                    is_ditto = row.rstrip(",;\t ")[-1] == '"' and parts[-1].count(mark) >= row.count(mark)
                    rows[index : index + count] = parts if is_ditto else [" ".join(parts)] + [""] * (count - 1)
                    break
    return rows


def _without_glosses(lines: list[Line]) -> list[Line]:
    """Words in brackets after a value go. Numbers may be the code, so go only if all repeat the value or count rows."""
    glossed = {n: line for n, line in lines if ("(" in line or "[" in line) and STARTS_AS_DATA.match(line)}
    pairs = [(n, own) for n, line in enumerate(glossed.values()) for own in _GLOSSED.finditer(line) if own[3]]
    repeat = all(_readings(own[1]) & _readings(own[3]) for _, own in pairs)
    are_idle = repeat or all(n in _readings(own[3]) for n, own in pairs)
    for n, line in glossed.items():
        glossed[n] = _GLOSSED.sub(lambda m: m[1] if looks_like_a_value(m[1]) and (m[2] or are_idle) else m[0], line)
    return [(n, glossed.get(n, line)) for n, line in lines] if glossed else lines


def _readings(value: str) -> set[int]:
    digits = re.sub(r"^(\d*'[bdh]|0[bx])|_|h$", "", value.lower())[:40]
    return {int(digits, base) for base in (2, 10, 16) if digits and not digits.strip("0123456789abcdef"[:base])}


def split(line: str, delimiter: str | None = None) -> list[str]:
    delimiter = delimiter or delimiter_of(line)
    if '"' in line and delimiter not in (" ", ": "):
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return [cell.strip(" \t'\"=`*") for cell in cells]


def delimiter_of(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "_", line).strip(" ")
    is_tabbed = "\t" in unquoted and not re.search("[;,] *\t", unquoted)
    return "\t" if is_tabbed else next((mark for mark in [*";|,", ": "] if mark in unquoted), " ")
