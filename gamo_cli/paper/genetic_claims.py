"""The paper's statements about the GA. Its problems are minimised, so a lower value is better."""

import itertools

from gamo_cli.locality_metrics.locality import point_locality
from gamo_cli.paper.claims import Claim, ClaimVerdict, all_of, any_of, holds_if, holds_if_above, named_values
from gamo_cli.paper.evidence import STANDARD_ERRORS, START_GENERATIONS, Evidence, SampleMean
from gamo_cli.paper.published import PUBLISHED
from gamo_cli.paper.tables import GaCell
from gamo_cli.representations import PAPER_REPRESENTATIONS, named_table

_PROBLEMS = list(PUBLISHED.ga_table)
_CLEARLY_WEAKER = 0.05  # a point locality that is higher by this share
_OPTIMUM_ROUNDING = 0.005

_GaTable = dict[tuple[str, str], GaCell]  # by problem and representation


def genetic_claims(evidence: Evidence, cells: list[GaCell]) -> list[Claim]:
    """Return the claims on the GA, in the order of the report. `cells` are those of the reproduced table."""
    table = {(cell.problem, cell.representation): cell for cell in cells}
    return [
        _the_table_has_the_stated_budget(evidence, table),
        _f4_has_de_jongs_weights(evidence, table),
        _the_optima(evidence),
        _brg_is_never_worse_than_sb(table),
        _ngg_ties_brg(table),
        _tournaments_keep_the_order(evidence, table),
        _ubl_starts_stronger(evidence),
    ]


def _online(table: _GaTable, problem: str, representation: str) -> SampleMean:
    """Return the reproduced online performance of one cell."""
    cell = table[problem, representation]
    return SampleMean(cell.reproduced, cell.se)


def _the_table_has_the_stated_budget(evidence: Evidence, table: _GaTable) -> Claim:
    long_runs = evidence.cell("ga_long")
    cell = table["f1", "sb"]
    usual_budget = evidence.cells("ga_table")["evaluations"].iloc[0]
    return Claim(
        statement=f"The GA table is for {long_runs['evaluations']:,} evaluations",
        published=f"f1 under SB: {cell.published}",
        computed=(
            f"{long_runs['online']:.2f} with that many in a run; {cell.reproduced:.2f} with {usual_budget:,}. "
            "The figure may be the runs times the population"
        ),
        verdict=holds_if(cell.agrees_with(long_runs["online"])),
        rule="Runs of that length give the table's value, within its tolerance.",
    )


def _f4_has_de_jongs_weights(evidence: Evidence, table: _GaTable) -> Claim:
    rows = evidence.cells("ga_f4_dejong")
    with_de_jongs = dict(zip(rows["representation"], rows["online"], strict=True))
    cells = {name: table["f4", name] for name in with_de_jongs}
    reproduced = {name: cell.reproduced for name, cell in cells.items()}
    return Claim(
        statement="f4 is De Jong's quartic",
        published=named_values({name: cell.published for name, cell in cells.items()}),
        computed=(
            f"with De Jong's weights of 1 to 30: {named_values(with_de_jongs, '.2f')}. "
            f"With 0 to 29: {named_values(reproduced, '.2f')}"
        ),
        verdict=holds_if(all(cell.agrees_with(with_de_jongs[name]) for name, cell in cells.items())),
        rule="De Jong's weights give the table's values, within their tolerances.",
    )


def _the_optima(evidence: Evidence) -> Claim:
    published = PUBLISHED.ga_optima
    optima = {name: evidence.cell("ga_table", problem=name, representation="sb")["optimum"] for name in published}
    return Claim(
        statement="The optima of the noise-free functions",
        published=named_values(published),
        computed=named_values(optima, ".4g"),
        verdict=holds_if(all(abs(optima[name] - published[name]) < _OPTIMUM_ROUNDING for name in published)),
        rule="The least value on each grid is equal to two decimals.",
    )


def _brg_is_never_worse_than_sb(table: _GaTable) -> Claim:
    sb_wins = []
    for problem in _PROBLEMS:
        sb = _online(table, problem, "sb")
        brg = _online(table, problem, "brg")
        if sb.mean < brg.mean and sb.differs_from(brg):
            sb_wins.append(f"{problem} (sb {sb.mean:.2f}, brg {brg.mean:.2f})")
    published_sb_wins = [problem for problem, row in PUBLISHED.ga_table.items() if row["sb"] < row["brg"]]
    return Claim(
        statement="BRG does as well as SB or better on all five functions",
        published="on all five",
        computed=(
            f"SB is better on {', '.join(sb_wins) or 'none'}; "
            f"in the paper's own table, on {', '.join(published_sb_wins)}"
        ),
        verdict=holds_if(not sb_wins),
        rule=f"On no function is SB's online performance better by {STANDARD_ERRORS} standard errors.",
    )


