import re
from pathlib import Path

import pytest
from click.testing import CliRunner
from helpers import read

from gamo_cli.commands import main
from gamo_cli.locality_metrics import bounds
from gamo_cli.paper import reproduction
from gamo_cli.paper.evidence import Evidence
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.paper.theory_claims import theory_claims
from gamo_cli.storage.results import StoredResults

pytestmark = pytest.mark.xdist_group("reproduce")


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    home = tmp_path_factory.mktemp("reproduce")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        result = CliRunner().invoke(main, ["reproduce", "--quick"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert not (home / "results/paper").exists()
    return home / "results/paper-quick"


def test_the_tables_and_the_report(quick):
    es, ga = read(quick / "es_table.csv"), read(quick / "ga_table.csv")
    assert list(es)[:6] == ["target", "representation", "published", "reproduced", "se", "exact"]
    assert list(ga)[:5] == ["problem", "representation", "published", "reproduced", "se"]
    assert (len(es), len(ga)) == (8, 20) and ga["caruana_schaffer"].count() == 10 and ga["spread"].count() == 5
    links = re.findall(r"\]\((.+?)\)", (quick / "README.md").read_text(encoding="utf-8"))
    assert len(links) == 11 and all((quick / link).exists() for link in links)


@pytest.mark.parametrize(
    ("claim", "verdict", "computed"),
    [
        ("3-bit Gray example", "does not hold", "2.5.*3.167"),
        ("at 11 bits", "does not hold", "sb 677.5019, brg 677.4973"),
        ("65.9%", "does not hold", "75.4%"),
        ("90,000", "does not hold", "5,000"),
        ("De Jong's quartic", "does not hold", "sb 4[45]"),
        ("all five functions", "does not hold", "SB is better on f3"),
        ("share one general locality", "holds in part", "8.58, brg 8.42, ngg 8.42, ubl 8.73"),
        ("NGG ties BRG", "holds in part", "102.35 against 102.30"),
        ("SB at a = 26$", "holds in part", "2, or 4"),
        ("maxima of SB at a = 29", "holds in part", "1, or 3"),
        ("UBL ahead of SB", "does not hold", "23.00 and 19.56"),
        ("soon passed", "holds", "for 8 generations"),
        ("expected point locality", "holds", "40,320"),
        ("Markov chains", "holds", "points"),
    ],
)
def test_claims(quick, claim, verdict, computed):
    claims = read(quick / "claims.csv")
    [row] = claims[claims["claim"].str.contains(claim)].itertuples()
    assert row.verdict == verdict and re.search(computed, row.computed)


def test_a_cell_outside_its_tolerance_fails_the_command(gamo, quick, monkeypatch, blank_figures):
    evidence = Evidence({path.name: StoredResults(path) for path in (quick / "experiments").iterdir()})
    monkeypatch.setattr(reproduction, "gather_evidence", lambda *arguments: evidence)
    monkeypatch.setitem(PUBLISHED.ga_table["f1"], "sb", 3.0)
    monkeypatch.setitem(PUBLISHED.es_table[31], "brg", 27.0)
    assert "ES at a = 31 under brg; f1 under sb" in gamo("reproduce", "--quick", "--out", "out", exits=1).stderr
    assert "26 of 28" in Path("out/README.md").read_text(encoding="utf-8")
    assert read("out/ga_table.csv")["reproduced"].equals(read(quick / "ga_table.csv")["reproduced"])


def test_a_wrong_theorem_would_not_hold(monkeypatch):
    for name in (
        "least_point_locality",
        "greatest_point_locality",
        "expected_point_locality",
        "least_general_locality",
    ):
        true = getattr(bounds, name)
        monkeypatch.setattr(bounds, name, lambda bits, true=true: true(bits) + 0.1)
    assert [claim.verdict.value for claim in theory_claims()[:4]] == ["does not hold"] * 4
