"""Tables in source code: a list, or a list of rows, in the brackets of any programming language."""

import re

from gamo_cli.representations.table_files.bit_columns import join_bits
from gamo_cli.representations.table_files.cells import looks_like_a_value
from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.lines import STARTS_AS_DATA
from gamo_cli.representations.table_files.sheets import Sheet
from gamo_cli.support.errors import InputError

_INNERMOST_BRACKETS = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")  # [0, 1], {0, 1} or (0, 1), with no others inside
_ENDS_IN_ONE_LIST = re.compile(r"""[^\[\]{]*\[([-+\d\s.,;'"]*)\][\s;,)]*""")  # 12:00 best code: [0, 1, 3, 2]
_STARTS_AS_MAPPING = re.compile(r"""\s*[\[{][\s\[{]*(["'][^"'\n]*["']|\d+)\s*:""")  # {"00": or {0: or [{"gray":
_SOURCE_COMMENT = re.compile(r"/\*[^*]*(?:\*(?!/)[^*]*)*(?:\*/|$)|(?://|#).*")  # /* this */, // this or # this
_VHDL_RANGE = re.compile(r"\b(down)?to\b")  # (0 to 15) or (3 downto 0)
_ENTRY = re.compile(r"[^\s,;]+")
_NOT_A_LONE_BIT = re.compile(r"[^01\s]|\d\d")  # anything in a list that is not a 0 or a 1 between spaces
_TWO_ENTRIES = re.compile(r"\w[ ,]+\w")  # "0 1" or "0, 1"
_FEWEST_MATRIX_ROWS = 4


def in_brackets(sheet: Sheet) -> list[Column] | None:
    """Find one list of numbers in brackets, or a list for each row. The code around them is passed over.

    const uint8_t gray[4] = {0, 1, 3, 2};

    int gray[4][2] = {{0, 0}, {0, 1}, {1, 1}, {1, 0}};
    """
    code = _SOURCE_COMMENT.sub(" ", _text_to_search(sheet))
    if _STARTS_AS_MAPPING.match(code) or _has_data_outside_brackets(code):
        return None
    lists = _lists_of_numbers(code)
    if not lists:
        return None
    if len(lists) == 1:
        return [Column.of_entries(lists[0])]

    # Rows are all of one length, and a table has no fewer rows than columns.
    lengths = {len(entries) for entries in lists}
    if len(lengths) > 1 or len(lists) < max(lengths):
        raise InputError(f"found {len(lists)} lists of numbers. Keep the one that is the table.")
    return join_bits([Column.of_entries(entries) for entries in zip(*lists, strict=True)])


def _text_to_search(sheet: Sheet) -> str:
    """Return the sheet's text, or only its list if it ends in one: what stands before that may be a line of a log."""
    pasted = _ENDS_IN_ONE_LIST.fullmatch("\n".join([line.text for line in sheet.lines]))
    return f"[{pasted[1]}]" if pasted else sheet.text_without_markup


def _has_data_outside_brackets(code: str) -> bool:
    """Say whether rows stand outside the brackets. Then the brackets are only remarks on a table of another layout."""
    outside = _INNERMOST_BRACKETS.sub("_", code)
    return any(STARTS_AS_DATA.match(line) for line in outside.split("\n"))


def _lists_of_numbers(code: str) -> list[list[str]]:
    """Return the entries of each list that has several, most of them numbers. A size such as [16] is not one."""
    insides = [inside for inside in _INNERMOST_BRACKETS.findall(code) if not _VHDL_RANGE.search(inside)]
    if len(insides) == 1:
        insides = _matrix_rows(insides[0])
    lists = []
    for inside in insides:
        entries = [entry.strip("'\"") for entry in _ENTRY.findall(inside)]
        numbers = sum(map(looks_like_a_value, entries))
        if len(entries) > 1 and 2 * numbers > len(entries):
            lists.append(entries)
    return lists


def _matrix_rows(inside: str) -> list[str]:
    """Return the rows of a MATLAB matrix, which share one pair of brackets. Any other list stays whole.

    MATLAB ends a row with a semicolon. A row of single bits may end with its line instead.
    """
    row_end = ";" if _NOT_A_LONE_BIT.search(inside) else "\n"
    rows = inside.strip().split(row_end)
    if len(rows) >= _FEWEST_MATRIX_ROWS and _TWO_ENTRIES.search(rows[0]):
        return rows
    return [inside]