def _ngg_ties_brg(table: _GaTable) -> Claim:
    pairs = [(_online(table, problem, "ngg"), _online(table, problem, "brg")) for problem in _PROBLEMS]
    largest_gap = max(abs(ngg.mean / brg.mean - 1) for ngg, brg in pairs)
    ties = not any(ngg.differs_from(brg) for ngg, brg in pairs)
    ngg_locality = point_locality(named_table("ngg", 10))
    brg_locality = point_locality(named_table("brg", 10))
    is_weaker = ngg_locality / brg_locality > 1 + _CLEARLY_WEAKER
    return Claim(
        statement="NGG ties BRG in the GA despite its weaker locality",
        published="level, with weaker locality",
        computed=(
            f"they are within {largest_gap:.1%}. But at 10 bits NGG's point locality is {ngg_locality:.2f} "
            f"against {brg_locality:.2f}, so the tie says little about locality"
        ),
        verdict=holds_if(ties and is_weaker, in_part_if=ties),
        rule=(
            f"Within {STANDARD_ERRORS} standard errors on each function, with point locality {_CLEARLY_WEAKER:.0%} "
            "higher. In part, if they only tie."
        ),
    )


def _tournaments_keep_the_order(evidence: Evidence, table: _GaTable) -> Claim:
    verdicts = _orders_under_tournaments(evidence, table)
    lost = {}
    for pair, verdict in verdicts.items():
        if verdict is ClaimVerdict.FAILS:
            lost[pair] = "are reversed"
        elif verdict is ClaimVerdict.UNDECIDED:
            lost[pair] = "are level"
    computed = f"{len(verdicts) - len(lost)} of {len(verdicts)} orders carry over"
    if lost:
        computed += f"; {named_values(lost)}"
    return Claim(
        statement="Tournament selection gives the same ordering",
        published="the same",
        computed=computed,
        verdict=all_of(verdicts.values()),
        rule=(
            f"Each pair that is {STANDARD_ERRORS} standard errors apart under roulette "
            "stays so under binary tournaments."
        ),
    )


def _orders_under_tournaments(evidence: Evidence, table: _GaTable) -> dict[str, ClaimVerdict]:
    """Return whether each order that is clear under roulette carries over, by the words that name the pair."""
    verdicts = {}
    for problem in _PROBLEMS:
        roulette = {name: _online(table, problem, name) for name in PAPER_REPRESENTATIONS}
        tournament = {
            name: evidence.estimate("ga_tournament", "online", problem=problem, representation=name)
            for name in PAPER_REPRESENTATIONS
        }
        for first, second in itertools.combinations(PAPER_REPRESENTATIONS, 2):
            if not roulette[first].differs_from(roulette[second]):
                continue
            if roulette[first].mean > roulette[second].mean:
                verdict = holds_if_above(tournament[first], tournament[second])
            else:
                verdict = holds_if_above(tournament[second], tournament[first])
            verdicts[f"{first} and {second} on {problem}"] = verdict
    return verdicts


def _ubl_starts_stronger(evidence: Evidence) -> Claim:
    verdicts = []
    first_leads = {}
    for problem in _PROBLEMS:
        generations = _first_generations(evidence, problem)
        verdicts.append(any_of(_ubl_leads_the_others(fitness) for fitness in generations))
        first_leads[problem] = _relative_lead_of_ubl(generations[0])
    return Claim(
        statement="In the GA, UBL always starts stronger",
        published="on all five",
        computed=f"in generation 1 its lead over the best of the others is {named_values(first_leads, '.1%')}",
        verdict=all_of(verdicts),
        rule=(
            f"On each function its mean best value leads all three others by {STANDARD_ERRORS} standard errors, "
            f"in one of the first {START_GENERATIONS} generations."
        ),
    )


def _first_generations(evidence: Evidence, problem: str) -> list[dict[str, SampleMean]]:
    """Return each representation's mean best value, for generation 1 and the few after it."""
    curves = {name: evidence.ga_by_generation(problem, name, start=True) for name in PAPER_REPRESENTATIONS}
    generations = []
    for generation in range(1, START_GENERATIONS + 1):
        fitness = {}
        for name, curve in curves.items():
            fitness[name] = SampleMean(curve["fitness"][generation], curve["fitness_se"][generation])
        generations.append(fitness)
    return generations


def _ubl_leads_the_others(fitness: dict[str, SampleMean]) -> ClaimVerdict:
    return all_of(holds_if_above(rival, fitness["ubl"]) for name, rival in fitness.items() if name != "ubl")


def _relative_lead_of_ubl(fitness: dict[str, SampleMean]) -> float:
    """Return how far UBL is below the best of the others, as a share of its value."""
    best_rival = min(rival.mean for name, rival in fitness.items() if name != "ubl")
    ubl = fitness["ubl"].mean
    return (best_rival - ubl) / abs(ubl)
