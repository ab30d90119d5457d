"""The paper's statements about the GA."""

import itertools
from collections.abc import Iterator

from gamo_cli.locality_metrics.locality import point_locality
from gamo_cli.paper.claims import Claim, by_signs, holds_if, listed
from gamo_cli.paper.evidence import ERRORS, START_GENERATIONS, Evidence, SampleMean
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.paper.tables import Row
from gamo_cli.representations import PAPER_REPRESENTATIONS, named_table

_PROBLEMS = list(PUBLISHED["ga_table"])
_CLEARLY_WEAKER = 0.05


def genetic_claims(evidence: Evidence, table: list[Row]) -> Iterator[Claim]:
    cells = {(row["problem"], row["representation"]): row for row in table}
    online = {key: SampleMean(row["reproduced"], row["se"]) for key, row in cells.items()}
    yield from _settings(evidence, cells)
    yield from _orderings(evidence, online)
    yield _early_lead(evidence)


def _settings(evidence: Evidence, cells: dict[tuple[str, str], Row]) -> Iterator[Claim]:
    def matches(value: float, cell: Row) -> bool:
        return abs(value - cell["published"]) <= cell["tolerance"]

    long, cell = evidence.cell("ga_long"), cells["f1", "sb"]
    yield Claim(
        f"The GA table is for {long['evaluations']:,} evaluations",
        f"f1 under SB: {cell['published']}",
        f"{long['online']:.2f} with that many in a run; {cell['reproduced']:.2f} with "
        f"{evidence.cells('ga_table')['evaluations'].iloc[0]:,}. The figure may be the runs times the population",
        holds_if(matches(long["online"], cell)),
        "Runs of that length give the table's value, within its tolerance.",
    )
    weighted = evidence.cells("ga_f4_dejong").set_index("representation")["online"].to_dict()
    yield Claim(
        "f4 is De Jong's quartic",
        listed({name: cells["f4", str(name)]["published"] for name in weighted}),
        f"with De Jong's weights of 1 to 30: {listed(weighted, '.2f')}. With 0 to 29: "
        + listed({name: cells["f4", str(name)]["reproduced"] for name in weighted}, ".2f"),
        holds_if(all(matches(value, cells["f4", str(name)]) for name, value in weighted.items())),
        "De Jong's weights give the table's values, within their tolerances.",
    )
    published = PUBLISHED["ga_optima"]
    optima = {name: evidence.cell("ga_table", problem=name, representation="sb")["optimum"] for name in published}
    verdict = holds_if(all(abs(optima[name] - value) < 0.005 for name, value in published.items()))
    rule = "The least value on each grid is equal to two decimals."
    yield Claim("The optima of the noise-free functions", listed(published), listed(optima, ".4g"), verdict, rule)


def _orderings(evidence: Evidence, online: dict[tuple[str, str], SampleMean]) -> Iterator[Claim]:
    sb_wins = [name for name in _PROBLEMS if online[name, "sb"].sign_against(online[name, "brg"]) < 0]
    against = [f"{name} (sb {online[name, 'sb'].mean:.2f}, brg {online[name, 'brg'].mean:.2f})" for name in sb_wins]
    yield Claim(
        "BRG does as well as SB or better on all five functions",
        "on all five",
        f"SB is better on {', '.join(against) or 'none'}; in the paper's own table, on "
        + ", ".join(name for name, row in PUBLISHED["ga_table"].items() if row["sb"] < row["brg"]),
        holds_if(not sb_wins),
        f"On no function is SB's online performance better by {ERRORS} standard errors.",
    )
    gap = max(abs(online[name, "ngg"].mean / online[name, "brg"].mean - 1) for name in _PROBLEMS)
    ties = not any(online[name, "ngg"].sign_against(online[name, "brg"]) for name in _PROBLEMS)
    ngg, brg = (point_locality(named_table(name, 10)) for name in ("ngg", "brg"))
    yield Claim(
        "NGG ties BRG in the GA despite its weaker locality",
        "level, with weaker locality",
        f"they are within {gap:.1%}. But at 10 bits NGG's point locality is {ngg:.2f} against {brg:.2f}, "
        "so the tie says little about locality",
        holds_if(ties and ngg / brg > 1 + _CLEARLY_WEAKER, in_part_if=ties),
        f"Within {ERRORS} standard errors on each function, with point locality {_CLEARLY_WEAKER:.0%} higher. "
        "In part, if they only tie.",
    )
    signs = {}
    for problem, (first, second) in itertools.product(_PROBLEMS, itertools.combinations(PAPER_REPRESENTATIONS, 2)):
        if order := online[problem, first].sign_against(online[problem, second]):
            pair = [
                evidence.estimate("ga_tournament", "online", problem=problem, representation=name)
                for name in (first, second)
            ]
            signs[f"{first} and {second} on {problem}"] = order * pair[0].sign_against(pair[1])
    others = {pair: "are reversed" if sign else "are level" for pair, sign in signs.items() if sign < 1}
    yield Claim(
        "Tournament selection gives the same ordering",
        "the same",
        f"{len(signs) - len(others)} of {len(signs)} orders carry over" + f"; {listed(others)}" * bool(others),
        by_signs(signs.values()),
        f"Each pair that is {ERRORS} standard errors apart under roulette stays so under binary tournaments.",
    )


def _early_lead(evidence: Evidence) -> Claim:
    signs = []
    leads: dict[str, float] = {}
    for problem in _PROBLEMS:
        curves = {name: evidence.ga_by_generation(problem, name, start=True) for name in PAPER_REPRESENTATIONS}
        standing = []
        for generation in range(1, START_GENERATIONS + 1):
            now = {
                name: SampleMean(*curve.loc[generation, ["fitness", "fitness_se"]]) for name, curve in curves.items()
            }
            ubl = now.pop("ubl")
            standing.append(min(other.sign_against(ubl) for other in now.values()))
            leads.setdefault(problem, (min(other.mean for other in now.values()) - ubl.mean) / abs(ubl.mean))
        signs.append(max(standing))
    return Claim(
        "In the GA, UBL always starts stronger",
        "on all five",
        f"in generation 1 its lead over the best of the others is {listed(leads, '.1%')}",
        by_signs(signs),
        f"On each function its mean best value leads all three others by {ERRORS} standard errors, "
        f"in one of the first {START_GENERATIONS} generations.",
    )
