"""The paper's two tables, each cell held to a tolerance."""

import math
from dataclasses import dataclass

from gamo_cli.paper.evidence import STANDARD_ERRORS, Evidence, exact_twin
from gamo_cli.paper.published import PUBLISHED

_ES_ROUNDING = 0.05  # the paper gives one decimal
_GA_SHARE = 0.02  # settings that the paper leaves open, such as ties for the elite, move a cell a little

ES_RULE = (
    f"A cell passes within {STANDARD_ERRORS} standard errors of the exact chain, and within {STANDARD_ERRORS} of the "
    "published value (counting the paper's sampling error too, plus its rounding)."
)
GA_RULE = (
    f"A cell passes within {_GA_SHARE:.0%} of the published value, or within {STANDARD_ERRORS} standard errors if that "
    "is more (counting the paper's sampling error too, and for ubl the spread between tables)."
)


@dataclass(frozen=True)
class EsCell:
    """Mean evaluations to the optimum under ES. The fields are the columns of es_table.csv."""

    target: int
    representation: str
    published: float
    reproduced: float
    se: float
    exact: float
    exact_hit_rate: float
    expected_evals: float  # if no run is stopped
    tolerance: float
    within_tolerance: bool

    @property
    def name(self) -> str:
        return f"ES at a = {self.target} under {self.representation}"


@dataclass(frozen=True)
class GaCell:
    """The GA's online performance. The fields are the columns of ga_table.csv."""

    problem: str
    representation: str
    published: float
    reproduced: float
    se: float
    caruana_schaffer: float | None  # they have only sb and brg
    draws: int | None  # for ubl, the number of tables that the mean is over
    spread: float | None  # and the standard deviation between them
    tolerance: float
    within_tolerance: bool

    @property
    def name(self) -> str:
        return f"{self.problem} under {self.representation}"

    def agrees_with(self, value: float) -> bool:
        """Return whether another value is within this cell's tolerance of the published one."""
        return abs(value - self.published) <= self.tolerance


def relative_gap(cell: EsCell | GaCell) -> float:
    """Return how far the reproduced value is above the published one, as a share of that."""
    return (cell.reproduced - cell.published) / abs(cell.published)


def es_table(evidence: Evidence) -> list[EsCell]:
    """Return the cells of the ES table, in the paper's order."""
    cells = []
    for target, row in PUBLISHED.es_table.items():
        for representation, published in row.items():
            cells.append(_es_cell(evidence, target, representation, published))
    return cells


def _es_cell(evidence: Evidence, target: int, representation: str, published: float) -> EsCell:
    simulated = evidence.cell("es_table", target=target, representation=representation)
    exact = evidence.cell(exact_twin("es_table"), target=target, representation=representation)
    mean = simulated["evals_to_optimum"]
    error = simulated["evals_to_optimum_se"]
    # The paper's mean has a sampling error too, which follows from its count of runs.
    tolerance = STANDARD_ERRORS * error * math.sqrt(1 + simulated["runs"] / PUBLISHED.es_runs) + _ES_ROUNDING
    agrees_with_paper = abs(mean - published) <= tolerance
    agrees_with_chain = abs(mean - exact["evals_to_optimum"]) <= STANDARD_ERRORS * error
    return EsCell(
        target=target,
        representation=representation,
        published=published,
        reproduced=mean,
        se=error,
        exact=exact["evals_to_optimum"],
        exact_hit_rate=exact["hit_rate"],
        expected_evals=exact["expected_evals"],
        tolerance=tolerance,
        within_tolerance=bool(agrees_with_paper and agrees_with_chain),
    )


def ga_table(evidence: Evidence) -> list[GaCell]:
    """Return the cells of the GA table, in the paper's order."""
    cells = []
    for problem, row in PUBLISHED.ga_table.items():
        for representation, published in row.items():
            cells.append(_ga_cell(evidence, problem, representation, published))
    return cells


def _ga_cell(evidence: Evidence, problem: str, representation: str, published: float) -> GaCell:
    is_drawn = representation == "ubl"
    experiment = "ga_ubl_draws" if is_drawn else "ga_table"
    rows = evidence.cells(experiment, problem=problem, representation=representation)  # one for each table
    mean = rows["online"].mean()
    sampling_variance = (rows["online_se"] ** 2).mean()
    # The paper's value is of one table, and has the sampling error of the paper's count of runs.
    paper_variance = sampling_variance * rows["runs"].mean() / PUBLISHED.ga_runs
    if is_drawn:
        draws = len(rows)
        spread = rows["online"].std()
        error = spread / math.sqrt(draws)
        paper_variance += max(spread**2 - sampling_variance, 0)  # the variance between tables
    else:
        draws = None
        spread = None
        error = math.sqrt(sampling_variance)
    tolerance = max(_GA_SHARE * abs(published), STANDARD_ERRORS * math.sqrt(error**2 + paper_variance))
    return GaCell(
        problem=problem,
        representation=representation,
        published=published,
        reproduced=mean,
        se=error,
        caruana_schaffer=PUBLISHED.caruana_schaffer[problem].get(representation),
        draws=draws,
        spread=spread,
        tolerance=tolerance,
        within_tolerance=bool(abs(mean - published) <= tolerance),
    )
