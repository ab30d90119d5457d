"""Stage 2: finding a table's columns, in the layouts of people, spreadsheets, books and source files.

    named_header.py   columns under the header `genotype,phenotype`
    brackets.py       a list, or a list of rows, in any programming language
    json_tables.py    JSON, and Python's dicts
    lists.py          one list: in a row, in a column, or wrapped over several lines
    grids.py          several columns, down the page or across it

header_fitting.py serves them: it fits the lines above a grid to its columns.

A layout is a function from a `Sheet` to its columns. It returns None if the sheet is not laid out its way, and the next
is tried. If the sheet is surely its own but is faulty, it raises `InputError` and names the line.

To add one:

1. Write the function, with an example of its input in its docstring. Work from `sheet.lines`, from `sheet.body` if the
   rows are cut by an ordinary delimiter, or from `sheet.text_without_markup`. All three have been through
   ../markup.py, which deletes tags such as <code>, so check that your input survives it.
2. Leave the cells as text, and build each column with `Column.on_lines` or `Column.of_entries`. Later stages read the
   numbers, check them and tell the user. Give a column the heading "genotype" or "phenotype" if the layout itself says
   which it is: those two are taken at their word, with no note. Otherwise roles.py decides.
3. Put it in `LAYOUTS`, above any layout that would take its input for something else.
4. Add its example to `EXAMPLES` in tests/representations/test_layouts.py, which checks that it is the one to read it.
"""

from collections.abc import Callable

from gamo_cli.representations.table_files.columns import Column
from gamo_cli.representations.table_files.layouts import brackets, grids, json_tables, lists, named_header
from gamo_cli.representations.table_files.sheets import Sheet
from gamo_cli.support.errors import InputError, brief

# Tried in this order, from the most distinctive to the most general. The last takes any sheet with a row of numbers.
LAYOUTS: list[Callable[[Sheet], list[Column] | None]] = [
    named_header.under_named_header,
    brackets.in_brackets,
    json_tables.in_json,
    lists.in_one_row,
    lists.in_one_column,
    lists.wrapped_over_lines,
    grids.across_the_page,
    grids.down_the_page,
]


def find_columns(sheet: Sheet) -> list[Column]:
    """Return the sheet's columns, as the first layout that fits finds them."""
    for layout in LAYOUTS:
        columns = layout(sheet)
        if columns is not None:
            return columns
    raise InputError(f"found no row of numbers. The first line is {brief(sheet.lines[0].text)}.")
