"""The stages of reading a table: which layout takes which text, and the record of how it was read."""

from pathlib import Path

import pytest

from gamo_cli.representations.table_files.cells import Notation
from gamo_cli.representations.table_files.layouts import LAYOUTS
from gamo_cli.representations.table_files.pipeline import columns_in, read_columns
from gamo_cli.representations.table_files.readings import ReadAsList, ReadAsPair
from gamo_cli.representations.table_files.roles import ColumnName, Hints, ListDirection, Pairing, UnclearError
from gamo_cli.representations.table_files.sheets import clean

TABLE = [0, 3, 1, 2]  # not its own inverse: the codewords of 0, 1, 2, 3 are 00, 10, 11, 01

# TABLE in each layout, by the name of the layout's function.
EXAMPLES = {
    "under_named_header": "My code\ngenotype,phenotype,note\n00,0,start\n01,3\n10,1\n11,2\n",
    "in_brackets": "const uint8_t table[4] = {0, 3, 1, 2};\n",
    "in_json": '{"00": 0, "01": 3, "10": 1, "11": 2}\n',
    "in_one_row": "My code\n0, 3, 1, 2\n",
    "in_one_column": "Codeword\n00\n10\n11\n01\n",
    "wrapped_over_lines": "0 3\n1 2\n",
    "across_the_page": "Decimal 0 1 2 3\nCode 00 10 11 01\n",
    "down_the_page": "Decimal | Code\n0 | 00\n1 | 10\n2 | 11\n3 | 01\nTable 2: the code\n",
}


def read(text):
    return read_columns(columns_in(text), Hints())


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_each_layout_is_the_first_to_take_its_example(layout):
    text = EXAMPLES[layout.__name__]
    sheet = clean(text)
    first_to_fit = next(candidate for candidate in LAYOUTS if candidate(sheet) is not None)
    assert first_to_fit is layout
    assert read(text).table.tolist() == TABLE


def test_how_a_list_was_read():
    assert read(EXAMPLES["in_one_column"]).how == ReadAsList(ListDirection.GENOTYPES, Notation.BITS, is_assumed=True)


def test_how_two_columns_were_read():
    assert read("Position,\n1,00\n2,10\n3,11\n4,01\n").how == ReadAsPair(
        genotype_column=ColumnName("2", is_heading=False),
        genotype_notation=Notation.BITS,
        phenotype_column=ColumnName("Position", is_heading=True),
        phenotype_notation=Notation.DECIMAL,
        counts_from_1=True,
        is_explicit=False,
    )


def test_an_unclear_table_offers_both_directions():
    with pytest.raises(UnclearError) as raised:
        read("from,to\n0,0\n1,3\n2,1\n3,2\n")
    first = ColumnName("from", is_heading=True)
    second = ColumnName("to", is_heading=True)
    assert raised.value.pairings == [Pairing(first, second), Pairing(second, first)]


@pytest.mark.parametrize("text", ["[{}]", "[{}, {}]", "{}", "[]", "[[]]"])
def test_json_with_nothing_in_it_is_refused(gamo, text):
    Path("t.json").write_text(text)
    assert "t.json" in gamo("table", "--rep", "t.json", exits=2).stderr
