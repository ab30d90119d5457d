"""Tables as books, data sheets and source files print them: the codeword of 0, 1, 2, ..."""

import json
import re
from pathlib import Path

import pytest
from helpers import table_bytes, write_config
from hypothesis import given
from hypothesis import strategies as st

from gamo_cli import InputError, representation

GRAY = [n ^ n >> 1 for n in range(16)]
BRG = [GRAY.index(genotype) for genotype in range(16)]


def rows(pattern, codewords=GRAY):
    return "".join(
        pattern.format(*f"{g:04b}{n:04b}", n=n, g=g, m=n + 8, h=GRAY[(n + 8) % 16]) + "\n"
        for n, g in enumerate(codewords)
    )


def row(pattern, joint=", "):
    return joint.join(rows(pattern).split())


CLEAR = {
    "markdown": "| Decimal | Binary | Gray |\n|---|:-:|---|\n" + rows("| {n} | {n:04b} | {g:04b} |"),
    "marked up": "| **Decimal** | **Gray code** |\n|--|--|\n" + rows("| **{n}** | `{g:04b}` |") + "\nTable 2: the code",
    "encyclopedia": "Decimal\tBinary\tGray\tDecimal of Gray\n" + rows("{n}\t{n:04b}\t{g:04b}\t{g}"),
    "decimal twice": "Decimal,Binary,Gray,Decimal\n" + rows("{n},{n:04b},{g:04b},{g}"),
    "binary and gray": "Binary;Grey\n" + rows("{n:b};{g:b}"),
    "both in bits": "phenotype,genotype\n" + rows("{n:04b},{g:04b}"),
    "integers": "Position,Code,Remarks\n" + rows("{n},{g},as built"),
    "spaces": "4-bit Gray code\n\nDecimal value Gray code\n" + rows("{n:>5} {g:04b}"),
    "aligned": "Shaft position   Output of sensor\n" + rows("{n:>9}   {g:04b}"),
    "commented header": "# decimal gray\n" + rows("{n} {g}"),
    "unknown names": "Zahl,Dual,Wort\n" + rows("{n},{n:04b},{g:04b}"),
    "no header": rows("{n} {g:04b}"),
    "boxed": "+---+------+\n| n | code |\n+===+======+\n" + rows("| {n} | {g:04b} |\n+---+------+"),
    "latex": "\\begin{tabular}{rl}\n$n$ & \\textbf{Gray} \\\\ \\hline\n" + rows(r"{n} & {g:04b} \\") + r"\end{tabular}",
    "bit columns": "Decimal,B3,B2,B1,B0,G3,G2,G1,G0\n" + rows("{n},{4},{5},{6},{7},{0},{1},{2},{3}"),
    "bit columns alone": "B3 B2 B1 B0 G3 G2 G1 G0\n" + rows("{4} {5} {6} {7} {0} {1} {2} {3}"),
    "least bit first": "Step,Bit 0,Bit 1,Bit 2,Bit 3\n" + rows("{n},{3},{2},{1},{0}"),
    "lettered bits": "Position,A,B,C,D\n" + rows("{n},{0},{1},{2},{3}"),
    "numbered bits": "Decimal,3,2,1,0\n" + rows("{n},{0},{1},{2},{3}"),
    "one heading over bits": "Decimal Gray\n" + rows("{n}   {0} {1} {2} {3}"),
    "two header rows": "Binary,,,,Gray,,,\nA,B,C,D,W,X,Y,Z\n" + rows("{4},{5},{6},{7},{0},{1},{2},{3}"),
    "bits with no header": rows("{0} {1} {2} {3}"),
    "hex": "Value,Code\n" + rows("{n},0x{g:02X}"),
    "bare hex": "Hex,Gray\n" + rows("{n:X},{g:X}"),
    "data sheet": "Count Code\n" + rows("{n:02X}h {g:04b}b"),
    "natural code beside it": "Decimal,8421 code,Unit distance\n" + rows("{n},{n:04b},{g:04b}"),
    "the codeword's own value": "Step,Gray,Decimal\n" + rows("{n},{g:04b},{g}"),
    "weights": "Position,1,2,4,8\n" + rows("{n},{3},{2},{1},{0}"),
    "msb on the right": "Position,Bit 1,Bit 2,Bit 3,Bit 4 (MSB)\n" + rows("{n},{3},{2},{1},{0}"),
    "msb is bit 0": "Position,G0 (MSB),G1,G2,G3\n" + rows("{n},{0},{1},{2},{3}"),
    "counted from 1": "Position,Gray\n" + "".join(f"{n},{g:04b}\n" for n, g in enumerate(GRAY, start=1)),
    "sideways bits": f"Position,{row('{n}')}\n" + "".join(f"Bit {3 - n},{row(f'{{{n}}}')}\n" for n in range(4)),
    "wrapped": row("{g:04b}", " ").replace(" 1100", "\n1100"),
    "colons": rows("{n}: {g:04b}"),
    "a bold bit": "| n | Gray |\n" + rows("| {n} | {0}{1}**{2}**{3} |"),
    "arduino": "byte gray[] = {" + row("B{g:04b}") + "};",
    "matlab": "G = [" + rows("{0} {1} {2} {3};") + "];",
    "vhdl": "type t is array (0 to 15) of bit_vector(3 downto 0);\nconstant G : t := (" + row('"{g:04b}"') + ");",
    "python dict": "GRAY = " + str({n: f"{g:04b}" for n, g in enumerate(GRAY)}),
    "two halves": "Decimal,Gray,Decimal,Gray\n" + rows("{n},{g:04b},{m},{h:04b}", GRAY[:8]),
    "sideways": f"Decimal {row('{n}', ' ')}\nGray code {row('{g:04b}', ' ')}\n",
    "codewords": rows("{g:04b}"),
    "codewords in a row": row("{g:04b}"),
    "genotypes alone": "genotype\n" + rows("{g}"),
    "c in binary": "#include <stdint.h>\nconst uint8_t gray[16] = {\n" + rows("  0b{g:04b}, /* {n} */") + "};\n",
    "c rows of bits": "int gray[16][4] = {\n" + rows("  {{{0}, {1}, {2}, {3}}}, // {n}") + "};\n",
    "verilog": "localparam gray = {" + row("4'b{g:04b}") + "};",
    "python": str([f"{g:04b}" for g in GRAY]),
    "json mapping": json.dumps({n: f"{g:04b}" for n, g in enumerate(GRAY)}),
    "json rows": json.dumps([{"decimal": n, "gray": f"{g:04b}"} for n, g in enumerate(GRAY)]),
}
LISTS = {
    "sequence": row("{g}"),
    "headed": "Gray\n" + rows("{g}"),
    "c": "static const unsigned gray[16] = {" + row("0x{g:X}u") + "};",
    "verilog": "gray = '{" + row("4'd{g}") + "};",
    "vhdl": "constant G : t := (" + row('x"{g:X}"') + ");",
    "rust": f"const GRAY: [u8; 16] = {GRAY};",
    "numpy": f"gray = np.array({GRAY}, dtype=np.uint8)  # (4, 2)",
}
UNCLEAR = {
    "index and value": "# n a(n)\n" + rows("{n} {g}"),
    "index, value": "index,value\n" + rows("{n},{g}"),
    "in and out": "Input bits,Output bits\n" + rows("{n:04b},{g:04b}"),
    "two codes": "Decimal,Code 1,Code 2\n" + rows("{n},{g:04b},{h:04b}"),
}


