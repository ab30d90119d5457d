"""Tables as programs print them, and with what editors and spreadsheets add."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gamo_cli import InputError, representation

GRAY = [n ^ n >> 1 for n in range(16)]
BRG = [GRAY.index(genotype) for genotype in range(16)]
BITS = np.array([[int(bit) for bit in f"{g:04b}"] for g in GRAY])
FRAME = pd.DataFrame(
    {"Decimal": range(16), "Binary": [f"{n:04b}" for n in range(16)], "Gray": [f"{g:04b}" for g in GRAY]}
)


def rows(pattern):
    return "".join(pattern.format(*BITS[n], n=n, g=g, m=n + 1, r=f"[{n + 1},]") + "\n" for n, g in enumerate(GRAY))


def halves(joint, between, values=BRG):
    return between.join(joint.join(map(str, half)) for half in (values[:8], values[8:]))


def read_back(text):
    Path("t.txt").write_text(text, encoding="utf-8")
    return representation("t.txt").table.tolist()


CSV = "Decimal,Gray\n" + rows("{n},{g:04b}")
NOTED = "Decimal,Gray,Note\n" + rows("{n},{g:04b},")
READ = {
    "r matrix": "> g\n      [,1] [,2] [,3] [,4]\n" + rows("{r:>5}    {0}    {1}    {2}    {3}"),
    "r named matrix": "      genotype phenotype\n" + rows("{r:>5} {g:>8} {n:>9}"),
    "r strings": "      [,1]  \n" + rows('{r:>5} "{g:04b}"'),
    "r vector": " [1] " + halves(" ", "\n [9] "),
    "r vector of strings": " [1] " + halves(" ", "\n [9] ", [f'"{g:04b}"' for g in GRAY]),
    "r frame": "   V1 V2 V3 V4\n" + rows("{m:<2}  {0}  {1}  {2}  {3}"),
    "r write.table": '"value" "gray"\n' + rows('"{m}" {n} {g}'),
    "numpy": str(BITS),
    "numpy repr": repr(BITS.astype(np.uint8)),
    "numpy floats": str(BITS.astype(float)),
    "numpy savetxt": rows("{0:.18e} {1:.18e} {2:.18e} {3:.18e}"),
    "matlab": ">> G\n\nG =\n\n  16×4 logical array\n\n" + rows("   {0}   {1}   {2}   {3}"),
    "matlab vector": "ans =\n\n  Columns 1 through 8\n\n  " + halves("  ", "\n\n  Columns 9 through 16\n\n  "),
    "matlab source": "G = [\n" + rows("  {0} {1} {2} {3}") + "];",
    "pandas bits": str(pd.DataFrame(BITS)) + "\n\n[16 rows x 4 columns]",
    "pandas bits, stripped": str(pd.DataFrame(BITS)).strip(),
    "pandas bits as csv": pd.DataFrame(BITS).to_csv(),
    "pandas named bits": str(pd.DataFrame(BITS[:, ::-1], columns=["g0", "g1", "g2", "g3"])),
    "pandas frame": str(FRAME),
    "pandas sorted": str(FRAME[["Binary", "Gray"]].sort_values("Gray", ignore_index=True)),
    "pandas sorted as csv": FRAME[["Binary", "Gray"]].sort_values("Gray", ignore_index=True).to_csv(),
    "pandas roles": str(pd.DataFrame({"phenotype": range(16), "genotype": GRAY})),
    "pandas series": str(FRAME["Gray"]),
    "c continued": "char lut[16]={\\\n\t" + halves(", ", ", \\\n\t") + ", \\\n\t};",
    "c macro": "#define LUT { " + halves(", ", ", \\\n") + " }",
    "matlab continued": "g = [" + halves(" ", " ...\n  ") + "];",
    "fortran continued": "g = (/ " + halves(", ", ", &\n  & ") + " /)",
    "shell continued": halves(" ", " \\\n"),
    "line break": NOTED.replace("0,0000,", '0,0000,"start; of\n\n1,0001,""the"" cycle"', 1),
    "line break in the header": CSV.replace("Decimal", '"Decimal\nvalue"').replace(",", ";"),
    "ditto marks": "Decimal,Gray,Note\n" + rows('{n},{g:04b},"'),
    "notes that break at a quote": "Decimal,Gray,Note\n" + rows('{n},{g:04b},"a ""b""\n\nc, d"'),
    "notes that begin with a line break": "Decimal,Gray,Note\n" + rows('{n},{g:04b},"\nnote"'),
    "markup": "| n | <b>Gray</b><br>code |\n" + rows("| {n} | <code>{0}<u>{1}</u>{2}{3}</code><sub>2</sub> |"),
    "subscripts": "n," + ",".join(f"G<sub>{n}</sub>" for n in range(4)) + "\n" + rows("{n},{3},{2},{1},{0}"),
    "quoted rows": '"Decimal,Gray"\n' + rows('"{n},{g:04b}"'),
    "quoted rows with quotes": '"genotype;phenotype"\n' + rows('"""{g:04b}"";{n}"'),
    "quoted rows alone": rows('"{n},{g:04b}"'),
    "glossed": "For WIDTH = 4:\n| Gray Code | Binary |\n|--|--|\n" + rows("| 4'b{g:04b} | 4'b{n:04b} ({n}) |"),
    "glossed twice": "Decimal,Gray\n" + rows("{n} [0x{n:X}],{g:04b} ({g})"),
    "glossed by the count": rows("{g:04b} ({n})"),
    "glossed in words": CSV.replace(",", " ").replace("0000", "0000 (start)").replace("1000", "1000 [last one]"),
}


@pytest.mark.parametrize("name", READ)
def test_layouts(name):
    assert read_back(READ[name]) == BRG


@pytest.mark.parametrize("delimiter", [",", " ", "\t", " | "])
@pytest.mark.parametrize("spoilt", ["n/a,{1}", "{0},n/a", "{0},", ",{1}", "{0}", "#REF!,#REF!", "?,?", "{0},{1},7"])
@pytest.mark.parametrize("line", [2, 9, 17])
def test_a_spoilt_row_is_named(line, spoilt, delimiter):
    lines = CSV.splitlines()
    lines[line - 1] = spoilt.format(*lines[line - 1].split(","))
    with pytest.raises(InputError, match=f"t.txt: line {line}: expected"):
        read_back("\n".join(lines).replace(",", delimiter))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("n/a\n1\n3\n2\n", "line 1: expected"),
        (CSV.replace("\n0,0000", ""), "this has 15, from line 2 to line 16"),
        ("0 1 3 2\n7 6 4,5\n", "line 2: expected"),
        ('"{0: 1, 1: 0}"', "entry 1"),
        ("0, 1, 3, 2, ...\n", "entry 5"),
        ("[0, 1, 3, 2, ...\n]", "entry 5"),
        ("Decimal,Binary (Gray)\n" + rows("{n},{n:04b} ({g:04b})"), "line 2: expected"),
        ("     [,1] [,2]\n[1,]    0    3\n[2,]    1    2\n", ""),
        ("   0  1  2  3\n" + "".join(f"{n} {n} {n + 4} {n + 8} {n + 12}\n" for n in range(4)), ""),
    ],
)
def test_what_is_cut_short_or_ambiguous_is_refused(text, cause):
    with pytest.raises(InputError, match=cause or None):
        read_back(text)
