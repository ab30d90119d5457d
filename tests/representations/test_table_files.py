"""Tables as people really save them."""

import codecs
from pathlib import Path

import pandas as pd
import pytest
from helpers import table_bytes, write_config
from hypothesis import given
from hypothesis import strategies as st

from gamo_cli import InputError, representation

TABLE = [0, 1, 7, 2, 5, 4, 6, 3]  # not its own inverse
ROWS = [(f"{genotype:03b}", phenotype) for genotype, phenotype in enumerate(TABLE)]


def lines(pattern, rows=ROWS):
    return "".join(pattern.format(g=g, p=p, n=int(g, 2), short=int(g)) + "\n" for g, p in rows)


CLEAN = "genotype,phenotype\n" + lines("{g},{p}")
SPELLINGS = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "title": "My code, version 2\n\n" + CLEAN,
    "date as the title": "2026-12-21\n" + CLEAN,
    "bracketed title": "[draft] my code\n" + CLEAN,
    "title that names the columns": "The genotype to phenotype map\n" + CLEAN,
    "savetxt": "# genotype phenotype\n" + lines("{n} {p}"),
    "tuple": str(tuple(TABLE)),
    "numpy scalars": "[" + ", ".join(f"np.int64({p})" for p in TABLE) + "]",
    "python dict": str(dict(ROWS)),
    "python dict of integers": str(dict(enumerate(TABLE))),
    "pandas json": pd.DataFrame(ROWS[::-1], columns=["genotype", "phenotype"]).to_json(),
    "padded title": "Code 3,\n,\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,\n"),
    "header case": "GENOTYPE, Phenotype\n" + lines("{g}, {p}"),
    "swapped": "phenotype,genotype\n" + lines("{p},{g}"),
    "shuffled": "genotype,phenotype\n" + lines("{g},{p}", ROWS[::-1]),
    "integers": "genotype,phenotype\n" + lines("{n},{p}"),
    "floats": "genotype,phenotype\n" + lines("{n}.0,{p}.0"),
    "decimal commas": "genotype;phenotype\n" + lines("{n},0;{p},0"),
    "dropped zeros": "genotype,phenotype\n" + lines("{short},{p}"),
    "quoted": '"genotype","phenotype"\n' + lines('"{g}","{p}"'),
    "pandas index": ",genotype,phenotype\n" + lines("{n},{g},{p}"),
    "markdown": "| genotype | phenotype |\n| --- | --- |\n" + lines("| {g} | {p} |"),
    "one column": lines("{p}"),
    "one named column": "phenotype\n" + lines("{p}"),
    "one row": " ".join(map(str, TABLE)),
    "pasted": f"{TABLE}\n",
    "pasted with a name": f"NGG = {TABLE}",
    "pasted below a title": f"My code (3, 8)\n3\n{TABLE}",
    "pasted from a log": f"2024-01-01 12:00:00 code #1, see data/*.csv: {TABLE}",
    "exponents": lines("{p}e0"),
    "a third column": "genotype,phenotype,genotype_(bits)\n" + lines("{n},{p},{g}"),
    "tabs and bars": "|\tgenotype\t|\tphenotype\n" + lines("|\t{g}\t|\t{p}"),
    "json with both": f'{{"phenotype": {TABLE}, "table": [0, 1]}}',
    "json table": f'{{"table": {TABLE}}}',
    "json with a comment": f'// mine\n{{"table": {TABLE}}}',
    "fenced": f"```csv\n{CLEAN}```\n",
    "json mapping": "{" + ", ".join(f'"{g}": {p}' for g, p in ROWS) + "}",
    "json rows": "[" + ", ".join(f'{{"genotype": "{g}", "phenotype": {p}}}' for g, p in ROWS) + "]",
}