def read_back(text, **keys):
    Path("t.txt").write_text(text, encoding="utf-8")
    return representation({"file": "t.txt", **keys}).table.tolist()


@pytest.mark.parametrize("name", CLEAR)
def test_a_clear_layout_is_read_and_one_line_says_how(name, caplog):
    assert read_back(CLEAR[name]) == BRG
    [message] = caplog.messages
    assert message.startswith("Note: t.txt is read ") and "\n" not in message


@pytest.mark.parametrize("bits", [2, 3, 5, 8, 11])
@pytest.mark.parametrize("pattern", ["{n},{g}", "{n} {g}", "{n:02X},{g:02X}", "{n:x} {g:b}", "{n}   {g:_b}"])
def test_no_row_is_lost_at_any_width(pattern, bits):
    lines = (pattern.format(n=n, g=n ^ n >> 1).replace("_", " ") + "\n" for n in range(2**bits))
    assert read_back("Value,Gray\n" + "".join(lines)) == representation("brg", bits).table.tolist()


@pytest.mark.parametrize("name", LISTS)
def test_a_list_of_numbers_keeps_its_direction_and_the_warnings_advice_works(gamo, name):
    assert read_back(LISTS[name]) == GRAY
    warning = gamo("table", "--rep", "t.txt").stderr.splitlines()[-1]
    assert warning.startswith("Warning: ") and "the other direction is" in warning
    followed = gamo("table", "--rep", re.search("{file.*}", warning)[0])
    assert followed.stdout == gamo("table", "--rep", "brg", "--bits", 4).stdout and "Warning" not in followed.stderr
    assert "Warning" not in gamo("table", "--rep", "{file: t.txt, lists: phenotypes}").stderr


@pytest.mark.parametrize("name", UNCLEAR)
def test_the_advice_for_an_unclear_layout_works(gamo, name):
    Path("my, code.txt").write_text(UNCLEAR[name])
    entries = re.findall("{file.*}", gamo("table", "--rep", "my, code.txt", exits=2).stderr)
    tables = [gamo("table", "--rep", entry).stdout for entry in entries]
    assert tables[0] == gamo("table", "--rep", "brg", "--bits", 4).stdout and len(set(tables)) == len(tables) > 1


def test_other_ways_to_settle_an_unclear_layout():
    text = UNCLEAR["index and value"]
    assert read_back(text, lists="genotypes") == read_back("phenotype,genotype\n" + text) == BRG
    assert read_back(text, genotype="a(n)") == BRG and read_back(text, lists="phenotypes") == GRAY
    assert read_back(CLEAR["markdown"], phenotype="decimal", genotype="Binary") == list(range(16))
    with pytest.raises(InputError, match=r"no column 'Grey'. Did you mean 'Gray'"):
        read_back(CLEAR["markdown"], genotype="Grey")


@pytest.mark.parametrize("name", ["markdown", "no header", "unknown names", "codewords", "c in binary"])
def test_a_mistyped_codeword_is_never_passed_over(name):
    with pytest.raises(InputError, match=r"genotype .*1101 is repeated"):
        head, _, tail = CLEAR[name].partition("1100")  # the first is the codeword of 8
        read_back(f"{head}1101{tail}")


@pytest.mark.parametrize("cell", ["", "#REF!"])
def test_a_spoilt_gray_column_is_not_replaced_by_the_binary_one(cell):
    with pytest.raises(InputError, match="line 2: expected a whole number under 'Gray'"):
        read_back("Decimal,Binary,Gray\n" + rows("{n},{n:04b}," + cell))


@given(st.permutations(range(16)), st.sampled_from(["{n},{g:04b}", "{n},{g:x}", "{n:04b},{g}", "{n},{0},{1},{2},{3}"]))
def test_any_code_reads_back(codewords, pattern):
    header = "Binary,Code\n" if "{n:" in pattern else "Decimal,Code\n"
    assert read_back(header + rows(pattern, codewords)) == [codewords.index(g) for g in range(16)]


@pytest.mark.parametrize(
    "entry",
    [
        {"table": GRAY, "lists": "genotypes"},
        {"table": [f"{g:04b}" for g in GRAY]},
        {"file": "t.txt", "phenotype": "Input bits", "genotype": 2},
    ],
)
def test_the_saved_config_reads_a_table_the_same_way(gamo, entry):
    Path("t.txt").write_text(UNCLEAR["in and out"])
    problem = {"name": "onemax", "bits": 4}
    for name, code in (("a", entry), ("b", {"table": BRG})):
        gamo("run", write_config(f"{name}.yaml", problem=problem, representations=code | {"label": "x"}), "--no-plots")
    gamo("run", "results/a/config.yaml", "--no-plots")
    assert table_bytes("results/a") == table_bytes("results/b") == table_bytes("results/config")


def test_a_run_warns_once_of_an_inverse_gray_code(gamo):
    entry = {"table": GRAY, "spare": ["scale", "wrap"]}
    config = write_config(algorithm="es", problem={"name": "onemax", "levels": 12}, representations=entry)
    assert gamo("run", config, "--dry-run").stderr.count("lists: genotypes") == 1