def read_back(content):
    Path("t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return representation("t.csv").table.tolist()


@pytest.mark.parametrize("name", SPELLINGS)
def test_layouts(name):
    assert read_back(SPELLINGS[name]) == TABLE


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert read_back(f"Codage de Hélène\n{CLEAN}".encode(encoding)) == TABLE


def test_two_bit_strings_without_leading_zeros():
    assert read_back("genotype,phenotype\n0,1\n1,2\n10,3\n11,0\n") == [1, 2, 3, 0]


@given(
    st.integers(1, 5).flatmap(lambda bits: st.permutations(range(2**bits))), st.sampled_from(["{:b}", "{:05b}", "{}"])
)
def test_any_table_reads_back(table, form):
    assert read_back("genotype,phenotype\n" + "".join(f"{form.format(g)},{p}\n" for g, p in enumerate(table))) == table


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0\n1\n1\n2\n", r"phenotype 1 is repeated \(line 2 and line 3\), and 3 is missing"),
        (CLEAN.replace("111", "110"), "genotype 110 is repeated .* 111 is missing"),
        ("1\n2\n3\n4\n", "outside 0 to 3, and 0 is missing"),
        ("0\n1\n2\n", "this has 3"),
        (lines("{n},{p}"), "no header says which is which"),
        ("a = [0, 1, 2, 3]\nb = [1, 2, 3, 0]\n", "found 2 lists"),
        (CLEAN.replace(",7", ",7.5"), "line 4: expected a whole number"),
        ("", "empty"),
        (b"PK\x03\x04zip", "spreadsheet"),
        (codecs.BOM_UTF16_LE + b"0", "not readable text"),
        ("[" * 100_000, "nested too deeply"),
        ("0\n" * (2**20 + 1), "20 bits"),
    ],
    ids=range(12),
)
def test_refusals_name_the_file_and_the_cause(content, cause):
    with pytest.raises(InputError, match=f"t.csv.*{cause}"):
        read_back(content)


def test_a_file_gives_the_same_runs_as_the_table_in_the_config(gamo):
    Path("mes données").mkdir()
    Path("mes données/mine.csv").write_text(CLEAN)
    problem = {"name": "onemax", "bits": 3}
    gamo("run", write_config("mes données/a.yaml", problem=problem, representations={"file": "mine.csv"}), "--no-plots")
    gamo(
        "run", write_config("b.yaml", problem=problem, representations={"table": TABLE, "label": "mine"}), "--no-plots"
    )
    assert table_bytes("results/a") == table_bytes("results/b")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("genotype decimal,phenotype binary", "{g},{p:03b}"),
        ("phenotype binary,genotype decimal", "{p:03b},{g}"),
        ("Decimal Genotype,Binary Phenotype", "{g},{p:03b}"),
        ("genotype_dec,phenotype_bin", "{g},{p:03b}"),
        ("genotypeValue,phenotypeCode", "{g},{p:03b}"),
        ("geno int,pheno bits", "{g},{p:03b}"),
        ("genotype number,phenotype number", "{g},{p}"),
        ("genotype decimal,binary", "{g},{p:03b}"),
        ("genotype decimal,genotype binary,phenotype binary", "{g},{g:03b},{p:03b}"),
        ("phenotype in binary,genotype in binary", "{p:03b},{g:03b}"),
        ("bits,value of the genotype", "{g:03b},{p}"),
    ],
)
def test_the_word_for_a_role_outweighs_that_for_a_notation(header, row):
    rows = "".join(row.format(g=genotype, p=phenotype) + "\n" for genotype, phenotype in enumerate(TABLE))
    assert read_back(f"{header}\n{rows}") == TABLE


def test_one_list_takes_its_direction_from_such_a_word():
    genotypes = "".join(f"{TABLE.index(phenotype)}\n" for phenotype in range(8))
    assert read_back("genotype_decimal\n" + genotypes) == TABLE


@pytest.mark.parametrize("power", ["2**0", "2 ** 0", "(2)**0"])
@pytest.mark.parametrize("separator", ["\n", ", ", " "])
@pytest.mark.parametrize("other", ["21", "2**1"])
def test_a_power_is_refused_and_not_taken_for_bold(power, separator, other):
    """Without its stars it would be the one phenotype that the table lacks."""
    cells = [{20: power, 21: other}.get(phenotype, str(phenotype)) for phenotype in range(32)]
    with pytest.raises(InputError):
        read_back(separator.join(cells))
